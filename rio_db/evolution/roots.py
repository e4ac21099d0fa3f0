"""Where the root of a species tree lies. A set of proteomes is an int here, with a bit for each.

A duplication that a whole clade shares shows that the root is outside of that clade (Emms & Kelly 2017).
Among the branches that this leaves, the likelier are those that are long, and leave the tips at even depths.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from rio_db.inference.gene_pairs import AlignedGenes
from rio_db.phylo.compiled import Floats, Ints
from rio_db.phylo.distances import UNIT
from rio_db.phylo.joining import neighbor_join
from rio_db.phylo.likelihood import Unrooted, branches
from rio_db.phylo.rooting import rootings

Side = tuple[int, int]
"""What lies beyond the second of two neighbors, as the first sees it."""

_DOUBT = 3  # a root inside a clade with n duplications is (1 + n) to this power less likely
_CLOCK = 2  # and it falls with this power of the variance of the tips' depths
_UNEVEN = 0.15  # of their mean depth, by which they are expected to differ anyway


class Root(NamedTuple):
    branch: Side
    offset: float  # from the branch's first end
    chances: dict[Side, float]  # that it is on each branch, which stands here both ways round
    duplications: int  # that rule out some other root
    heeds_sides: bool
    is_forced: bool  # it heeds sides that no branch parts


class FamilyTree(NamedTuple):
    proteome: list[int]  # of each leaf
    parts: Ints  # as `rootings` has them: the two parts of each side of each branch

    @classmethod
    def of(cls, family: AlignedGenes) -> "FamilyTree":
        return cls(family.proteome.tolist(), rootings(*join(family.distances)).parts[0])


def join(distances: Floats) -> tuple[Ints, Floats]:
    """The one tree of a square table, as `neighbor_join` gives it."""
    every = np.arange(len(distances), dtype=np.int32)
    triangle = np.minimum(distances[np.tril_indices(len(every), -1)] * UNIT, 2**16 - 1).round()[None]
    return neighbor_join(triangle.astype(np.uint16), every, np.zeros((1, 0), np.uint16), len(every))


def sides(tree: Unrooted) -> dict[Side, int]:
    found: dict[Side, int] = {}
    for u, v in reversed(list(branches(tree))):
        found[u, v] = sum(found[v, w] for w in tree[v] if w != u) or 1 << v
    everyone = 1 + sum(found[0, v] for v in tree[0])
    return found | {(v, u): everyone - own for (u, v), own in found.items()}


def find_root(tree: Unrooted, families: Iterable[FamilyTree], apart: Sequence[int], is_binding: bool) -> Root:
    """`apart` are sets that are said to part at the root. If the tree has no such branch, it comes as near as
    it can where they are binding, and otherwise passes them over.
    """
    held, every = sides(tree), list(branches(tree))
    duplicated = Counter(_duplicated_clades(tree, held, families))
    misplaced = np.array([_misplaced(held[branch], apart) for branch in every])
    offsets, weights = np.array([_by_the_clock(tree, *branch) for branch in every]).T
    for clade, count in duplicated.items():
        is_inside = [any(held[s] & clade == held[s] != clade for s in ((u, v), (v, u))) for u, v in every]
        weights -= _DOUBT * np.log1p(count) * np.array(is_inside)
    if heeds_sides := is_binding or not misplaced.min():
        weights[misplaced > misplaced.min()] = -np.inf
    best = int(weights.argmax())
    shares = np.exp(weights - np.logaddexp.reduce(weights)).tolist()
    chances = {side: own for (u, v), own in zip(every, shares, strict=True) for side in ((u, v), (v, u))}
    return Root(
        every[best],
        float(offsets[best]),
        chances,
        duplicated.total(),
        heeds_sides and bool(apart),
        heeds_sides and bool(misplaced.min()),
    )


def _misplaced(side: int, apart: Sequence[int]) -> int:
    """The fewest proteomes that must cross a branch, so that it cuts no set, and has a set on each side."""
    if not apart:
        return 0
    costs = np.array([[(own & side).bit_count(), (own & ~side).bit_count()] for own in apart])
    least = costs.min(axis=1)
    return int(least.sum() + (costs - least[:, None]).min(axis=0).sum())


def _by_the_clock(tree: Unrooted, u: int, v: int) -> tuple[float, float]:
    """The place on a branch at which the two sides are equally deep, and the log of its weight."""
    length, (near, far) = tree[u][v].length, (np.array(_depths(tree, *ends)) for ends in ((v, u), (u, v)))
    offset = float(np.clip((far.mean() + length - near.mean()) / 2, 0.05 * length, 0.95 * length))
    depths = np.append(near + offset, far + length - offset)
    return offset, np.log(length) - _CLOCK * np.log(depths.var() / depths.mean() ** 2 + _UNEVEN**2)


def _depths(tree: Unrooted, u: int, v: int) -> list[float]:
    found, waiting = [], [(u, v, 0.0)]
    while waiting:
        before, node, depth = waiting.pop()
        waiting += [(node, w, depth + branch.length) for w, branch in tree[node].items() if w != before]
        found += [depth] * (len(tree[node]) == 1)
    return found


def _duplicated_clades(
    tree: Unrooted, held: dict[Side, int], families: Iterable[FamilyTree]
) -> Iterator[int]:
    """One for each two sister subtrees that both split as the clade does, where others have the gene too."""
    forks = [(own, *(held[v, w] for w in tree[v] if w != u)) for (u, v), own in held.items() if own & own - 1]
    forks.sort(key=lambda fork: fork[0].bit_count())

    @cache
    def clade_of(one: int, other: int) -> int:
        for clade, a, b in forks if not one & other else ():
            if not (one & ~a or other & ~b) or not (one & ~b or other & ~a):
                return clade if 2 * (one | other).bit_count() > clade.bit_count() else 0
        return 0

    for family in families:
        sets, clades = [1 << own for own in family.proteome], [0] * len(family.proteome)
        everyone = sum(set(sets))
        for a, b in family.parts[len(sets) :].tolist():
            sets.append(sets[a] | sets[b])
            clades.append(clade_of(sets[a], sets[b]))
            if clades[a] == clades[b] != 0 and everyone & ~clades[a]:
                yield clades[a]
