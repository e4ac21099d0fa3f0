"""The genes that a species tree is made from: sets of one a proteome, all of them each other's nearest."""

from collections.abc import Iterable, Iterator

import numpy as np

from rio_db.inference.gene_pairs import AlignedGenes
from rio_db.inference.relations import by_proteome
from rio_db.phylo.compiled import Floats, Indices, Residues
from rio_db.phylo.likelihood import is_variable
from rio_db.phylo.substitution import GAP

_WHOLE = 0.6  # of a set's median length
_FILLED = 0.85  # the share of a set's genes that must fill a column
_WINDOW, _CONSERVED = 9, 0.72  # columns, and the mean share of their commonest residues
_LEAST_KEPT = 0.25  # of the columns, however far apart the proteomes are
_COLUMNS = 500  # of one marker that vary, at most, so that there are many to vote
_CELLS, _ALL_COLUMNS = 800_000, 40_000  # that vary, of all markers together


def best_markers(families: Iterable[AlignedGenes], proteomes: int) -> list[Residues]:
    """Each is (proteomes, columns), with gaps for a proteome that lacks it. Half of them have it.

    Only conserved blocks are kept, which are aligned well and have changed few times over. The markers that
    the most proteomes have come first, as far as there is room.
    """
    found = [marker for family in families for marker in _markers(family, proteomes)]
    if not found:
        return []
    found.sort(key=lambda marker: np.count_nonzero(marker.min(axis=1) == GAP))
    conservation = list(map(_conservation, found))
    least = min(_CONSERVED, np.quantile(np.concatenate(conservation), 1 - _LEAST_KEPT))
    blocks = [
        _thinned(own[:, share >= least])
        for own, share in zip(found, conservation, strict=True)
        if share.max() >= least
    ]
    columns = np.cumsum([np.count_nonzero(is_variable(own)) for own in blocks])
    return blocks[: 1 + columns.searchsorted(min(_ALL_COLUMNS, _CELLS // proteomes))]


def _markers(family: AlignedGenes, proteomes: int) -> Iterator[Residues]:
    for genes in _nearest_sets(family, max(2, (proteomes + 1) // 2)):
        rows = family.sequences[genes]
        if (rows := rows[:, np.mean(rows != GAP, axis=0) >= _FILLED]).shape[1] >= _WINDOW:
            marker = np.full((proteomes, rows.shape[1]), GAP, np.uint8)
            marker[family.proteome[genes]] = rows
            yield marker


def _conservation(marker: Residues) -> Floats:
    share, varies = np.ones(marker.shape[1]), is_variable(marker)
    counts = (marker[:, varies, None] == np.arange(GAP, dtype=np.uint8)).sum(axis=0)
    share[varies] = counts.max(axis=1) / counts.sum(axis=1)
    return np.convolve(np.pad(share, _WINDOW // 2, "reflect"), np.full(_WINDOW, 1 / _WINDOW), "valid")


def _thinned(marker: Residues) -> Residues:
    kept = min(marker.shape[1], marker.shape[1] * _COLUMNS // max(int(is_variable(marker).sum()), 1))
    return marker[:, np.linspace(0, marker.shape[1] - 1, kept).round().astype(int)]


def _nearest_sets(family: AlignedGenes, fewest: int) -> Iterator[Indices]:
    """A gene stays in a set if it and half of the others are each other's nearest."""
    proteome, genes = family.proteome, np.arange(len(family.proteome))
    places = np.argsort(np.argsort(family.distances, axis=1, kind="stable"), axis=1)
    is_nearest = (places == by_proteome(np.minimum, places, proteome)) & (proteome[:, None] != proteome)
    mutual = (is_nearest & is_nearest.T) | (genes[:, None] == genes)
    while len(own := np.flatnonzero(mutual[mutual.sum(axis=1).argmax()])) >= fewest:
        is_whole = family.lengths[own] >= _WHOLE * np.median(family.lengths[own])
        kept = own[(mutual[np.ix_(own, own)].mean(axis=1) > 0.5) & is_whole]
        if len(kept) >= fewest:
            yield kept
        mutual[own] = mutual[:, own] = False
