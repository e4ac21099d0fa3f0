"""Choosing which members of a family to keep under `--max-members`."""

import numpy as np

from rio_db.phylo.compiled import Bools, Ints, Residues
from rio_db.phylo.similarity import differences, most_diverse

_FEWEST_SPECIES = 4  # no species gets more than its share of so many, until all have had their turn
_UNREVIEWED = 0.25  # the weight of an unreviewed member, where a reviewed one has 1


def prune(sequences: Residues, species: Ints, reviewed: Bools, most: int) -> Ints:
    """The rows to keep, ascending: `most` of them, or all.

    Species are taken whole, because a missing paralog hides a duplication. Each in turn is the one whose
    members differ most, on average, from the nearest member kept so far, so a crowded clade comes last. A
    species that does not fit gives its most diverse members, and may give more if room is left at the end.
    """
    if len(sequences) <= most:
        return np.arange(len(sequences), dtype=np.int32)
    weights = np.where(reviewed, 1.0, _UNREVIEWED)
    _, species_of, sizes = np.unique(species, return_inverse=True, return_counts=True)
    share = max(most // _FEWEST_SPECIES, 1)
    apart = np.ones(len(sequences))
    waiting = np.ones(len(sizes), np.bool_)
    kept: list[int] = []
    while len(kept) < most and waiting.any():
        novelty = np.bincount(species_of, apart * weights) / sizes
        best = np.argmax(np.where(waiting, novelty, -1))
        waiting[best] = False
        rows = np.flatnonzero(species_of == best)
        for row in rows[most_diverse(sequences[rows], min(share, most - len(kept)), weights[rows])]:
            kept.append(row)
            np.minimum(apart, differences(sequences, sequences[row]), out=apart)
    apart[kept] = -1
    kept += most_diverse(sequences, most - len(kept), weights, apart)
    return np.array(sorted(kept), np.int32)
