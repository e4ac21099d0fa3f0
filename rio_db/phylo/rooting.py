"""Rooting gene trees and telling duplications from speciations, in linear time.

A branch has two sides, and each side is a rooted subtree made of two smaller sides. All 2n - 3 rootings of
a tree are built from the same 4n - 6 sides. So the sides are listed, smaller ones first, followed by one
root for each branch, and a single pass gives every one its species, events, cost and height.

Each tree is read twice. The paper's reading labels events by the species tree (Definitions 4 and 5). The
overlap reading calls a node a duplication only if its two sides share a species.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from rio_db.phylo.compiled import Bits, Bools, Floats, Ints, kernel, step
from rio_db.phylo.species import SpeciesIndex

_SAME_HEIGHT = 1e-9


class Root(IntEnum):
    """Where the paper's reading puts the root. Among equally good branches, the least height decides."""

    DUPLICATIONS = 0
    MIDPOINT = 1
    NONE = 2


class Reconciled(NamedTuple):
    """Rooted trees of n leaves, laid out as in `joining`, with their events."""

    children: Ints  # (trees, n - 1, 2)
    lengths: Floats  # (trees, 2n - 1)
    duplication: Bools  # (trees, n - 1)


class _Sides(NamedTuple):
    """The leaves, then the other sides, then the roots, of one tree."""

    parts: Ints  # (sides, 2)
    branch: Floats  # the length of the branch that leads to this side
    height: Floats
    mapping: Ints  # M(g) of Definition 4
    species: Bits  # (sides, words)
    duplication: Bools  # (2, sides): in the paper's reading and in the overlap reading
    cost: Ints  # (2, sides)


def reconcile(
    children: Ints, lengths: Floats, index: SpeciesIndex, root: Root = Root.DUPLICATIONS
) -> tuple[Reconciled, Reconciled]:
    """The paper's reading of each tree, and the overlap reading."""
    trees, leaves = len(children), len(index.of_gene)
    count = 6 * leaves - 9
    sides = _Sides(
        np.zeros((count, 2), np.int32),
        np.zeros(count),
        np.zeros(count),
        np.resize(index.of_gene, count),
        index.clade[np.resize(index.of_gene, count)],
        np.zeros((2, count), np.bool_),
        np.zeros((2, count), np.int32),
    )
    paper, overlap = (
        Reconciled(np.empty_like(children), np.zeros_like(lengths), np.empty((trees, leaves - 1), np.bool_))
        for _ in range(2)
    )
    _reconcile_all(children, lengths, index, int(root), sides, paper, overlap)
    return paper, overlap


@kernel
def _reconcile_all(
    children: Ints,
    lengths: Floats,
    index: SpeciesIndex,
    root: int,
    sides: _Sides,
    paper: Reconciled,
    overlap: Reconciled,
) -> None:
    leaves = len(index.of_gene)
    scratch = np.empty(2 * leaves - 1, np.int32)
    first_root = 4 * leaves - 6
    for tree in range(len(children)):
        _list_sides(children[tree], lengths[tree], sides.parts, sides.branch, scratch)
        _measure(sides.parts, sides.branch, sides.height, leaves)
        _label(sides, index)
        for reading in range(2):
            best = first_root
            if reading or root != Root.NONE:
                best = _best_root(sides.cost[reading], sides.height, first_root, reading > 0 or not root)
            _extract(sides, best, reading, overlap if reading else paper, tree, scratch)


@step
def _list_sides(children: Ints, lengths: Floats, parts: Ints, branch: Floats, opposite: Ints) -> None:
    """A node's own subtree keeps its number. The first root is the one that the tree came with."""
    leaves = len(children) + 1
    side, root = 2 * leaves - 2, 4 * leaves - 6
    for node in range(side):
        branch[node] = lengths[node]
    a, b = children[-1, 0], children[-1, 1]
    opposite[a], opposite[b] = b, a
    branch[a] = branch[b] = lengths[a] + lengths[b]
    parts[root, 0], parts[root, 1] = a, b
    for node in range(2 * leaves - 3, leaves - 1, -1):
        for which in range(2):
            child, sister = children[node - leaves, which], children[node - leaves, 1 - which]
            root += 1
            parts[node, which] = child
            parts[side, 0], parts[side, 1] = sister, opposite[node]
            parts[root, 0], parts[root, 1] = child, side
            opposite[child], branch[side] = side, lengths[child]
            side += 1


@step
def _measure(parts: Ints, branch: Floats, height: Floats, leaves: int) -> None:
    """A root's height is the least that sliding it along its branch can give."""
    first_root = 4 * leaves - 6
    for side in range(leaves, first_root):
        a, b = parts[side, 0], parts[side, 1]
        height[side] = max(height[a] + branch[a], height[b] + branch[b])
    for root in range(first_root, len(parts)):
        a, b = parts[root, 0], parts[root, 1]
        height[root] = max(height[a], height[b], (height[a] + height[b] + branch[a]) / 2)


@step
def _label(sides: _Sides, index: SpeciesIndex) -> None:
    """The paper's cost is duplications. The overlap reading's is duplications plus losses."""
    mapping, species, cost, depth = sides.mapping, sides.species, sides.cost, index.depth
    for side in range(len(index.of_gene), len(mapping)):
        a, b = np.uint32(sides.parts[side, 0]), np.uint32(sides.parts[side, 1])
        shared = False
        for word in range(species.shape[1]):
            species[side, word] = species[a, word] | species[b, word]
            shared |= species[a, word] & species[b, word] != 0
        node = mapping[side] = index.ancestor[mapping[a], mapping[b]]
        duplication = (node == mapping[a]) | (node == mapping[b])
        if index.degree[node] > 2 and duplication and not shared:
            duplication = _meet_in_a_child(species[a], species[b], node, index)
        losses = max(depth[mapping[a]] - depth[node] - 1 + duplication, 0)
        losses += max(depth[mapping[b]] - depth[node] - 1 + duplication, 0)
        sides.duplication[0, side], sides.duplication[1, side] = duplication, shared
        cost[0, side] = cost[0, a] + cost[0, b] + duplication
        cost[1, side] = cost[1, a] + cost[1, b] + duplication + losses


@step
def _meet_in_a_child(a: Bits, b: Bits, polytomy: int, index: SpeciesIndex) -> bool:
    """Whether both sides have species under one and the same child of a polytomy."""
    child = polytomy + 1
    while child < index.end[polytomy]:
        in_a = in_b = False
        for word in range(len(a)):
            in_a |= a[word] & index.clade[child, word] != 0
            in_b |= b[word] & index.clade[child, word] != 0
        if in_a and in_b:
            return True
        child = index.end[child]
    return False


@step
def _best_root(cost: Ints, height: Floats, first_root: int, by_cost: bool) -> int:
    best = first_root
    for root in range(first_root + 1, len(cost)):
        saved = cost[best] - cost[root] if by_cost else 0
        if saved > 0 or (saved == 0 and height[root] < height[best] - _SAME_HEIGHT):
            best = root
    return best


@step
def _extract(sides: _Sides, root: int, reading: int, out: Reconciled, tree: int, side_of: Ints) -> None:
    """Write the tree that hangs from `root`, numbering its inner nodes from the top down."""
    children, lengths = out.children[tree], out.lengths[tree]
    leaves = len(children) + 1
    free = 2 * leaves - 2
    side_of[free] = root
    for node in range(2 * leaves - 2, leaves - 1, -1):
        side = side_of[node]
        out.duplication[tree, node - leaves] = sides.duplication[reading, side]
        for which in range(2):
            part = sides.parts[side, which]
            free -= part >= leaves
            child = free if part >= leaves else part
            children[node - leaves, which], side_of[child], lengths[child] = child, part, sides.branch[part]
    a, b = children[-1, 0], children[-1, 1]
    whole = lengths[a]
    lengths[a] = min(max((whole + sides.height[side_of[b]] - sides.height[side_of[a]]) / 2, 0.0), whole)
    lengths[b] = whole - lengths[a]
