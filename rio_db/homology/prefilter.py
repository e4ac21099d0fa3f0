"""Passing over the proteins that HMMER's first filter would reject, in a fraction of its time.

That filter, which scores the best ungapped diagonal in bytes, is two thirds of a scan, and HMMER runs it on
16 bytes at a time. Here the same bytes are added in the widest vectors that the processor has. A protein is
passed over only if HMMER's own score would fail it, so the scan finds exactly what it would without this.
"""

from __future__ import annotations  # pyhmmer's classes are generic only for type checkers

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyhmmer.easel import DigitalSequenceBlock
from pyhmmer.plan7 import OptimizedProfile

from rio_db.homology.profiles import AMINO
from rio_db.phylo import vectors
from rio_db.phylo.compiled import Floats, Indices, Residues, kernel

_HMMER_LANES = 16
_FLOOR = -128  # a score of 0, so that a saturating addition starts a diagonal afresh


class Prefilter:
    """For one block of proteins."""

    def __init__(self, proteins: DigitalSequenceBlock[Any]) -> None:
        self._proteins = list(proteins)
        self._residues = np.concatenate([np.asarray(protein.sequence) for protein in proteins])
        self._lengths = np.array([len(protein) for protein in proteins])
        self._starts = np.append(0, self._lengths.cumsum())

    def candidates(self, profile: OptimizedProfile[Any], p_value: float) -> DigitalSequenceBlock[Any]:
        """The proteins that may pass the first filter at this P-value."""
        scores = _best_diagonals(_table(profile), profile.M + 1, self._residues, self._starts)
        passing = np.flatnonzero(scores >= _least_scores(profile, self._lengths, p_value))
        return DigitalSequenceBlock(AMINO, [self._proteins[i] for i in passing.tolist()])


def _table(profile: OptimizedProfile[Any]) -> NDArray[np.int8]:
    """Each residue's score at each match state. A state that ends every diagonal closes them into a ring."""
    striped = np.asarray(profile.rbv).astype(np.int16)
    costs = striped.reshape(len(striped), -1, _HMMER_LANES).transpose(0, 2, 1).reshape(striped.shape)
    ring = np.full((len(costs), profile.M + 1), _FLOOR, np.int8)
    ring[:, :-1] = np.maximum(profile.bias_b - costs[:, : profile.M], _FLOOR)
    return ring.take(np.arange(2 * ring.shape[1] + vectors.BYTES), axis=1, mode="wrap")


def _least_scores(profile: OptimizedProfile[Any], lengths: Indices, p_value: float) -> Floats:
    """The diagonal that a protein of each length needs, by `p7_SSVFilter` and `p7_Pipeline`."""
    mode, slope, *_ = np.asarray(profile.evalue_parameters.as_vector()).tolist()  # of the scores' Gumbel law
    if slope <= 0:  # not calibrated
        return np.zeros(len(lengths))
    bits = mode - np.log(-np.log1p(-p_value)) / slope
    null = lengths * np.log(lengths / (lengths + 1)) - np.log(lengths + 1)
    flank = np.floor(profile.scale_b * np.log((lengths + 3) / 3) + 0.499)  # never above HMMER's rounding
    by_one_diagonal = flank + profile.scale_b * (bits * np.log(2) + null + 3) - 0.01
    # From 0 up, a second diagonal could add to the score. Only HMMER can tell what that comes to.
    least: Floats = flank + profile.tbm + profile.tec + np.minimum(by_one_diagonal, 0)
    return np.minimum(least, profile.base_b)


@kernel
def _best_diagonals(table: NDArray[np.int8], ring: int, residues: Residues, starts: Indices) -> Indices:
    """Each protein's best score. A lane follows one diagonal around the ring, and a vector a band of them."""
    best = np.zeros(len(starts) - 1, np.intp)
    for protein in range(len(best)):
        own = residues[starts[protein] : starts[protein + 1]]
        highest = vectors.repeat(np.int8(_FLOOR))
        for band in range(0, ring, vectors.BYTES):
            running = vectors.repeat(np.int8(_FLOOR))
            for lap in range(0, len(own), ring):
                for place, residue in enumerate(own[lap : lap + ring]):
                    scores = vectors.load(table, residue * table.shape[1] + band + place)
                    running = vectors.add_saturating(running, scores)
                    highest = vectors.maximum(highest, running)
        best[protein] = vectors.greatest(highest) - _FLOOR
    return best
