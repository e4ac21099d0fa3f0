"""Choosing which members of an oversized family to keep."""

import numpy as np

from rio_db.phylo.compiled import Bools, Ints, Residues
from rio_db.phylo.similarity import most_diverse
from rio_db.phylo.species import index_species

_FEWEST_SPECIES = 4  # no species may fill more than its share of so many


def prune(sequences: Residues, species: Ints, reviewed: Bools, parents: Ints, most: int) -> Ints:
    """The rows to keep, ascending. `species` are leaves of the tree that `parents` gives in preorder.

    Species are taken whole, because a missing paralog hides a duplication. Each in turn is the one that
    adds the most: far in the species tree from those taken, and with many reviewed members.
    """
    if len(sequences) <= most:
        return np.arange(len(sequences), dtype=np.int32)
    index = index_species(parents, species)
    present, counts = np.unique(index.of_gene, return_counts=True)
    weights = np.where(reviewed, 1.0, 0.25)
    worth = np.bincount(index.of_gene, weights)[present]
    novelty = np.ones(len(present))
    share = max(most // min(len(present), _FEWEST_SPECIES), 1)
    kept: list[int] = []
    while len(kept) < most and novelty.max() > 0:
        best = int(np.argmax(novelty * worth))
        rows = np.flatnonzero(index.of_gene == present[best])
        room = min(share, most - len(kept))
        kept += list(
            rows if counts[best] <= room else rows[most_diverse(sequences[rows], room, weights[rows])]
        )
        shared = index.depth[index.ancestor[present[best], present]]
        novelty = np.minimum(novelty, 1 - shared / np.maximum(index.depth[present], 1))
        novelty[best] = 0
    return np.array(sorted(kept), np.int32)
