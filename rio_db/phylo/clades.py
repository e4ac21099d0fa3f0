"""A rooted tree with a proteome at each leaf. Its nodes are the clades, numbered in preorder."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rio_db.phylo.compiled import Ints


class Clades:
    def __init__(self, parents: Sequence[int], leaves: Sequence[int]) -> None:
        """The root's parent is -1. `leaves` has each proteome's node."""
        self.parents, self.leaves = np.array(parents, np.int32), np.array(leaves, np.int32)
        self.children: list[list[int]] = [[] for _ in parents]
        self.paths = [[0]]  # from the root to each
        for clade, parent in enumerate(parents[1:], 1):
            self.children[parent].append(clade)
            self.paths.append([*self.paths[parent], clade])

    @cached_property
    def lineages(self) -> Ints:
        """(proteomes, levels): its clade at each depth, and then its leaf again, at least once."""
        levels = 1 + max(map(len, self.paths))
        return np.array([(self.paths[leaf] + [leaf] * levels)[:levels] for leaf in self.leaves], np.int32)

    @cached_property
    def forks(self) -> Ints:
        """(proteomes, proteomes): the depth of the last clade that has both."""
        shared = np.array([(self.lineages == own).sum(axis=1) for own in self.lineages], np.int32)
        np.fill_diagonal(shared, [len(self.paths[leaf]) for leaf in self.leaves])
        return shared - 1

    @cached_property
    def held(self) -> list[list[int]]:
        """Each clade's proteomes."""
        found: list[list[int]] = [[] for _ in self.parents]
        for proteome, leaf in enumerate(self.leaves):
            for clade in self.paths[leaf]:
                found[clade].append(proteome)
        return found

    def only(self, kept: Sequence[bool]) -> "Clades":
        """Without the other inner clades, whose children go to their parents."""
        parents, moved = [-1], [0]
        for clade, parent in enumerate(self.parents[1:].tolist(), 1):
            if stays := kept[clade] or not self.children[clade]:
                parents.append(moved[parent])
            moved.append(len(parents) - 1 if stays else moved[parent])
        return Clades(parents, [moved[leaf] for leaf in self.leaves])
