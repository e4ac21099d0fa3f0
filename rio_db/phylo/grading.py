"""Graded leaves: a small tree's worth of a family of any size.

Near the query the leaves are single tips of the guide tree, and farther off they are ever larger clades. So a
tree keeps both the query's close relatives and the deep duplications. Leaves are graded not from each query,
but from its neighborhood, a short stretch of tips, so that many queries can share one stored matrix.
"""

import numpy as np

from rio_db.phylo.compiled import Floats, Ints, kernel
from rio_db.phylo.guide import Guide

_TOUCHING = 0.02  # added to every difference, so that clades within the neighborhood rank by their breadth


@kernel
def neighborhoods(children: Ints, first: Ints, end: Ints, most: int) -> Ints:
    """The first tip of each neighborhood, and then the number of tips.

    The largest clades of at most `most` tips are taken from left to right, several at a time if they fit.
    """
    tips = len(children) + 1
    starts = [0]
    stack = [len(first) - 1]
    while stack:
        node = stack.pop()
        if end[node] - first[node] > most:
            stack.append(children[node - tips, 1])
            stack.append(children[node - tips, 0])
        elif end[node] - starts[-1] > most:
            starts.append(first[node])
    starts.append(tips)
    return np.array(starts, np.int32)


@kernel
def grade(guide: Guide, apart: Floats, count: int) -> Ints:
    """The `count` clades that are the leaves, given how far `apart` each tip is from the neighborhood.

    Starting from the root, split the clade whose breadth, over the square of its distance, is greatest.
    """
    tips = len(apart)
    near = np.concatenate((apart, np.empty(tips - 1)))
    urgency = np.full(len(near), -1.0)
    for node in range(tips, len(near)):
        near[node] = min(near[guide.children[node - tips, 0]], near[guide.children[node - tips, 1]])
        urgency[node] = guide.breadth[node] / (near[node] + _TOUCHING) ** 2
    leaves = np.full(count, len(near) - 1, np.int32)
    for found in range(1, count):
        best = 0
        for leaf in range(found):
            if urgency[leaves[leaf]] > urgency[leaves[best]]:
                best = leaf
        leaves[best], leaves[found] = guide.children[leaves[best] - tips]
    return leaves
