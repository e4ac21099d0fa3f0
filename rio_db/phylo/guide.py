"""A guide tree: one rough tree of a whole family, made in about linear time, from which leaves are graded.

It is a neighbor-joining tree of corrected differences, rooted where the depths vary least. A family that is
too large for that has a sample joined. Every other sequence follows its nearest in the sample, and so the
family falls into parts that are joined in the same way.
"""

from typing import NamedTuple

import numpy as np

from rio_db.phylo.compiled import Floats, Ints, Residues, kernel, step
from rio_db.phylo.distances import UNIT
from rio_db.phylo.joining import neighbor_join
from rio_db.phylo.rooting import balance
from rio_db.phylo.similarity import differences, nearest
from rio_db.phylo.substitution import GAP

_AT_ONCE = 2500  # sequences in one matrix
_SATURATED = 0.95  # the share of columns at which unrelated sequences differ
_WITNESSES = 16  # from each side of a clade, to judge its centre and its breadth

_Part = list[int] | int  # rows that are still to be joined, or the node that joins them


class Guide(NamedTuple):
    """A tree of n tips, laid out as in `joining`. Tips are numbered from left to right."""

    children: Ints  # (n - 1, 2)
    centre: Ints  # (2n - 1,) the tip that is most like the rest of the clade
    breadth: Floats  # (2n - 1,) the share of columns at which its two sides differ; never below theirs


def build_guide(sequences: Residues) -> tuple[Guide, Ints]:
    """The guide tree of two or more sequences, and the row of each of its tips."""
    joins: list[tuple[int, int]] = []
    _join(sequences, list(range(len(sequences))), joins)
    children = np.array(joins, np.int32)
    first, _ = spans(children)
    rows = np.argsort(first[: len(sequences)]).astype(np.int32)
    children = np.where(children < len(rows), first[children], children)
    return Guide(children, *_summarise(sequences[rows], children, *spans(children))), rows


def _join(sequences: Residues, part: _Part, joins: list[tuple[int, int]]) -> int:
    """Add the joins that make a part one clade, and return its node."""
    if isinstance(part, int):
        return part
    if len(part) == 1:
        return part[0]
    rows = np.sort(part)
    sample = np.linspace(0, len(rows) - 1, min(len(rows), _AT_ONCE)).round().astype(int)
    parts: list[_Part] = [*_followers(sequences, rows, sample)]
    for a, b in _sample_tree(sequences[rows[sample]]).tolist():
        left, right = parts[a], parts[b]
        if isinstance(left, list) and isinstance(right, list) and len(left + right) <= _AT_ONCE < len(rows):
            parts.append(left + right)
        else:
            joins.append((_join(sequences, left, joins), _join(sequences, right, joins)))
            parts.append(len(sequences) + len(joins) - 1)
    return _join(sequences, parts[-1], joins)


def _followers(sequences: Residues, rows: Ints, sample: Ints) -> list[list[int]]:
    """For each of the sample: its own row, and the other rows that are nearest to it."""
    parts = [[row] for row in rows[sample].tolist()]
    others = np.delete(rows, sample)
    for row, leader in zip(others.tolist(), nearest(sequences[rows[sample]], sequences[others]), strict=True):
        parts[leader].append(row)
    return parts


def _sample_tree(sequences: Residues) -> Ints:
    shares = np.concatenate([differences(sequences[:row], one) for row, one in enumerate(sequences)])
    distances = -_SATURATED * np.log(np.maximum(1 - shares / _SATURATED, 0.02))
    triangle = (distances * UNIT).astype(np.uint16)[None]
    every = np.arange(len(sequences), dtype=np.int32)
    children: Ints = balance(*neighbor_join(triangle, every, triangle[:, :0].copy(), len(every)))[0]
    return children


@kernel
def spans(children: Ints) -> tuple[Ints, Ints]:
    """With the tips in a row, each node's clade is the stretch from `first` up to, but without, `end`."""
    tips = len(children) + 1
    first, size = np.zeros(2 * tips - 1, np.int32), np.ones(2 * tips - 1, np.int32)
    for node in range(tips, len(size)):
        size[node] = size[children[node - tips, 0]] + size[children[node - tips, 1]]
    for node in range(len(size) - 1, tips - 1, -1):
        a, b = children[node - tips, 0], children[node - tips, 1]
        first[a], first[b] = first[node], first[node] + size[a]
    return first, first + size


@kernel
def _summarise(tips: Residues, children: Ints, first: Ints, end: Ints) -> tuple[Ints, Floats]:
    """Each clade's centre and breadth, from a few evenly spread tips of each of its sides."""
    centre, breadth = np.arange(len(first), dtype=np.int32), np.zeros(len(first))
    witnesses, weights = np.empty(2 * _WITNESSES, np.int32), np.empty(2 * _WITNESSES)
    for node in range(len(tips), len(first)):
        a, b = children[node - len(tips), 0], children[node - len(tips), 1]
        left = _spread(first[a], end[a], witnesses, weights)
        count = left + _spread(first[b], end[b], witnesses[left:], weights[left:])
        best = across = 0.0
        for one in range(count):
            likeness = 0.0
            for other in range(count):
                same, shared = _agreement(tips[witnesses[one]], tips[witnesses[other]])
                likeness += weights[other] * same
                across += (one < left <= other) * (1 - same / max(shared, 1))
            if likeness > best or one == 0:
                best, centre[node] = likeness, witnesses[one]
        breadth[node] = max(across / (left * (count - left)), breadth[a], breadth[b])
    return centre, breadth


@step
def _spread(first: int, end: int, witnesses: Ints, weights: Floats) -> int:
    count = min(end - first, _WITNESSES)
    for number in range(count):
        witnesses[number] = first + (end - first) * (2 * number + 1) // (2 * count)
        weights[number] = (end - first) / count
    return count


@step
def _agreement(a: Residues, b: Residues) -> tuple[int, int]:
    """The columns where the two have the same residue, and those where both have one."""
    same = shared = np.uint16(0)
    for column in range(len(a)):
        both = (a[column] != GAP) & (b[column] != GAP)
        shared = np.uint16(shared + both)
        same = np.uint16(same + (both & (a[column] == b[column])))
    return int(same), int(shared)
