"""The species tree as the kernels see it: cut down to the species of one set of genes."""

from typing import NamedTuple

import numpy as np

from rio_db.phylo.compiled import Bits, Bools, Ints, kernel


class SpeciesIndex(NamedTuple):
    """Look-up tables over s species-tree nodes in preorder, none of which has a single child."""

    of_gene: Ints  # (genes,) each gene's species or, if it stands for many, their last common ancestor
    held: Bits  # (genes, words) a bit for each species that it stands for
    depth: Ints  # (s,)
    end: Ints  # (s,) a node's clade is the nodes from itself up to, but without, its end
    degree: Ints  # (s,) the number of children
    clade: Bits  # (s, words) a bit for each species below the node
    ancestor: Ints  # (s, s) the last common ancestor


def index_species(parents: Ints, of_gene: Ints) -> SpeciesIndex:
    """Index a tree given as each node's parent, in preorder with -1 for the root, for genes at its leaves."""
    parents, renumbered = restrict(parents, of_gene)
    degree = np.bincount(parents[1:], minlength=len(parents)).astype(np.int32)
    clade = np.zeros((len(parents), (np.count_nonzero(degree == 0) + 63) // 64), np.uint64)
    depth, end = np.zeros((2, len(parents)), np.int32)
    ancestor = np.zeros((len(parents), len(parents)), np.int32)
    _tabulate(parents, degree, depth, end, clade, ancestor)
    return SpeciesIndex(renumbered[of_gene], clade[renumbered[of_gene]], depth, end, degree, clade, ancestor)


def merge_genes(index: SpeciesIndex, genes: Ints, leaf_of: Ints, leaves: int) -> tuple[SpeciesIndex, Bools]:
    """The index of leaves that each stand for some of these genes, and whether each gene is alone.

    A gene is alone if its leaf has no other of its species. One whose leaf is -1 is left out.
    """
    mapping, held, alone = _merge(index, genes, leaf_of, leaves)
    return index._replace(of_gene=mapping, held=held), alone


@kernel
def _merge(index: SpeciesIndex, genes: Ints, leaf_of: Ints, leaves: int) -> tuple[Ints, Bits, Bools]:
    copies = np.zeros((leaves + 1, len(index.of_gene)), np.int32)
    for gene in range(len(genes)):
        copies[leaf_of[gene], genes[gene]] += 1
    alone = np.empty(len(genes), np.bool_)
    for gene in range(len(genes)):
        alone[gene] = copies[leaf_of[gene], genes[gene]] == 1
    mapping, held = np.full(leaves, -1, np.int32), np.zeros((leaves, index.held.shape[1]), np.uint64)
    for leaf in range(leaves):
        for gene, node in enumerate(index.of_gene):
            if copies[leaf, gene]:
                mapping[leaf] = node if mapping[leaf] < 0 else index.ancestor[mapping[leaf], node]
                for word in range(held.shape[1]):
                    held[leaf, word] |= index.held[gene, word]
    return mapping, held, alone


@kernel
def restrict(parents: Ints, present: Ints) -> tuple[Ints, Ints]:
    """Keep the present leaves and the nodes that join them. Returns parents, and each old node's number."""
    lines = np.zeros(len(parents), np.int32)  # children with a present leaf below; 2 for such a leaf itself
    for node in present:
        lines[node] = 2
    for node in range(len(parents) - 1, 0, -1):
        lines[parents[node]] += lines[node] > 0
    renumbered = np.empty(len(parents), np.int32)
    kept = np.empty(len(parents), np.int32)
    count = 0
    for node in range(len(parents)):
        renumbered[node] = renumbered[parents[node]] if node else -1
        if lines[node] > 1:
            kept[count], renumbered[node] = renumbered[node], count
            count += 1
    return kept[:count], renumbered


@kernel
def _tabulate(parents: Ints, degree: Ints, depth: Ints, end: Ints, clade: Bits, ancestor: Ints) -> None:
    species = 0
    for node in range(len(parents) - 1, -1, -1):
        if degree[node] == 0:
            clade[node, species // 64] = np.uint64(1) << np.uint64(species % 64)
            end[node] = node + 1
            species += 1
        if node:
            end[parents[node]] = max(end[parents[node]], end[node])
            for word in range(clade.shape[1]):
                clade[parents[node], word] |= clade[node, word]
    for node in range(1, len(parents)):
        depth[node] = depth[parents[node]] + 1
        for other in range(len(parents)):
            ancestor[node, other] = node if node <= other < end[node] else ancestor[parents[node], other]
