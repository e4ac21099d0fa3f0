"""Maximum likelihood distances between aligned sequences, for all replicates at once.

The log likelihood of a distance t is a sum over columns, so its slope is one too. The slope of each pair of
residues is tabulated on a short grid of t. A replicate is a vector of column counts, so one matrix product
gives every replicate's slope on the whole grid, and the distance is where that slope crosses zero. The rare
curve that is too flat for that, or has two peaks, is searched on a fine grid.

The table holds whole numbers, small enough that float32 adds them exactly. A distance therefore does not
depend on the order of the additions, nor on the other pairs that are computed with it.

Distances are 16-bit multiples of 1 / `UNIT`. A matrix is its lower triangle, row after row: (1, 0), (2, 0),
(2, 1), (3, 0)... Adding a sequence appends its row.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from rio_db.phylo import substitution
from rio_db.phylo.bootstrap import column_counts
from rio_db.phylo.compiled import Distances, Floats, Indices, Ints, Residues, kernel, step
from rio_db.phylo.substitution import GAP

Singles = NDArray[np.float32]

UNIT = 7200
CAP = 9.0  # also the distance of two sequences that share no column

_POINTS = 16
_FINE_POINTS = 512
_STRIDE = 8  # the fine grid is searched at every so many points first
_OFFSET = 0.3  # the grids are even in log(t + _OFFSET)
_SPAN = float(np.log1p(CAP / _OFFSET))
_SETTLED = 0.004  # the largest last move of Newton's method that is trusted, in grid steps
_BEND = 0.001  # the largest fifth-order term that is trusted, as a share of the curve's fall over a step
_BEND_4 = 0.03  # the same for the fourth-order term, since the fifth can vanish by chance on a flat curve
_PAIRS_AT_ONCE = 64


def _grid(points: int) -> Floats:
    return np.maximum(_OFFSET * np.expm1(np.linspace(0, _SPAN, points)), 1e-5)


@cache
def _tables(model_name: str) -> tuple[Floats, Floats]:
    """For each pair of codes: d log L / d log t on the short grid, and log L on the fine one.

    The latter is followed by its every `_STRIDE`th point over again, so that those lie side by side.
    """
    model = substitution.model(model_name)
    times = _grid(_POINTS)
    slopes = times * model.odds(times, derivative=1) / model.odds(times)
    with_gaps = ((0, 1), (0, 1), (0, 0))
    fine = np.log(model.odds(_grid(_FINE_POINTS)))
    return np.pad(slopes, with_gaps), np.pad(np.dstack([fine, fine[:, :, ::_STRIDE]]), with_gaps)


class Estimator:
    """Distances under one model and one set of bootstrap positions, (replicates, columns)."""

    def __init__(self, model_name: str, positions: Ints) -> None:
        slopes, self._likelihoods = _tables(model_name)
        self._counts = column_counts(positions).astype(np.float32)
        scale = (2**24 // positions.shape[1] - 1) / np.abs(slopes).max(axis=(0, 1))
        self._slopes = np.rint(slopes * scale).astype(np.float32)
        self._unscale = (1 / scale).astype(np.float32)
        self._gathered = np.empty((positions.shape[1], _PAIRS_AT_ONCE * _POINTS), np.float32)

    def rows(self, sequences: Residues, first: int = 0) -> Distances:
        """Each replicate's triangle from row `first` on, (replicates, pairs)."""
        return self.between(sequences, *triangle(len(sequences), first))

    def between(self, sequences: Residues, ones: Indices, others: Indices) -> Distances:
        """The distances of these pairs of rows, (replicates, pairs)."""
        distances = np.empty((len(self._counts), len(ones)), np.uint16)
        for start in range(0, len(ones), _PAIRS_AT_ONCE):
            block = slice(start, start + _PAIRS_AT_ONCE)
            a, b = sequences[ones[block]], sequences[others[block]]
            _gather(self._slopes, a, b, self._gathered)
            slopes = self._gathered[:, : len(a) * _POINTS].T @ self._counts.T
            distances[:, block] = _peaks(slopes, self._unscale, self._likelihoods, self._counts, a, b).T
        return distances

    def plain(self, one: Residues, others: Residues) -> Distances:
        """One sequence's distances to many, in the plain alignment alone."""
        slopes = (_tally(one, others) @ self._slopes.reshape(-1, _POINTS)).reshape(-1, 1)
        counts, ones = np.ones((1, len(one)), np.float32), np.repeat(one[None], len(others), axis=0)
        return _peaks(slopes, self._unscale, self._likelihoods, counts, ones, others)[:, 0]


def triangle(count: int, first: int = 0) -> tuple[Indices, Indices]:
    """The row and the column of each cell of a triangle, from row `first` on."""
    rows = np.arange(first, count)
    later = np.repeat(rows, rows)
    return later, np.arange(len(later)) - np.repeat(np.cumsum(rows) - rows, rows)


@kernel
def _tally(one: Residues, others: Residues) -> Singles:
    """How many columns have each pair of codes, (others, codes * codes)."""
    tallies = np.zeros((len(others), (GAP + 1) ** 2), np.float32)
    for other in range(len(others)):
        for column in range(len(one)):
            tallies[other, np.uint32(one[column] * (GAP + 1) + others[other, column])] += np.float32(1)
    return tallies


@kernel
def _gather(table: Singles, a: Residues, b: Residues, out: Singles) -> None:
    """Lay the pairs' table rows side by side: `out` is (columns, pairs * grid points)."""
    for column in range(a.shape[1]):
        for pair in range(len(a)):
            _copy_points(table[a[pair, column], b[pair, column]], out[column, pair * _POINTS :])


@step
def _copy_points(source: Singles, target: Singles) -> None:
    for point in range(_POINTS):
        target[point] = source[point]


@kernel
def _peaks(
    slopes: Singles, unscale: Singles, likelihoods: Floats, counts: Singles, a: Residues, b: Residues
) -> Distances:
    """The best distances, (pairs, replicates), from slopes of shape (pairs * grid points, replicates)."""
    out = np.empty((len(a), len(counts)), np.uint16)
    rising = np.empty(len(counts), np.int32)
    last = np.empty(len(counts), np.int32)
    places = np.empty(len(counts), np.float32)
    around = np.empty((6, len(counts)), np.float32)
    curve = np.empty(likelihoods.shape[2])
    for pair in range(len(a)):
        own = slopes[pair * _POINTS : (pair + 1) * _POINTS]
        _mark_rising(own, rising)
        _bracket(own, unscale, rising, last, around)
        _interpolate(last, around, places)
        for replicate in range(len(counts)):
            place = places[replicate] / (_POINTS - 1)
            signs = rising[replicate]
            end, before = own[-1, replicate] * unscale[-1], own[-3, replicate] * unscale[-3]
            if signs == 2**_POINTS - 1 and end > before / 4:
                place = 1.0  # still rising briskly at the cap
            elif signs == 0 and end < 0:
                place = 0.0
            elif signs == 0 or signs & (signs + 1) or end > 0 or not place >= 0:
                place = _search(likelihoods, counts[replicate], a[pair], b[pair], curve)
            out[pair, replicate] = (np.exp(np.float32(place * _SPAN)) - 1) * (_OFFSET * UNIT) + 0.5
    return out


@step
def _mark_rising(slopes: Singles, rising: Ints) -> None:
    """Set bit g for each replicate whose likelihood still rises at grid point g."""
    rising[:] = 0
    for point in range(_POINTS):
        for replicate in range(len(rising)):
            rising[replicate] |= (slopes[point, replicate] > 0) << point


@step
def _bracket(slopes: Singles, unscale: Singles, rising: Ints, last: Ints, around: Singles) -> None:
    """Note each replicate's `last` rising point, and put the six slopes nearest its zero in `around`."""
    for replicate in range(len(rising)):
        count = 0
        for point in range(1, _POINTS - 1):
            count += (rising[replicate] >> point) & 1
        last[replicate] = count
    for replicate in range(len(rising)):
        first = np.uint32(min(max(last[replicate] - 2, 0), _POINTS - 6))
        for offset in range(6):
            near = first + np.uint32(offset)
            around[offset, replicate] = slopes[near, replicate] * unscale[near]


@step
def _interpolate(last: Ints, around: Singles, places: Singles) -> None:
    """Find the zero of the polynomial through each bracket, in grid steps; -1 if it is not to be trusted."""
    for order in range(1, 6):  # divided differences, in place
        for offset in range(5, order - 1, -1):
            upper, lower = around[offset], around[offset - 1]
            for replicate in range(len(places)):
                upper[replicate] = (upper[replicate] - lower[replicate]) * np.float32(1 / order)
    for replicate in range(len(places)):
        first = min(max(last[replicate] - 2, 0), _POINTS - 6)
        middle = last[replicate] - first + 0.5
        x, move, fall = middle, 0.0, 0.0
        for _ in range(3):  # Newton's method
            value, fall = np.float64(around[5, replicate]), 0.0
            for offset in range(4, -1, -1):
                fall = fall * (x - offset) - value
                value = value * (x - offset) + around[offset, replicate]
            move = value / fall
            x += move
        smooth = (abs(move) < _SETTLED) & (abs(around[5, replicate]) < _BEND * fall)
        smooth &= abs(around[4, replicate]) < _BEND_4 * fall
        inside = (abs(x - middle) <= 0.5) & (last[replicate] < _POINTS - 3)
        places[replicate] = first + x if smooth & inside else -1


@step
def _search(likelihoods: Floats, counts: Singles, a: Residues, b: Residues, curve: Floats) -> float:
    """The highest point of one replicate's likelihood, from 0 to 1 along the fine grid."""
    if not _trace(likelihoods, counts, a, b, curve, _FINE_POINTS, len(curve)):
        return 1.0
    rough, best, last = curve[_FINE_POINTS:], -1, len(curve) - _FINE_POINTS - 1
    for hill in range(len(rough)):
        if hill == last or rough[hill] >= max(rough[max(hill - 1, 0)], rough[hill + 1]):
            first, end = max((hill - 1) * _STRIDE, 0), min((hill + 1) * _STRIDE + 1, _FINE_POINTS)
            _trace(likelihoods, counts, a, b, curve, first, end)
            for point in range(first, end):
                if best < 0 or curve[point] > curve[best]:
                    best = point
    if best == _FINE_POINTS - 1:
        return 1.0
    if best == 0:
        return 0.0
    before, peak, after = curve[best - 1], curve[best], curve[best + 1]
    return float(best + (before - after) / (before - 2 * peak + after) / 2) / (_FINE_POINTS - 1)


@step
def _trace(
    likelihoods: Floats, counts: Singles, a: Residues, b: Residues, curve: Floats, first: int, end: int
) -> bool:
    """Fill in a stretch of the curve. False if the two share no column."""
    stretch, shared = curve[first:end], False
    stretch[:] = 0
    for column in range(len(a)):
        if counts[column] and a[column] != GAP and b[column] != GAP:
            shared = True
            row, count = likelihoods[a[column], b[column], first:end], counts[column]
            for point in range(len(stretch)):
                stretch[point] += count * row[point]
    return shared
