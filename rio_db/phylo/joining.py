"""Exact neighbor joining (Saitou & Nei 1987), in 32-bit fixed point so that ties break alike everywhere.

With m nodes left, and u(i) the sum of i's distances over m - 2, the pair with the least
d(i, j) - u(i) - u(j) is joined. Each row i keeps a lower bound on d(i, j) - u(j) over j < i. A join moves
every u a little, the bounds sink by the largest rise, and a row is read again only if it can still win.

A tree of n leaves is two arrays. `children`, (n - 1, 2), holds the children of nodes n to 2n - 2, each
numbered below its parent, so the root is last. `lengths`, (2n - 1,), holds the branch above each node.
"""

import numpy as np

from rio_db.phylo.compiled import Distances, Floats, Ints, Offsets, kernel, step
from rio_db.phylo.distances import UNIT
from rio_db.phylo.joining_small import join_small

_SHIFT = 12  # bits below a stored distance's last, for the halves that joining makes
SMALL = 128  # leaves, up to which `joining_small` is quicker
_FAR = 2**30
_LANES = 16  # rows are padded with _FAR to whole vectors


def neighbor_join(members: Distances, kept: Ints, added: Distances, leaves: int) -> tuple[Ints, Floats]:
    """One tree for each replicate, rooted on its last branch.

    Args:
        members: the stored triangles, (replicates, pairs).
        kept: the members that go into the trees, ascending.
        added: the triangles' further rows, over the kept members only, (replicates, pairs).
        leaves: the kept members and the further rows together; at least 2.

    Returns:
        `children`, (replicates, leaves - 1, 2), and `lengths`, (replicates, 2 * leaves - 1).
    """
    children = np.empty((len(members), leaves - 1, 2), np.int32)
    lengths = np.zeros((len(members), 2 * leaves - 1))
    if leaves <= SMALL:
        join_small(members, kept, added, _SHIFT, children, lengths)
    else:
        starts = np.cumsum([0, *(-(-np.arange(leaves) // _LANES) * _LANES)]).astype(np.uint32)
        breaks = np.flatnonzero(np.diff(kept, prepend=-2) != 1)
        runs = np.append(breaks, len(kept)).astype(np.int32)
        _join_all(members, kept, runs, added, starts, children, lengths)
    return children, np.maximum(lengths, 0) / (UNIT << _SHIFT)


@kernel
def _join_all(
    members: Distances,
    kept: Ints,
    runs: Ints,
    added: Distances,
    starts: Offsets,
    children: Ints,
    lengths: Floats,
) -> None:
    leaves = len(starts) - 1
    matrix = np.full(starts[-1], _FAR, np.int32)
    sums = np.empty(leaves)
    scratch = np.zeros((6, leaves + _LANES), np.int32)
    for replicate in range(len(members)):
        _fill(members[replicate], kept, runs, added[replicate], matrix, starts)
        _add_rows(matrix, starts, sums, scratch[0])
        _join(matrix, starts, sums, scratch, children[replicate], lengths[replicate])


@step
def _fill(
    members: Distances, kept: Ints, runs: Ints, added: Distances, matrix: Ints, starts: Offsets
) -> None:
    """Copy the kept members' distances, a run of neighbors at a time, and then the added rows."""
    for row in range(len(kept)):
        source = np.int64(kept[row]) * (kept[row] - 1) // 2
        for run in range(len(runs) - 1):
            first = runs[run]
            if first >= row:
                break
            count = min(runs[run + 1], row) - first
            _widen(members[source + kept[first] :], matrix[starts[row] + first :], count)
    source = 0
    for row in range(len(kept), len(starts) - 1):
        _widen(added[source:], matrix[starts[row] :], row)
        source += row


@step
def _widen(source: Distances, target: Ints, count: int) -> None:
    for index in range(count):
        target[index] = np.int32(source[index]) << _SHIFT


@step
def _add_rows(matrix: Ints, starts: Offsets, sums: Floats, totals: Ints) -> None:
    for row in range(len(sums)):
        values = matrix[starts[row] :]
        total = np.int32(0)
        for column in range(row):
            total = np.int32(total + (values[column] >> _SHIFT))
            totals[column] += values[column] >> _SHIFT
        totals[row] = total
    for row in range(len(sums)):
        sums[row] = np.int64(totals[row]) << _SHIFT


@step
def _join(
    matrix: Ints, starts: Offsets, sums: Floats, scratch: Ints, children: Ints, lengths: Floats
) -> None:
    leaves = len(sums)
    nodes, means, bounds, joined, other = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    for row in range(leaves):
        nodes[row], means[row], bounds[row] = row, 0, -_FAR
    bounds[0] = _FAR
    for left in range(leaves, 2, -1):
        _update_means(sums, means, bounds, left)
        i, j = _closest(matrix, starts, means, bounds, left)
        between = matrix[starts[i] + j]
        children[leaves - left, 0], children[leaves - left, 1] = nodes[j], nodes[i]
        lengths[nodes[i]] = (between + (sums[i] - sums[j]) / (left - 2)) / 2
        lengths[nodes[j]] = between - lengths[nodes[i]]

        # The new node takes j's place, and the last node takes i's.
        last = left - 1
        _read(matrix, starts, j, joined, left)
        _read(matrix, starts, i, other, left)
        sums[j] = _merge(joined, other, between, sums, left)
        nodes[j], means[j] = 2 * leaves - left, sums[j] / max(left - 3, 1)
        if i != last:
            joined[i], nodes[i], sums[i], means[i] = joined[last], nodes[last], sums[last], means[last]
            _write(matrix, starts, i, matrix[starts[last] :], means[i], bounds, last)
        _write(matrix, starts, j, joined, means[j], bounds, last)
    children[-1, 0], children[-1, 1] = nodes[0], nodes[1]
    lengths[nodes[0]] = matrix[starts[1]]


@step
def _update_means(sums: Floats, means: Ints, bounds: Ints, left: int) -> None:
    share = 1 / (left - 2)
    rise = np.int32(-_FAR)
    for row in range(left):
        mean = np.int32(sums[row] * share)
        rise = max(rise, np.int32(mean - means[row]))
        means[row] = mean
    for row in range(left):
        bounds[row] = max(np.int32(bounds[row] - rise), np.int32(-_FAR))


@step
def _closest(matrix: Ints, starts: Offsets, means: Ints, bounds: Ints, left: int) -> tuple[int, int]:
    """The pair (i, j), j < i, to join. Of equal pairs, the one with the least i, then the least j."""
    best, i = np.int32(2**31 - 1), 0
    for row in range(1, left):
        if np.int32(bounds[row] - means[row]) < best:
            bounds[row] = _least(matrix[starts[row] : starts[row + 1]], means)
            if bounds[row] - means[row] < best:
                best, i = np.int32(bounds[row] - means[row]), row
    values = matrix[starts[i] :]
    j = 0
    while values[j] - means[j] != bounds[i]:
        j += 1
    return i, j


@step
def _least(values: Ints, means: Ints) -> np.int32:
    least = np.int32(_FAR)
    for column in range(len(values)):
        least = min(least, np.int32(values[column] - means[column]))
    return least


@step
def _read(matrix: Ints, starts: Offsets, node: int, out: Ints, left: int) -> None:
    """A node's distances to all others: along its row, then down its column."""
    values = matrix[starts[node] :]
    for column in range(node):
        out[column] = values[column]
    out[node] = 0
    for row in range(np.uint32(node + 1), np.uint32(left)):
        out[row] = matrix[starts[row] + np.uint32(node)]


@step
def _merge(joined: Ints, other: Ints, between: int, sums: Floats, left: int) -> int:
    """Turn `joined` into the new node's distances, correct the others' sums, and return its own."""
    total = 0
    for row in range(left):
        both = np.int32(joined[row] + other[row])
        joined[row] = np.int32(both - between) >> 1
        sums[row] += np.int32(joined[row] - both)
        total += joined[row]
    return total


@step
def _write(matrix: Ints, starts: Offsets, node: int, new: Ints, mean: int, bounds: Ints, left: int) -> None:
    values = matrix[starts[node] :]
    for column in range(node):
        values[column] = new[column]
    for row in range(np.uint32(node + 1), np.uint32(left)):
        matrix[starts[row] + np.uint32(node)] = new[row]
    for row in range(np.uint32(node + 1), np.uint32(left)):
        bounds[row] = min(bounds[row], np.int32(new[row] - mean))
    bounds[node] = -_FAR
