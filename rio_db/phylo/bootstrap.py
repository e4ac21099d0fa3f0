"""Resampling an alignment's columns."""

import numpy as np

from rio_db.phylo.compiled import Ints


def draw_positions(columns: int, replicates: int, seed: int) -> Ints:
    """The columns of each replicate, (1 + replicates, columns). Replicate 0 is the plain alignment.

    The draws come straight from the bit generator, whose stream numpy keeps fixed between versions.
    """
    drawn = np.random.PCG64(seed).random_raw((replicates, columns)) % np.uint64(columns)
    return np.vstack([np.arange(columns), drawn.astype(np.int64)]).astype(np.int32)


def column_counts(positions: Ints) -> Ints:
    """How often each replicate holds each column, in the shape of `positions`."""
    return np.array([np.bincount(row, minlength=len(row)) for row in positions], np.int32)
