"""Genes that are linked, as a square table of who is linked to whom."""

import numpy as np

from rio_db.phylo.compiled import Bools, Indices


def components(linked: Bools) -> list[Indices]:
    """The sets that hang together, each ascending, in the order of their first rows."""
    found, left = [], np.ones(len(linked), np.bool_)
    while left.any():
        reached = front = np.arange(len(left)) == left.argmax()
        while front.any():
            front = linked[front].any(axis=0) & ~reached
            reached = reached | front
        found.append(np.flatnonzero(reached))
        left &= ~reached
    return found
