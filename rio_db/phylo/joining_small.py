"""Neighbor joining for small trees. It makes the very joins that `joining` does, in about half of the time.

With few nodes, bounds spare little of the search. So every pair is tried for every join, in a square matrix,
a vector of columns at a time.
"""

import numpy as np

from rio_db.phylo import vectors
from rio_db.phylo.compiled import Distances, Floats, Ints, kernel, step

_LANES = vectors.BYTES // 4
_PADDING = 2 * _LANES  # the compiler's loops are quick only over so many at a time
_FAR = 2**30  # on the diagonal


@kernel
def join_small(
    members: Distances, kept: Ints, added: Distances, shift: int, children: Ints, lengths: Floats
) -> None:
    """Fill in the trees, as `neighbor_join` asks. Their lengths are `shift` bits finer than a distance."""
    leaves = children.shape[1] + 1
    width = -(-leaves // _PADDING) * _PADDING
    matrix, sums = np.zeros((leaves, width), np.int32), np.zeros(width)
    scratch = np.zeros((4, width + _LANES), np.int32)
    for tree in range(len(members)):
        _fill(members[tree], kept, added[tree], shift, matrix)
        _add_rows(matrix, shift, sums, scratch[0])
        _join(matrix, sums, scratch, children[tree], lengths[tree])


@step
def _fill(members: Distances, kept: Ints, added: Distances, shift: int, matrix: Ints) -> None:
    for row in range(len(kept)):
        source = members[np.int64(kept[row]) * (kept[row] - 1) // 2 :]
        for column in range(row):
            matrix[row, column] = matrix[column, row] = np.int32(source[np.uint32(kept[column])]) << shift
    for row in range(len(kept), len(matrix)):
        for column in range(row):
            matrix[row, column] = matrix[column, row] = np.int32(added[column]) << shift
        added = added[row:]


@step
def _add_rows(matrix: Ints, shift: int, sums: Floats, totals: Ints) -> None:
    for row in range(len(matrix)):
        matrix[row, row] = 0
    width, bits = matrix.shape[1], vectors.repeat(np.int32(shift))
    for first in range(0, width, _LANES):
        total = vectors.repeat(np.int32(0))
        for row in range(len(matrix)):
            total = vectors.add(total, vectors.shift_right(vectors.load(matrix, row * width + first), bits))
        vectors.store(totals, first, total)
    for row in range(len(matrix)):
        sums[row], matrix[row, row] = np.int64(totals[row]) << shift, _FAR


@step
def _join(matrix: Ints, sums: Floats, scratch: Ints, children: Ints, lengths: Floats) -> None:
    leaves = len(matrix)
    nodes, means, criteria, joined = scratch[0], scratch[1], scratch[2], scratch[3]
    for row in range(leaves):
        nodes[row] = row
    for left in range(leaves, 2, -1):
        share, padded = 1 / (left - 2), -(-left // _PADDING) * _PADDING
        for row in range(padded):
            means[row] = np.int32(sums[row] * share)
        i, j = _closest(matrix, means, criteria, joined, left)
        between, last = matrix[i, j], np.uint32(left - 1)
        children[leaves - left, 0], children[leaves - left, 1] = nodes[j], nodes[i]
        lengths[nodes[i]] = (between + (sums[i] - sums[j]) / (left - 2)) / 2
        lengths[nodes[j]] = between - lengths[nodes[i]]

        # The new node takes j's place, and the last node takes i's.
        matrix[i, i] = matrix[j, j] = total = 0
        for row in range(padded):
            both = np.int32(matrix[j, row] + matrix[i, row])
            joined[row] = np.int32(both - between) >> 1
            sums[row] += np.int32(joined[row] - both)
            total += joined[row] * (row < left)
        nodes[j], sums[j] = 2 * leaves - left, total
        joined[i], nodes[i], sums[i] = joined[last], nodes[last], sums[last]
        for first in range(0, last, _LANES):
            vectors.store(matrix[i], first, vectors.load(matrix[last], first))
            vectors.store(matrix[j], first, vectors.load(joined, first))
        for row in range(last):
            matrix[row, i], matrix[row, j] = matrix[last, row], joined[row]
        matrix[i, j] = matrix[j, i] = joined[i]
        matrix[i, i] = matrix[j, j] = _FAR
    children[-1, 0], children[-1, 1] = nodes[0], nodes[1]
    lengths[nodes[0]] = matrix[1, 0]


@step
def _closest(matrix: Ints, means: Ints, criteria: Ints, own: Ints, left: int) -> tuple[np.uint32, np.uint32]:
    """The pair (i, j), j < i, to join. Of equal pairs, the one with the least i, then the least j."""
    width, far = matrix.shape[1], vectors.repeat(np.int32(_FAR))
    for first in range(0, left, _LANES):  # each column's best with the rows above it
        least = far
        for row in range(min(first + _LANES, left)):
            distances = vectors.load(matrix, row * width + first)
            least = vectors.minimum(least, vectors.subtract(distances, vectors.repeat(means[row])))
        vectors.store(criteria, first, vectors.subtract(least, vectors.load(means, first)))
    vectors.store(criteria, left, far)
    overall = far
    for first in range(0, left, _LANES):
        overall = vectors.minimum(overall, vectors.load(criteria, first))
    best = vectors.least(overall)
    i = j = 0
    while j >= i:  # a column's best may be with a row below it, within the same vector
        i = _find(criteria, i + 1, best)
        for first in range(0, i, _LANES):
            distances = vectors.load(matrix, i * width + first)
            vectors.store(own, first, vectors.subtract(distances, vectors.load(means, first)))
        wanted = own[i] = np.int32(best + means[i])
        j = _find(own, 0, wanted)
    return np.uint32(i), np.uint32(j)


@step
def _find(values: Ints, start: int, wanted: np.int32) -> int:
    """The first place from `start` on with this value. There must be one."""
    lane, start = _LANES, start - _LANES
    while lane == _LANES:
        start += _LANES
        lane = vectors.first_zero(vectors.unequal(vectors.load(values, start), vectors.repeat(wanted)))
    return int(start + lane)
