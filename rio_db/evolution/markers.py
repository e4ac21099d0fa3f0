"""The genes that a species tree is made from: sets of one a proteome, all of them each other's nearest."""

from collections.abc import Iterable, Iterator

import numpy as np

from rio_db.inference.gene_pairs import AlignedGenes
from rio_db.inference.relations import by_proteome
from rio_db.phylo.compiled import Indices, Residues
from rio_db.phylo.likelihood import is_variable
from rio_db.phylo.substitution import GAP

_WHOLE = 0.6  # of a set's median length
_FILLED = 0.7  # the share of a set's genes that must fill a column
_COLUMNS = 250  # of one marker that vary, at most, so that there are many to vote
_CELLS, _ALL_COLUMNS = 1_200_000, 40_000  # that vary, of all markers together


def best_markers(families: Iterable[AlignedGenes], proteomes: int) -> list[Residues]:
    """Each is (proteomes, columns), with gaps for a proteome that lacks it. Half of them have it.

    Families are read until their markers would fill the room twice, and those that the most have are kept.
    """
    room, found = min(_ALL_COLUMNS, _CELLS // proteomes), []
    left = 2 * room
    for marker in (marker for family in families for marker in _markers(family, proteomes)):
        found.append(
            (np.count_nonzero(marker.min(axis=1) == GAP), np.count_nonzero(is_variable(marker)), marker)
        )
        if (left := left - int(found[-1][1])) < 0:
            break
    found.sort(key=lambda own: own[0])
    return [own[2] for own in found[: 1 + np.cumsum([own[1] for own in found]).searchsorted(room)]]


def _markers(family: AlignedGenes, proteomes: int) -> Iterator[Residues]:
    for genes in _nearest_sets(family, max(2, (proteomes + 1) // 2)):
        rows = family.sequences[genes]
        rows = rows[:, np.mean(rows != GAP, axis=0) >= _FILLED]
        if (varying := np.count_nonzero(is_variable(rows))) > _COLUMNS:
            rows = rows[:, np.linspace(0, rows.shape[1] - 1, rows.shape[1] * _COLUMNS // varying, dtype=int)]
        if rows.shape[1]:
            marker = np.full((proteomes, rows.shape[1]), GAP, np.uint8)
            marker[family.proteome[genes]] = rows
            yield marker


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
