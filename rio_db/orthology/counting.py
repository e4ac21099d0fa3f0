"""Reading grown trees: each leaf's supports, and from those each member's."""

from collections.abc import Iterator

import numpy as np

from rio_db.choices import SUPPORTS
from rio_db.library.members import is_fragment
from rio_db.orthology.reference import Reference, Trees, in_substitutions
from rio_db.phylo.compiled import Bools, Floats, Indices, Ints, Residues
from rio_db.phylo.consensus import tree_support
from rio_db.phylo.relations import count_relations
from rio_db.phylo.rooting import Reconciled
from rio_db.phylo.similarity import nearest_of_each, remoteness
from rio_db.phylo.warnings import LIKELY, RootedTree, red_flag
from rio_db.store.runs.findings import Finding

_BRANCH_WARNINGS = {1: ["long_branch"], 0: [], -1: ["short_branch"]}
_ORTHOLOG, _SUPER_ORTHOLOG, _ULTRA_PARALOG, _NEIGHBOR, _ = range(len(SUPPORTS))
_BETWEEN_SPECIES = np.array([name.endswith("ortholog") for name in SUPPORTS])


def leaf_supports(trees: Trees) -> Floats:
    """Percentages of the resampled trees, (queries, leaves, SUPPORTS)."""
    queries = np.arange(len(trees.leaves.tips), len(trees.species.of_gene), dtype=np.int32)
    paper, overlap, k = _resampled(trees.paper), _resampled(trees.overlap), trees.grove.forest.k
    mixed = trees.species.degree[trees.species.of_gene] > 0
    counts = (*count_relations(paper, queries, k, mixed), count_relations(overlap, queries, k).ortholog)
    return 100 * np.stack(counts, axis=-1) / len(paper.children)


def _resampled(trees: Reconciled) -> Reconciled:
    return Reconciled(trees.children[1:], trees.lengths[1:], trees.duplication[1:])


def findings(reference: Reference, trees: Trees) -> Iterator[Finding]:
    grove, first_query = trees.grove, len(trees.leaves.tips)
    analysis_ids = [grove.forest.analysis_ids[query] for query in grove.queries]
    agreement = round(tree_support(trees.paper.children[1:]), 2)
    plain = RootedTree(trees.paper.children[0], trees.paper.lengths[0])
    for row, by_leaf in enumerate(leaf_supports(trees)):
        members, supports = _member_supports(reference, trees, by_leaf)
        tips = trees.grove.attendance.tip_of[members]
        distances, outsiders = _measure(reference, trees, row, tips)
        among = np.column_stack([by_leaf[:, [_ULTRA_PARALOG, _NEIGHBOR]], trees.distance[row]])[first_query:]
        yield Finding(
            grove.forest.id,
            analysis_ids[row],
            members,
            supports,
            distances[tips],
            reference.member_ids[reference.outline.rows[outsiders]],
            distances[outsiders],
            [
                (other, paralog, neighbor, distance)
                for other, (paralog, neighbor, distance) in zip(analysis_ids, among.tolist(), strict=True)
                if paralog or neighbor
            ],
            _warnings(trees, plain, row, by_leaf),
            agreement,
        )


def _member_supports(reference: Reference, trees: Trees, by_leaf: Floats) -> tuple[Indices, Floats]:
    """The members with any support, and their supports.

    A member has its leaf's, but for those that its own species rules out. With a second tip of that species
    in the leaf, there is a duplication on the way to it, so it is no super-ortholog.
    """
    tip_of, leaf_of = trees.grove.attendance.tip_of, trees.leaves.of_tip
    is_supported = np.append(np.append(by_leaf.any(axis=1), False)[leaf_of], False)  # -1 finds the False
    members = np.flatnonzero(is_supported[tip_of])
    supports = by_leaf[leaf_of[tip_of[members]]]
    own_species = reference.species_ids[members] == trees.grove.forest.species_id
    supports[own_species] *= ~_BETWEEN_SPECIES
    supports[:, _ULTRA_PARALOG] *= own_species
    supports[:, _SUPER_ORTHOLOG] *= trees.alone[tip_of[members]]
    left = supports.any(axis=1)
    return members[left], supports[left]


def _measure(reference: Reference, trees: Trees, row: int, supported: Ints) -> tuple[Floats, Indices]:
    """The distances of the tips that need one, and each species' nearest tip without support."""
    tips, query = reference.outline.tips, trees.grove.sequences[row]
    distances = np.full(len(tips), np.inf)
    distances[trees.leaves.tips] = trees.distance[row, : len(trees.leaves.tips)]
    outside = trees.grove.attendance.present.copy()
    outside[supported] = False
    if reference.outline.guide:
        wanted = _wanted(reference, query, supported, outside) & np.isinf(distances)
        distances[wanted] = in_substitutions(reference.matrices.estimator().plain(query, tips[wanted]))
    outsiders = nearest_of_each(reference.tip_species, np.where(outside, distances, np.inf))
    return distances, outsiders[np.argsort(distances[outsiders], kind="stable")]


def _wanted(reference: Reference, query: Residues, supported: Ints, outside: Bools) -> Bools:
    """To measure every tip would cost too much, so each species' outsider is picked by a rougher measure."""
    wanted = np.zeros(len(outside), np.bool_)
    wanted[supported] = True
    away = np.where(outside, remoteness(reference.outline.tips, query), np.inf)
    wanted[nearest_of_each(reference.tip_species, away)] = True
    return wanted


def _warnings(trees: Trees, plain: RootedTree, row: int, by_leaf: Floats) -> list[str]:
    query, species = len(trees.leaves.tips) + row, trees.species.of_gene
    likely = np.flatnonzero(by_leaf[:, _ORTHOLOG] >= LIKELY).astype(np.int32)
    found = list(_BRANCH_WARNINGS[plain.unusual_branch(query, likely)])
    if red_flag(by_leaf[:, _ORTHOLOG], by_leaf[:, _NEIGHBOR], species != species[query]):
        found.append("red_flag")
    if is_fragment(trees.grove.aligned[row]):
        found.append("fragment")
    return found
