"""Rooting gene trees and telling duplications from speciations, in linear time.

A branch has two sides, and each side is a rooted subtree made of two smaller sides. All 2n - 3 rootings of
a tree are built from the same 4n - 6 sides. So the sides are listed, smaller ones first, followed by one
root for each branch, and a single pass gives every one its species, events, cost and height.

Each tree is read twice. The paper's reading labels events by the species tree (Definitions 4 and 5). The
overlap reading calls a node a duplication only if its two sides share species, and forgives a single one
among many, unless it is the query's. It roots where the nodes that share any species, plus the losses that
they imply, are fewest, and then where the leaves' depths vary least.

A leaf may stand for a clade, and then has all of its species. Among the hundreds that a side can then hold,
one misplaced leaf brings several, so the overlap reading of such a tree forgives a share of them.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from rio_db.phylo import vectors
from rio_db.phylo.compiled import Bits, Bools, Floats, Ints, kernel, step
from rio_db.phylo.species import SpeciesIndex, index_species

_TIE = 1e-9
_MANY = 10  # among so many species, a single shared one is taken for a misplaced gene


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


class Rootings(NamedTuple):
    """Every side of some trees, as in `_Sides`. Each is (trees, sides)."""

    parts: Ints  # (trees, sides, 2)
    branch: Floats
    mean_depth: Floats
    spread: Floats


class _Sides(NamedTuple):
    """The leaves, then the other sides, then the roots, of one tree."""

    parts: Ints  # (sides, 2)
    branch: Floats  # the length of the branch that leads to this side
    height: Floats
    size: Floats  # the number of leaves
    mean_depth: Floats
    spread: Floats  # the sum of the squares of the leaves' depths about their mean
    mapping: Ints  # M(g) of Definition 4
    species: Bits  # (sides, words)
    species_count: Ints
    duplication: Bools  # (2, sides): in the paper's reading and in the overlap reading
    cost: Ints  # (2, sides)


def reconcile(
    children: Ints, lengths: Floats, index: SpeciesIndex, root: Root = Root.DUPLICATIONS, strays: float = 0.0
) -> tuple[Reconciled, Reconciled]:
    """The paper's reading of each tree, and the overlap reading, for which the last leaf is a query.

    `strays` is the share of the smaller side's species that the two sides of a speciation may have in common,
    if both have many.
    """
    trees, leaves = len(children), len(index.of_gene)
    paper, overlap = (
        Reconciled(np.empty_like(children), np.zeros_like(lengths), np.empty((trees, leaves - 1), np.bool_))
        for _ in range(2)
    )
    _reconcile_all(children, lengths, index, int(root), strays, _leaf_sides(index), paper, overlap)
    return paper, overlap


def balance(children: Ints, lengths: Floats) -> Ints:
    """Root each tree where the leaves' depths vary least, as the overlap reading does in a single species."""
    index = index_species(np.full(1, -1, np.int32), np.zeros(children.shape[1] + 1, np.int32))
    return reconcile(children, lengths, index)[1].children


def rootings(children: Ints, lengths: Floats) -> Rootings:
    shape = len(children), 6 * children.shape[1] - 3
    found = Rootings(np.zeros((*shape, 2), np.int32), *np.zeros((3, *shape)))
    _keep_all(children, lengths, found)
    return found


def _leaf_sides(index: SpeciesIndex) -> _Sides:
    """Room for one tree's sides, with the leaves filled in."""
    count = 6 * len(index.of_gene) - 9
    return _Sides(
        parts=np.zeros((count, 2), np.int32),
        branch=np.zeros(count),
        height=np.zeros(count),
        size=np.ones(count),
        mean_depth=np.zeros(count),
        spread=np.zeros(count),
        mapping=np.resize(index.of_gene, count),
        species=np.resize(index.held, (count, index.held.shape[1])),
        species_count=np.resize(np.bitwise_count(index.held).sum(axis=1, dtype=np.int32), count),
        duplication=np.zeros((2, count), np.bool_),
        cost=np.zeros((2, count), np.int32),
    )


@kernel
def is_duplication(index: SpeciesIndex, mapping: Ints, species: Bits, splits: Ints) -> Bools:
    """In the paper's reading. Each split is a clade and its two parts, as rows of the other two arrays."""
    found = np.empty(len(splits), np.bool_)
    for split in range(len(splits)):
        found[split] = _is_duplication(
            mapping, species, splits[split, 0], splits[split, 1], splits[split, 2], index
        )
    return found


@kernel
def _keep_all(children: Ints, lengths: Floats, out: Rootings) -> None:
    scratch, size = np.empty(lengths.shape[1], np.int32), np.ones(out.parts.shape[1])
    for tree in range(len(children)):
        parts, branch = out.parts[tree], out.branch[tree]
        _list_sides(children[tree], lengths[tree], parts, branch, scratch)
        _measure_spread(parts, branch, size, out.mean_depth[tree], out.spread[tree])


@kernel
def _reconcile_all(
    children: Ints,
    lengths: Floats,
    index: SpeciesIndex,
    root: int,
    strays: float,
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
        _measure_spread(sides.parts, sides.branch, sides.size, sides.mean_depth, sides.spread)
        _label(sides, index, strays)
        best = first_root
        if root != Root.NONE:
            best = _best_root(sides.cost[0], sides.height, first_root, root == Root.DUPLICATIONS)
        _extract(sides, best, 0, paper, tree, scratch)
        _extract(sides, _best_root(sides.cost[1], sides.spread, first_root, True), 1, overlap, tree, scratch)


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
def _measure_spread(parts: Ints, branch: Floats, size: Floats, mean: Floats, spread: Floats) -> None:
    """A root's spread is the least that sliding it along its branch can give."""
    leaves = (len(size) + 9) // 6
    first_root = 4 * leaves - 6
    for side in range(leaves, len(size)):
        a, b = np.uint32(parts[side, 0]), np.uint32(parts[side, 1])
        size[side] = size[a] + size[b]
        share = size[b] / size[side]
        if side < first_root:
            gap = mean[b] + branch[b] - mean[a] - branch[a]
            mean[side] = mean[a] + branch[a] + share * gap
        else:
            gap = max(abs(mean[b] - mean[a]) - branch[a], 0.0)
        spread[side] = spread[a] + spread[b] + size[a] * share * gap * gap


@step
def _label(sides: _Sides, index: SpeciesIndex, strays: float) -> None:
    """Each side's species, and its event and cost in both readings."""
    mapping, species, cost, depth = sides.mapping, sides.species, sides.cost, index.depth
    count, query = sides.species_count, index.clade[index.of_gene[-1]]
    for side in range(len(index.of_gene), len(mapping)):
        a, b = np.uint32(sides.parts[side, 0]), np.uint32(sides.parts[side, 1])
        shared, shares_query = 0, False
        for word in range(species.shape[1]):
            species[side, word] = species[a, word] | species[b, word]
            shared += vectors.count_ones(species[a, word] & species[b, word])
            shares_query |= species[a, word] & species[b, word] & query[word] != 0
        count[side] = count[a] + count[b] - shared
        node = mapping[side] = index.ancestor[mapping[a], mapping[b]]
        duplication = shared > 0 or _is_duplication(mapping, species, side, int(a), int(b), index)
        losses = depth[mapping[a]] + depth[mapping[b]] - 2 * depth[node]
        sides.duplication[0, side] = duplication
        fewer = min(count[a], count[b])
        forgiven = (shared <= (count[side] >= _MANY)) | ((fewer >= _MANY) & (shared <= strays * fewer))
        sides.duplication[1, side] = shares_query | (not forgiven)
        cost[0, side] = cost[0, a] + cost[0, b] + duplication
        cost[1, side] = cost[1, a] + cost[1, b] + (shared > 0) * (1 + losses)


@step
def _is_duplication(mapping: Ints, species: Bits, clade: int, a: int, b: int, index: SpeciesIndex) -> bool:
    node = mapping[clade]
    duplication = (node == mapping[a]) | (node == mapping[b])
    if index.degree[node] > 2 and duplication:
        return _meet_in_a_child(species[a], species[b], node, index)
    return bool(duplication)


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
def _best_root(cost: Ints, tiebreak: Floats, first_root: int, by_cost: bool) -> int:
    best = first_root
    for root in range(first_root + 1, len(cost)):
        saved = cost[best] - cost[root] if by_cost else 0
        if saved > 0 or (saved == 0 and tiebreak[root] < tiebreak[best] - _TIE):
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
