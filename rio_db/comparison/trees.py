"""The resampled trees of genes from several proteomes, and where each two of them part."""

import numpy as np

from rio_db.library.outline import Outline
from rio_db.phylo.bootstrap import draw_positions
from rio_db.phylo.compiled import Bools, Floats, Ints, Residues
from rio_db.phylo.distances import UNIT, Estimator
from rio_db.phylo.joining import neighbor_join
from rio_db.phylo.partings import Partings, partings
from rio_db.phylo.rooting import rootings
from rio_db.phylo.similarity import nearest
from rio_db.phylo.species import SpeciesIndex, index_species, merge_genes
from rio_db.phylo.substitution import GAP

TREE_SIZE = 128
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
    distances = np.zeros((len(sequences), len(sequences)))
    for row in range(1, len(sequences)):
        distances[row, :row] = distances[:row, row] = estimator.plain(sequences[row], sequences[:row]) / UNIT
    return distances


def grow(sequences: Residues, replicates: int) -> tuple[Ints, Floats]:
    """The tree of the plain alignment, and then the resampled ones, as `neighbor_join` gives them."""
    triangles = Estimator(_MODEL, draw_positions(sequences.shape[1], replicates, _SEED)).rows(sequences)
    every = np.arange(len(sequences), dtype=np.int32)
    return neighbor_join(triangles, every, triangles[:, :0].copy(), len(every))


def all_partings(sequences: Residues, species: Ints, species_tree: Ints) -> Partings:
    """Of each gene from each other, (genes, genes). `species` are the genes' places in the tree."""
    index = index_species(species_tree, species)
    if len(sequences) < TREE_SIZE:
        return _partings(sequences, index, first=0)
    outline = Outline.of(sequences, species.tolist(), np.ones(len(sequences), np.bool_), TREE_SIZE)
    neighborhoods = np.array([outline.neighborhood_of(tip) for tip in range(len(outline.tips))])
    by_tip = np.zeros((len(Partings._fields), len(outline.tips), len(outline.tips)), np.float32)
    for number in np.unique(neighborhoods).tolist():
        own = neighborhoods == number
        by_tip[:, own] = _graded_partings(outline, number, own, index)
    return Partings(*by_tip[:, outline.tip_of][:, :, outline.tip_of])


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
