"""Choosing and grouping sequences by the share of columns at which they differ."""

import numpy as np

from rio_db.phylo.compiled import Floats, Ints, Residues, kernel
from rio_db.phylo.substitution import GAP


@kernel
def differences(sequences: Residues, one: Residues) -> Floats:
    """For each sequence, the share of its columns in common with `one` that differ; 1 if there are none."""
    shares = np.ones(len(sequences))
    for row in range(len(sequences)):
        shared = differing = np.int32(0)
        for column in range(len(one)):
            both = (sequences[row, column] != GAP) & (one[column] != GAP)
            shared += both
            differing += both & (sequences[row, column] != one[column])
        if shared:
            shares[row] = differing / shared
    return shares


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
    parents, gaps = _spanning_tree(sequences)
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


def _spanning_tree(sequences: Residues) -> tuple[Ints, Floats]:
    """Prim's algorithm. Returns each row's parent, and its difference from it; row 0 is its own parent."""
    parents = np.zeros(len(sequences), np.int32)
    gaps = np.full(len(sequences), np.inf)
    outside = np.ones(len(sequences), np.bool_)
    row = 0
    for _ in range(len(sequences) - 1):
        outside[row] = False
        away = differences(sequences, sequences[row])
        closer = outside & (away < gaps)
        parents[closer], gaps[closer] = row, away[closer]
        row = int(np.argmin(np.where(outside, gaps, np.inf)))
    return parents, gaps
