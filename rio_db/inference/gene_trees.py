"""The resampled trees of genes from several proteomes, and where each two of them part."""

import numpy as np

from rio_db.phylo.bootstrap import draw_positions
from rio_db.phylo.compiled import Bools, Floats, Ints, Residues
from rio_db.phylo.distances import UNIT, Estimator
from rio_db.phylo.graphs import components
from rio_db.phylo.joining import neighbor_join
from rio_db.phylo.outline import Outline
from rio_db.phylo.partings import Partings, partings
from rio_db.phylo.rooting import rootings
from rio_db.phylo.similarity import nearest
from rio_db.phylo.species import SpeciesIndex, index_species, merge_genes
from rio_db.phylo.substitution import GAP

TREE_SIZE = 128  # the leaves of a graded tree
_GRADED_FROM = 256  # leaves, below which one whole tree is the quicker
_TWINS = 0.1  # substitutions a site
_REPLICATES = 32  # a mean over roots varies less from tree to tree than a support does
_MODEL, _SEED = "blosum62", 1


def comparable(rows: Residues) -> Residues:
    """The columns that half of the rows fill. A fragment's gaps are filled in from the nearest whole row.

    Or two fragments with no column in common would be as far apart as can be, and tear the tree.
    """
    filled = np.count_nonzero(rows != GAP, axis=0)
    kept = np.ascontiguousarray(rows[:, filled >= min(max(2, len(rows) / 2), filled.max())])
    whole = 2 * np.count_nonzero(kept != GAP, axis=1) >= kept.shape[1]
    if whole.any():
        fragments = kept[~whole]
        kept[~whole] = np.where(fragments == GAP, kept[whole][nearest(kept[whole], fragments)], fragments)
    return kept


def plain_distances(sequences: Residues) -> Floats:
    """In substitutions a site, (genes, genes)."""
    estimator = Estimator(_MODEL, draw_positions(sequences.shape[1], 0, _SEED))
    distances = np.zeros((len(sequences), len(sequences)), np.float32)
    for row in range(1, len(sequences)):
        distances[row, :row] = distances[:row, row] = estimator.plain(sequences[row], sequences[:row]) / UNIT
    return distances


def grow(sequences: Residues, replicates: int) -> tuple[Ints, Floats]:
    """The tree of the plain alignment, and then the resampled ones, as `neighbor_join` gives them."""
    triangles = Estimator(_MODEL, draw_positions(sequences.shape[1], replicates, _SEED)).rows(sequences)
    every = np.arange(len(sequences), dtype=np.int32)
    return neighbor_join(triangles, every, triangles[:, :0].copy(), len(every))


def twin_leaves(distances: Floats, proteome: Ints, columns: int) -> Ints:
    """Each gene's leaf. Twins, whose order no tree could tell, share one.

    They are identical genes, of any proteomes. Or one is the other's nearest copy, they are very close, and
    no other proteome's gene is nearer to it by more than chance.
    """
    genes, is_copy = np.arange(len(proteome)), proteome[:, None] == proteome
    to_copies = np.where(is_copy & (genes[:, None] != genes), distances, np.inf)
    outside = columns * np.where(is_copy, np.inf, distances).min(axis=1)  # in substitutions
    reach = np.minimum((outside + np.maximum(1.5 * np.sqrt(outside) - 1, 0)) / columns, _TWINS)
    follows, linked = genes[to_copies.min(axis=1) <= reach], distances == 0
    linked[follows, to_copies[follows].argmin(axis=1)] = True
    leaf_of = np.empty(len(genes), np.int32)
    for leaf, twins in enumerate(components(linked | linked.T)):
        leaf_of[twins] = leaf
    return leaf_of


def all_partings(sequences: Residues, species: Ints, species_tree: Ints, leaf_of: Ints) -> Partings:
    """Of each gene from each other, (genes, genes). `species` are the genes' places in the tree."""
    genes = np.arange(len(leaf_of), dtype=np.int32)
    leaves = sequences[np.unique(leaf_of, return_index=True)[1]]
    index, _ = merge_genes(index_species(species_tree, species), genes, leaf_of, len(leaves))
    by_leaf = np.zeros((len(Partings._fields), len(leaves), len(leaves)), np.float32)
    if len(leaves) >= _GRADED_FROM:
        outline = Outline.of(leaves, range(len(leaves)), np.ones(len(leaves), np.bool_), TREE_SIZE)
        neighborhoods = np.array([outline.neighborhood_of(tip) for tip in range(len(leaves))])
        for number in np.unique(neighborhoods).tolist():
            own = neighborhoods == number
            by_leaf[:, own] = _graded_partings(outline, number, own, index)
        by_leaf = by_leaf[:, outline.tip_of][:, :, outline.tip_of]
    elif len(leaves) > 1:
        by_leaf[:] = _partings(leaves, index, first=0)
    parted = Partings(*by_leaf)
    np.fill_diagonal(parted.clean, 1)
    np.fill_diagonal(parted.log_species, np.log(np.bitwise_count(index.held).sum(axis=1)))
    return Partings(*(values[np.ix_(leaf_of, leaf_of)] for values in parted))


def _graded_partings(outline: Outline, neighborhood: int, own: Bools, index: SpeciesIndex) -> Floats:
    """A neighborhood's tips each get a leaf. The rest of the family stands in ever larger clades."""
    others = outline.without(outline.everyone, np.flatnonzero(own[outline.tip_of]))
    far, _ = outline.attending(outline.leaves(neighborhood), others)
    tips, leaf_of = np.append(far.tips, np.flatnonzero(own)).astype(np.int32), far.of_tip.copy()
    leaf_of[own] = range(len(far.tips), len(tips))
    merged, _ = merge_genes(index, outline.rows, leaf_of, len(tips))
    return np.array(_partings(outline.tips[tips], merged, first=len(far.tips)))[:, :, leaf_of]


def _partings(sequences: Residues, index: SpeciesIndex, first: int) -> Partings:
    """Of the leaves from `first` on."""
    children, lengths = grow(sequences, _REPLICATES)
    return partings(
        rootings(children[1:], lengths[1:], index), np.arange(first, len(sequences), dtype=np.int32)
    )
