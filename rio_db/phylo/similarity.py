"""Choosing and grouping sequences by the share of columns at which they differ."""

import numpy as np

from rio_db.phylo import vectors
from rio_db.phylo.compiled import Floats, Indices, Ints, Residues, kernel, step
from rio_db.phylo.substitution import GAP

_UNSHARED = 0.1  # of a difference: what `remoteness` counts for a residue that has a gap against it


def differences(sequences: Residues, one: Residues) -> Floats:
    """For each sequence, the share of its columns in common with `one` that differ; 1 if there are none."""
    return _shares(sequences.ravel(), one, 0.0)


def remoteness(sequences: Residues, one: Residues) -> Floats:
    """Like `differences`, but a sequence that shares only a few of `one`'s columns is not near by luck."""
    return _shares(sequences.ravel(), one, _UNSHARED)


@kernel
def _shares(rows: Residues, one: Residues, unshared: float) -> Floats:
    """A vector may run on into the next row, where `one` is given gaps. The last rows are copied for that."""
    columns, filled = len(one), np.count_nonzero(one != GAP)
    padded = np.full((2, -(-columns // vectors.BYTES) * vectors.BYTES), GAP, np.uint8)
    own, spare = padded[0], padded[1]
    for column in range(columns):
        own[column] = one[column]
    shares = np.empty(len(rows) // columns)
    for row in range(len(shares)):
        start = row * columns
        if start + len(own) <= len(rows):
            differing, shared = _compare(rows, start, own)
        else:
            for column in range(columns):
                spare[column] = rows[start + column]
            differing, shared = _compare(spare, 0, own)
        doubt = unshared * (filled - shared)
        shares[row] = (differing + doubt) / (shared + doubt) if shared else 1.0
    return shares


@step
def _compare(rows: Residues, start: int, own: Residues) -> tuple[int, int]:
    """The columns where the two have different residues, and those where both have one."""
    gaps, differing, shared = vectors.repeat(np.uint8(GAP)), 0, 0
    for column in range(0, len(own), vectors.BYTES):
        a, b = vectors.load(rows, start + column), vectors.load(own, column)
        both = vectors.unequal(a, gaps) & vectors.unequal(b, gaps)
        shared += vectors.count_ones(both)
        differing += vectors.count_ones(both & vectors.unequal(a, b))
    return differing, shared


def nearest(sequences: Residues, others: Residues, within: float = 1.0) -> Ints:
    """For each of the others, the first of the sequences that is least remote; -1 if that is not `within`."""
    found = np.empty(len(others), np.int32)
    for number, other in enumerate(others):
        away = remoteness(sequences, other)
        found[number] = away.argmin() if away.min() <= within else -1
    return found


@kernel
def nearest_of_each(groups: Ints, distances: Floats) -> Indices:
    """For each group that has a finite distance, its first row with the least."""
    best = np.full(groups.max() + 1, -1, np.intp)
    for row, group in enumerate(groups):
        if distances[row] < (distances[best[group]] if best[group] >= 0 else np.inf):
            best[group] = row
    return best[best >= 0]


def most_diverse(sequences: Residues, count: int, weights: Floats, apart: Floats | None = None) -> list[int]:
    """`count` rows, each in turn the one that is farthest, times its weight, from those already chosen.

    To go on from an earlier choice, `apart` gives each row's difference from it, and -1 for its own rows.
    """
    apart = np.ones(len(sequences)) if apart is None else apart.copy()
    chosen: list[int] = []
    while len(chosen) < min(count, len(sequences)):
        chosen.append(int(np.argmax(apart * weights)))
        np.minimum(apart, differences(sequences, sequences[chosen[-1]]), out=apart)
        apart[chosen[-1]] = -1
    return chosen


def group_relatives(sequences: Residues, most: int) -> list[list[int]]:
    """Split rows into groups of at most `most`, keeping close relatives together.

    Rows are linked along their minimum spanning tree, the closest first, unless that would overfill a
    group. The groups that are left small then share with each other.
    """
    groups = {row: [row] for row in range(len(sequences))}
    group_of = np.arange(len(sequences))
    parents, gaps = _spanning_forest(sequences, np.full(len(sequences), np.inf))
    for row in np.argsort(gaps, kind="stable"):
        a, b = group_of[row], group_of[parents[row]]
        if a != b and len(groups[a]) + len(groups[b]) <= most:
            group_of[groups[a]] = b
            groups[b] += groups.pop(a)
    packed: list[list[int]] = []
    for group in sorted(groups.values(), key=len, reverse=True):
        roomy = next((other for other in packed if len(other) + len(group) <= most), None)
        if roomy is None:
            packed.append(group)
        else:
            roomy += group
    return [sorted(group) for group in packed]


def leaders(sequences: Residues, gaps: Floats) -> Ints:
    """For each row, the one that links it to a set of outsiders, from which the rows differ by `gaps`.

    A row leads itself, unless its way along the minimum spanning tree goes through other rows.
    """
    parents, _ = _spanning_forest(sequences, gaps.copy())
    while (parents[parents] != parents).any():
        parents = parents[parents]
    return parents


def _spanning_forest(sequences: Residues, gaps: Floats) -> tuple[Ints, Floats]:
    """Prim's algorithm, grown from outsiders. Returns each row's parent, or itself, and its gap from that."""
    parents = np.arange(len(sequences), dtype=np.int32)
    outside = np.ones(len(sequences), np.bool_)
    for _ in range(len(sequences) - 1):
        row = int(np.argmin(np.where(outside, gaps, np.inf)))
        outside[row] = False
        away = remoteness(sequences, sequences[row])
        closer = outside & (away < gaps)
        parents[closer], gaps[closer] = row, away[closer]
    return parents, gaps
