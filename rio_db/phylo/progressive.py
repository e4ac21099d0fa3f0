"""Progressive alignment of a family's proteins: the most alike first, profile against profile.

The order is that of single linkage on their longest common subsequences, as in FAMSA (Deorowicz et al. 2016).
Two profiles are aligned by Gotoh's algorithm, on the mean score of all their pairs of residues. A gap costs
in proportion to the residues that stand against it, and little at either end. All scores are whole numbers,
so every machine gives the same rows.
"""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from rio_db.phylo import substitution, vectors
from rio_db.phylo.compiled import Bits, Bools, Floats, Indices, Ints, Residues, kernel, step
from rio_db.phylo.substitution import GAP

_DISTANCE = 1.5  # substitutions a site, for which the scores are made
_WHOLE, _BIT = 64, 32  # a full column's count, and a bit's score
_OPEN, _EXTEND, _END = 5.0, 0.3, 0.15  # bits
_OUT_OF_REACH = -(2**30)
_DOWN, _ACROSS, _STILL_DOWN, _STILL_ACROSS = 1, 2, 4, 8  # how a cell was reached


def align(sequences: Sequence[Residues]) -> Bools:
    """Which cells of the alignment hold a residue, (sequences, columns). `GAP` is an unknown residue here."""
    letters = np.eye(GAP + 1)
    profiles: dict[int, Floats] = {}  # of each set that has been joined: (columns, letters), as shares
    top, sizes = list(range(len(sequences))), [1] * len(sequences)
    joins: list[tuple[int, Indices, int, Indices]] = []
    for one, other in _single_linkage(sequences):
        a, b = _root(top, one), _root(top, other)
        ours, theirs = (profiles.pop(n) if n in profiles else letters[sequences[n]] for n in (a, b))
        in_a, in_b = _align_profiles(ours, theirs)
        share = np.sqrt(sizes[a]) / (np.sqrt(sizes[a]) + np.sqrt(sizes[b]))  # so that no crowd drowns a few
        profiles[a] = np.zeros((max(in_a[-1], in_b[-1]) + 1, GAP + 1))
        profiles[a][in_a] = share * ours
        profiles[a][in_b] += (1 - share) * theirs
        top[b], sizes[a] = a, sizes[a] + sizes[b]
        joins.append((a, in_a, b, in_b))

    last = _root(top, 0)
    columns = {last: np.arange(len(profiles[last] if joins else sequences[last]))}
    filled = np.zeros((len(sequences), len(columns[last])), np.bool_)
    for a, in_a, b, in_b in reversed(joins):
        columns[a], columns[b] = columns[a][in_a], columns[a][in_b]
    for row, own in columns.items():
        filled[row, own] = True
    return filled


def _root(top: list[int], node: int) -> int:
    while top[node] != node:
        node = top[node]
    return node


def _single_linkage(sequences: Sequence[Residues]) -> Iterator[tuple[int, int]]:
    """The branches of the minimum spanning tree, the shortest first."""
    starts = np.cumsum([0, *map(len, sequences)])
    nearest, gaps = _spanning_tree(np.concatenate(sequences), starts)
    return ((int(nearest[row]), row) for row in (1 + np.argsort(gaps[1:], kind="stable")).tolist())


@kernel
def _spanning_tree(residues: Residues, starts: Indices) -> tuple[Indices, Floats]:
    """Prim's algorithm, from the first sequence. Returns each one's parent, and how far it is from that."""
    count, newest = len(starts) - 1, 0
    nearest, gaps, outside = np.zeros(count, np.intp), np.full(count, np.inf), np.ones(count, np.bool_)
    for _ in range(count - 1):
        outside[newest], own = False, residues[starts[newest] : starts[newest + 1]]
        places = np.zeros((GAP + 2, (len(own) + 63) // 64), np.uint64)  # of each letter; and room to work in
        for place, letter in enumerate(own):
            places[letter, place // 64] |= np.uint64(letter != GAP) << np.uint64(place % 64)
        following = -1
        for other in range(count):
            if outside[other]:
                common = _common_subsequence(places, residues[starts[other] : starts[other + 1]])
                unshared = len(own) + starts[other + 1] - starts[other] - 2 * common
                gap = np.sqrt(unshared * np.sqrt(unshared)) / (common + 1)
                if gap < gaps[other]:
                    nearest[other], gaps[other] = newest, gap
                if following < 0 or gaps[other] < gaps[following]:
                    following = other
        newest = following
    return nearest, gaps


@step
def _common_subsequence(places: Bits, other: Residues) -> int:
    """The length of the longest, 64 cells at a time (Crochemore et al. 2001)."""
    unmatched = places[-1]
    unmatched[:] = ~np.uint64(0)
    for letter in other:
        carry = np.uint64(0)
        for word in range(len(unmatched)):
            before = unmatched[word]
            matching = before & places[letter, word]
            total = before + matching + carry
            carry = (matching | (before & ~total)) >> np.uint64(63)
            unmatched[word] = total | (before - matching)
    common = 0
    for word in range(len(unmatched)):
        common += vectors.count_ones(~unmatched[word])
    return common


@cache
def _scores() -> Floats:
    odds = substitution.model("blosum62").odds(np.array([_DISTANCE]))[:, :, 0]
    return np.pad(np.rint(_BIT * np.log2(odds)), (0, 1))


def _align_profiles(ours: Floats, theirs: Floats) -> tuple[Indices, Indices]:
    """The column that each one's columns go to."""
    a, b = np.rint(_WHOLE * ours), np.rint(_WHOLE * theirs)
    against_b = np.rint(_scores() @ b.T / _WHOLE).astype(np.int32)
    costs_a, costs_b = (
        np.rint(np.outer([_OPEN * _BIT, _EXTEND * _BIT, _END * _BIT], own.sum(axis=1))).astype(np.int32)
        for own in (a, b)
    )
    return _trace_back(_gotoh(a.astype(np.int32), against_b, costs_a, costs_b))


@kernel
def _gotoh(a: Ints, against_b: Ints, costs_a: Ints, costs_b: Ints) -> Residues:
    """How each cell was reached. The costs are of opening, extending and ending in a gap at each column."""
    width = against_b.shape[1]
    ways = np.empty((len(a) + 1, width + 1), np.uint8)
    ways[0], ways[:, 0] = _ACROSS, _DOWN
    above, best, down = np.zeros(width + 1, np.int32), np.zeros(width, np.int32), np.empty(width, np.int32)
    down[:] = _OUT_OF_REACH
    for column in range(width):
        above[column + 1] = above[column] - costs_b[2, column]
    across, free = np.empty(width + 1, np.int32), np.zeros(width, np.int32)
    for row in range(len(a)):
        for column in range(width):
            best[column] = above[column]
        for letter in range(GAP):
            if a[row, letter]:
                _add_multiple(best, against_b[letter], a[row, letter])
        own, is_last = ways[row + 1, 1:], row == len(a) - 1
        _come_down(above[1:-1], down, best, own, costs_a[0, row], costs_a[1, row])
        _come_down(above[-1:], down[-1:], best[-1:], own[-1:], free[0], costs_a[2, row])
        above[0] -= costs_a[2, row]
        opening, extending = (free, costs_b[2]) if is_last else (costs_b[0], costs_b[1])
        _gaps_across(above[0], best, opening, extending, across)
        _come_across(best, extending, across[:-1], across[1:], above[1:], own)
    return ways


@step
def _add_multiple(sums: Ints, values: Ints, times: int) -> None:
    for column in range(len(sums)):
        sums[column] += np.int32(times * values[column])


@step
def _come_down(above: Ints, down: Ints, best: Ints, ways: Residues, opening: int, extending: int) -> None:
    for column in range(len(above)):
        opened = np.int32(above[column] - opening)
        gap = np.int32(max(down[column], opened) - extending)
        ways[column] = _STILL_DOWN * (down[column] > opened) + _DOWN * (gap > best[column])
        down[column], best[column] = gap, max(best[column], gap)


@step
def _gaps_across(first: int, best: Ints, opening: Ints, extending: Ints, gaps: Ints) -> None:
    """The best score that ends in a gap at each cell. Only this must go along the row one cell at a time."""
    gap, before = np.int32(_OUT_OF_REACH), np.int32(first)
    gaps[0] = gap
    for column in range(len(best)):
        gap = np.int32(max(gap, np.int32(before - opening[column])) - extending[column])
        gaps[column + 1], before = gap, best[column]


@step
def _come_across(best: Ints, extending: Ints, before: Ints, gaps: Ints, row: Ints, ways: Residues) -> None:
    for column in range(len(best)):
        goes_on = gaps[column] == np.int32(before[column] - extending[column])
        ways[column] |= _STILL_ACROSS * goes_on + _ACROSS * (gaps[column] > best[column])
        row[column] = max(gaps[column], best[column])


@kernel
def _trace_back(ways: Residues) -> tuple[Indices, Indices]:
    row, column = len(ways) - 1, ways.shape[1] - 1
    in_a, in_b = np.empty(row, np.intp), np.empty(column, np.intp)
    steps, allowed, forced = 0, _DOWN | _ACROSS, 0
    while row or column:
        way = ways[row, column]
        move = _DOWN if not column else _ACROSS if not row else forced or way & allowed
        steps += 1
        if move & _ACROSS:
            column -= 1
            in_b[column], allowed, forced = steps, _DOWN, _ACROSS if way & _STILL_ACROSS else 0
        elif move:
            row -= 1
            in_a[row], allowed, forced = steps, _DOWN | _ACROSS, _DOWN if way & _STILL_DOWN else 0
        else:
            row, column, allowed = row - 1, column - 1, _DOWN | _ACROSS
            in_a[row] = in_b[column] = steps
    return steps - in_a, steps - in_b
