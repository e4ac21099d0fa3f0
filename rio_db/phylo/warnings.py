"""Signs that an analysis should not be taken at face value."""

import numpy as np

from rio_db.phylo.compiled import Bools, Floats, Ints

WELL_SUPPORTED = 60  # in percent: the orthologs and subtree-neighbors that the warnings rest on
_NOISE = 1e-3  # distances closer than this do not differ


class RootedTree:
    """One tree, laid out as in `joining`, for measuring paths."""

    def __init__(self, children: Ints, lengths: Floats) -> None:
        self._leaves = len(children) + 1
        self._parent = np.full(len(lengths), len(lengths) - 1)
        self._parent[children] = self._leaves + np.arange(len(children))[:, None]
        self._depth = lengths.copy()
        self._jumps = [self._parent]  # each node's 1st, 2nd, 4th... ancestor
        while (jump := self._jumps[-1]).min() < len(lengths) - 1:
            self._depth += self._depth[jump]
            self._jumps.append(jump[jump])

    def _common_ancestor(self, query: int, others: Ints) -> int:
        above = np.zeros(len(self._parent), np.bool_)
        above[query] = True
        for jump in self._jumps:
            above[jump[above]] = True
        for jump in reversed(self._jumps):
            others = np.where(above[jump[others]], others, jump[others])
        return int(self._parent[others].max())

    def unusual_branch(self, query: int, orthologs: Ints) -> int:
        """1 if the query's branch is unusually long, -1 if it is unusually short, and otherwise 0.

        The query's distance to the ancestor that it shares with its likely orthologs is compared with
        theirs: over 2 SD from their mean is unusual, and so is more than twofold if there is only one.
        With no orthologs, its distance to the root is compared with all leaves'.
        """
        if len(orthologs):
            top = self._depth[self._common_ancestor(query, orthologs)]
            own, others = self._depth[query] - top, self._depth[orthologs] - top
        else:
            own, others = self._depth[query], self._depth[: self._leaves]
        if len(others) == 1:
            low, high = others[0] / 2, others[0] * 2
        else:
            spread = 2 * others.std(ddof=1)
            low, high = others.mean() - spread, others.mean() + spread
        return int(own > high + _NOISE) - int(own < low - _NOISE)


def red_flag(ortholog: Floats, subtree_neighbor: Floats, other_species: Bools) -> bool:
    """Whether there are likely orthologs, and likely neighbors in other species, but no leaf is both."""
    orthologs, neighbors = ortholog >= WELL_SUPPORTED, (subtree_neighbor >= WELL_SUPPORTED) & other_species
    return bool(orthologs.any() and neighbors.any() and not (orthologs & neighbors).any())
