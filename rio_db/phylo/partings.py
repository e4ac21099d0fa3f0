"""Where a query parts from each leaf, wherever the root may be.

A support trusts each tree's one best root. Where another is nearly as good, whole subfamilies change between
orthologs and paralogs with it, and resampling does not show that, since every replicate may lean the same
way. So here each root has a weight, and what is asked of the node where two leaves part is averaged over all.

Two leaves part on the path between them: at the root if that lies on the path, and otherwise at the node
where the way to the root turns off. One walk from the query therefore serves every leaf and every root.
"""

from typing import NamedTuple

import numpy as np

from rio_db.phylo.compiled import Floats, Ints, kernel, step
from rio_db.phylo.rooting import Rootings

_COST_SCALE = 30  # a root that costs a thirtieth more than the best has 1/e of its weight
_FEW = 10  # added to the best cost, so that one event more does not rule a root out
_CLOCK = 5  # the weight also falls with this power of the variance of the leaves' depths
_EVEN = 1e-3  # added to that variance's sum of squares, which may be 0
_SHALLOW = 0.02  # substitutions a site, added to a side's depth


class Partings(NamedTuple):
    """Means over the trees and their roots, each (queries, leaves)."""

    clean: Floats  # whether the node's two sides share no species at all
    stem: Floats  # the share of the leaf's side's depth that is the branch leading to it
    log_species: Floats  # on the leaf's side
    overlap: Floats  # the share of the node's species that are on both sides


class _Weights(NamedTuple):
    """For each side of one tree."""

    opposite: Ints  # the other side of its branch
    on_branch: Floats  # the weight of the root on that branch
    overlap: Floats  # the share of species that are on both sides of that root
    within: Floats  # the weights of that root and of all inside the side


def partings(trees: Rootings, queries: Ints) -> Partings:
    leaves = (trees.cost.shape[1] + 9) // 6
    roots = slice(4 * leaves - 6, None)
    weights = root_weights(trees.cost[:, roots], trees.spread[:, roots])
    stem = trees.branch / (trees.branch + trees.mean_depth + _SHALLOW)
    sums = np.zeros((len(queries), leaves, len(Partings._fields)))
    _walk_all(trees.parts, trees.species_count, stem, np.log(trees.species_count), weights, queries, sums)
    return Partings(*np.moveaxis(sums, -1, 0) / len(weights))


def root_weights(cost: Ints, spread: Floats) -> Floats:
    """Each row's add up to 1."""
    least = cost.min(axis=1, keepdims=True)
    weights = np.exp(-_COST_SCALE * (cost - least) / (least + _FEW)) / (spread + _EVEN) ** _CLOCK
    shares: Floats = weights / weights.sum(axis=1, keepdims=True)
    return shares


@kernel
def _walk_all(
    parts: Ints, count: Ints, stem: Floats, log_count: Floats, weights: Floats, queries: Ints, sums: Floats
) -> None:
    sides = parts.shape[1] - weights.shape[1]
    at = _Weights(np.empty(sides, np.int32), np.empty(sides), np.empty(sides), np.empty(sides))
    so_far, stack = np.empty((sides, sums.shape[2])), np.empty(sides, np.int32)
    for tree in range(len(parts)):
        _weigh(parts[tree], count[tree], weights[tree], at)
        for number, query in enumerate(queries):
            _walk(parts[tree], count[tree], stem[tree], log_count[tree], at, query, so_far, stack)
            for leaf in range(sums.shape[1]):
                for value in range(sums.shape[2]):
                    sums[number, leaf, value] += so_far[leaf, value]


@step
def _weigh(parts: Ints, count: Ints, weights: Floats, at: _Weights) -> None:
    sides = len(at.opposite)
    for root in range(sides, len(parts)):
        a, b = parts[root, 0], parts[root, 1]
        at.opposite[a], at.opposite[b] = b, a
        at.on_branch[a] = at.on_branch[b] = at.within[a] = at.within[b] = weights[root - sides]
        at.overlap[a] = at.overlap[b] = _overlap(parts, count, root)
    for side in range((sides + 6) // 4, sides):
        at.within[side] += at.within[parts[side, 0]] + at.within[parts[side, 1]]


@step
def _walk(
    parts: Ints,
    count: Ints,
    stem: Floats,
    log_count: Floats,
    at: _Weights,
    query: int,
    out: Floats,
    stack: Ints,
) -> None:
    """For each side that faces away from the query: the `Partings` from the roots that are not inside it."""
    leaves, first = (len(stack) + 6) // 4, at.opposite[query]
    out[query, 0] = out[query, 1] = out[query, 2] = out[query, 3] = 0
    out[first, 0] = at.on_branch[first] * (at.overlap[first] == 0)
    out[first, 1] = at.on_branch[first] * stem[first]
    out[first, 2] = at.on_branch[first] * log_count[first]
    out[first, 3] = at.on_branch[first] * at.overlap[first]
    stack[0], waiting = first, int(first >= leaves)
    while waiting:
        waiting -= 1
        side = stack[waiting]
        for which in range(2):
            onward, aside = parts[side, which], parts[side, 1 - which]
            turning_off, on_path = at.within[aside], at.on_branch[onward]
            at_turn, at_root = _overlap(parts, count, at.opposite[aside]), at.overlap[onward]
            weight = turning_off + on_path
            out[onward, 0] = out[side, 0] + turning_off * (at_turn == 0) + on_path * (at_root == 0)
            out[onward, 1] = out[side, 1] + weight * stem[onward]
            out[onward, 2] = out[side, 2] + weight * log_count[onward]
            out[onward, 3] = out[side, 3] + turning_off * at_turn + on_path * at_root
            stack[waiting] = onward
            waiting += onward >= leaves


@step
def _overlap(parts: Ints, count: Ints, side: int) -> float:
    return float((count[parts[side, 0]] + count[parts[side, 1]] - count[side]) / count[side])
