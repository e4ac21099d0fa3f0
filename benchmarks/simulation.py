"""A family of any size whose true history is known.

AsymmeTree gives the species tree, and gene trees with duplications, losses and uneven rates. A family is some
such gene trees, the subfamilies, which arose by duplications before the first speciation. Sequences evolve
under LG, with gamma rates across sites, so rio-db's default model is as wrong here as it is on real data.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from asymmetree import treeevolve
from tralda.datastructures import Tree, TreeNode

from rio_db.phylo import substitution

SPECIES = 400
COLUMNS = 250

_DUPLICATIONS, _LOSSES = 0.6, 0.5  # for each gene, over the species tree's whole depth
_DEPTH = 0.4  # in substitutions a site, from the first speciation to a gene that has kept its rate
_STEM = 0.2  # the mean branch between two of the ancient duplications
_GAMMA_SHAPE = 1.0


@dataclass(frozen=True)
class Simulated:
    newick: str  # the species tree
    rows: dict[str, str]  # named as g12_S34, in an order that says nothing
    leaves: dict[str, TreeNode]

    def orthologs(self, gene: str) -> set[str]:
        found, node = set(), self.leaves[gene]
        while parent := node.parent:
            if parent.event == "S":
                sisters = (child for child in parent.children if child is not node)
                found |= {leaf.name for sister in sisters for leaf in Tree(sister).leaves()}
            node = parent
        return found


def simulate(members: int, seed: int) -> Simulated:
    """A family with `members` genes. A seed has the same species tree at every size."""
    random.seed(seed)
    np.random.seed(seed)  # AsymmeTree draws from the global generators
    species = treeevolve.species_tree_n_age(SPECIES, 1.0)
    _, rates = treeevolve.autocorrelation_factors(species, 0.2)
    subfamilies, genes = [], []
    while len(genes) < members:
        dated = treeevolve.dated_gene_tree(
            species, dupl_rate=_DUPLICATIONS, loss_rate=_LOSSES, prohibit_extinction="per_family"
        )
        treeevolve.rate_heterogeneity(dated, species, _DEPTH * random.lognormvariate(0, 0.3), rates)
        subfamilies.append(treeevolve.prune_losses(dated).root)
        genes += Tree(subfamilies[-1]).leaves()
    rng = np.random.default_rng(seed)
    sequences = dict(_evolve(_duplicated(subfamilies), rng))
    random.shuffle(genes)
    for number, gene in enumerate(genes):
        gene.name = f"g{number}_S{gene.reconc:03}"
    kept = genes[:members]
    return Simulated(
        _newick(species.root) + ";", {g.name: sequences[g] for g in kept}, {g.name: g for g in kept}
    )


def _duplicated(subfamilies: list[TreeNode]) -> TreeNode:
    free = list(subfamilies)
    while len(free) > 1:
        parent = TreeNode(event="D", dist=0.0)
        for _ in range(2):
            child = free.pop(random.randrange(len(free)))
            child.dist += random.expovariate(1 / _STEM)
            parent.add_child(child)
        free.append(parent)
    return free[0]


def _evolve(root: TreeNode, rng: np.random.Generator) -> Iterator[tuple[TreeNode, str]]:
    model = substitution.model("lg")
    values, vectors = np.linalg.eig(model.generator)
    inverse = np.linalg.inv(vectors)
    rates = rng.gamma(_GAMMA_SHAPE, 1 / _GAMMA_SHAPE, COLUMNS)
    letters = np.array(list(substitution.AMINO_ACIDS))
    stack = [(root, rng.choice(len(letters), COLUMNS, p=model.frequencies))]
    while stack:
        node, before = stack.pop()
        chances = (vectors[before] * np.exp(np.outer(rates * node.dist, values))) @ inverse
        after = (chances.real.cumsum(axis=1)[:, :-1] < rng.random((COLUMNS, 1))).sum(axis=1)
        stack += [(child, after) for child in node.children]
        if not node.children:
            yield node, "".join(letters[after])


def _newick(node: TreeNode) -> str:
    parts = [_newick(child) for child in node.children]
    return f"({','.join(parts)})" if len(parts) > 1 else parts[0] if parts else f"S{node.label:03}"
