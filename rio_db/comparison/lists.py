"""Sharing lists of orthologs. Pairs are the square of the answer, but most of a group have the same ones."""

import numpy as np
from numpy.typing import NDArray

from rio_db.phylo.compiled import Ints, kernel

Cells = NDArray[np.int16]

UNSET = -1


@kernel
def shared_lists(table: Cells) -> tuple[Ints, Cells]:
    """For each row of a square table, the first that it can share a list with; and those rows' lists.

    A cell that is `UNSET`, as those of a gene's own proteome are, agrees with any value.
    """
    holder_of, holders, lists = np.empty(len(table), np.int32), [0], table.copy()
    for row in range(len(table)):
        holder_of[row] = row
        for holder in holders:
            for column in range(len(table)):
                own, listed = table[row, column], lists[holder, column]
                if own != listed and own != UNSET and listed != UNSET:
                    break
            else:
                holder_of[row] = holder
                break
        if holder_of[row] == row and row:
            holders.append(row)
        for column in range(len(table)):
            lists[holder_of[row], column] = max(lists[holder_of[row], column], table[row, column])
    return holder_of, lists
