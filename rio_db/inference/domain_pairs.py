"""The evidence that a query and a member are orthologs. docs/confidence.md explains each term."""

from collections.abc import Iterator

import numpy as np

from rio_db.choices import SUPPORTS
from rio_db.inference.counting import Relatives
from rio_db.inference.models import Terms, excess, log_odds, percent
from rio_db.inference.query_trees import FamilyMembers, Trees
from rio_db.phylo.compiled import Floats
from rio_db.phylo.partings import partings
from rio_db.phylo.rooting import rootings
from rio_db.phylo.substitution import GAP

_TREES = 32  # a mean over roots varies less from tree to tree than a support does


def evidence(reference: FamilyMembers, trees: Trees, relatives: list[Relatives]) -> Iterator[Terms]:
    """For each query, the terms of its relatives."""
    leaves, sample = len(trees.leaves.tips), slice(1, 1 + _TREES)
    parted = partings(
        rootings(trees.overlap.children[sample], trees.overlap.lengths[sample], trees.species),
        leaves + np.arange(len(relatives), dtype=np.int32),
    )
    tips_by_species = np.bincount(reference.tip_species[trees.grove.attendance.present])
    forks = trees.species_tree.forks(trees.grove.forest.species_id)
    for row, found in enumerate(relatives):
        leaf, species = trees.leaves.of_tip[found.tips], reference.species_ids[found.members]
        nearest = np.full(len(forks), np.inf)
        np.minimum.at(nearest, reference.tip_species, found.tip_distances)
        before = np.full(forks.max() + 2, np.inf)
        np.minimum.at(before, forks + 1, nearest)
        shared = reference.filled[found.members] & np.packbits(trees.grove.sequences[row] != GAP)
        yield {
            "overlap_ortholog": log_odds(found.supports[:, SUPPORTS.index("overlap_ortholog")] / 100),
            "ortholog": log_odds(found.supports[:, SUPPORTS.index("ortholog")] / 100),
            "clean_parting": log_odds(parted.clean[row, leaf]),
            "stem": parted.stem[row, leaf],
            "species_beside": parted.log_species[row, leaf],
            "beyond_own_nearest": excess(found.distances, nearest[species]),
            "beyond_older_species": excess(found.distances, np.minimum.accumulate(before)[forks[species]]),
            "shared_columns": np.bitwise_count(shared).sum(axis=1) / reference.columns,
            "leaves": np.log(leaves),
            "copies": np.log(tips_by_species.sum() / np.count_nonzero(tips_by_species)),
        }


def confidences(reference: FamilyMembers, trees: Trees, relatives: list[Relatives]) -> Iterator[Floats]:
    """A member of the query's own species is never its ortholog."""
    for found, terms in zip(relatives, evidence(reference, trees, relatives), strict=True):
        yield percent("domain", terms) * (
            reference.species_ids[found.members] != trees.grove.forest.species_id
        )
