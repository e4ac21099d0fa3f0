"""From confidences to calls: which pairs count, and how each is related."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rio_db.phylo.compiled import Bools, Ints

LEAST = 5  # the confidence from which a pair, of domains or of proteins, counts at all


def relation(rivals_of_other: NDArray[np.integer], rivals_of_one: NDArray[np.integer]) -> NDArray[np.int8]:
    """1:1, 1:n, n:1 or n:m, counted from 1.

    A gene's rivals are the further genes of its proteome that are likely orthologs of its partner.
    """
    return np.array(1 + (rivals_of_other > 0) + 2 * (rivals_of_one > 0), np.int8)


def relations(likely: Bools, proteome: Ints) -> NDArray[np.int8]:
    """Of each two genes of a family."""
    rivals = by_proteome(np.add, likely.astype(np.int16), proteome) - likely
    return relation(rivals, rivals.T)


def by_proteome(reduce: np.ufunc, values: NDArray[Any], proteome: Ints) -> NDArray[Any]:
    """Each cell of a (genes, genes) table becomes that of its row over the whole proteome of its column."""
    _, own, sizes = np.unique(proteome, return_inverse=True, return_counts=True)
    side_by_side = values[:, np.argsort(own, kind="stable")]
    return reduce.reduceat(side_by_side, sizes.cumsum() - sizes, axis=1, dtype=values.dtype)[:, own]
