"""The analysis: align the queries, add their distances, build the trees, read them, and count."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from sqlalchemy import Connection

from rio_db.formats.families import hmm
from rio_db.jobs import MatricesMissing, Session, Write
from rio_db.library import precompute, profiles
from rio_db.library.members import is_fragment
from rio_db.phylo.compiled import Distances, Floats, Ints
from rio_db.phylo.consensus import tree_support
from rio_db.phylo.distances import UNIT, Estimator
from rio_db.phylo.joining import neighbor_join
from rio_db.phylo.relations import count_relations
from rio_db.phylo.rooting import Reconciled, reconcile
from rio_db.phylo.species import index_species
from rio_db.phylo.substitution import encode
from rio_db.phylo.warnings import LIKELY, RootedTree, red_flag
from rio_db.species.tree import SpeciesTree, species_tree
from rio_db.store.library import families, matrices
from rio_db.store.queue.queue import Job
from rio_db.store.runs import forests
from rio_db.store.runs.forests import Findings, Forest

_BRANCH_WARNINGS = {1: ["long_branch"], 0: [], -1: ["short_branch"]}


@dataclass(frozen=True)
class Trees:
    """A forest, grown. Tree 0 is from the plain distances. The leaves are the members, then the queries."""

    member_ids: Ints
    species: Ints  # of each leaf, as a place in the species tree
    aligned: list[str]  # the queries
    distance: Floats  # (queries, leaves), plain
    paper: Reconciled
    overlap: Reconciled


class Reference:
    """One family, ready for queries."""

    def __init__(
        self, connection: Connection, family_id: int | None, compute_if_missing: bool = False
    ) -> None:
        family = families.one(connection, family_id)
        self._members = families.aligned_members(connection, family.id)
        stored = matrices.read(connection, family)
        if stored is None and not compute_if_missing:
            raise MatricesMissing
        self._matrices = stored or precompute.compute(family, self._members.rows)
        self._estimator = Estimator(family.model, self._matrices.positions)
        self._profile = hmm.from_bytes(families.aligner(connection, family.id))
        self._sequences = encode(self._members.rows)

    def grow(self, forest: Forest, tree: SpeciesTree) -> Trees:
        kept = np.delete(np.arange(len(self._sequences), dtype=np.int32), forest.left_out)
        aligned = profiles.align(self._profile, forest.residues)
        sequences = np.vstack([self._sequences[kept], encode(aligned)])
        added = self._estimator.rows(sequences, first=len(kept))
        children, lengths = neighbor_join(self._matrices.triangles, kept, added, len(sequences))
        species = tree.places(
            [self._members.species_ids[i] for i in kept] + [forest.species_id] * len(aligned)
        )
        paper, overlap = reconcile(children, lengths, index_species(tree.parents, species))
        member_ids = np.array(self._members.ids, np.int32)[kept]
        return Trees(member_ids, species, aligned, _square(added[0], len(kept), len(aligned)), paper, overlap)


def _square(rows: Distances, members: int, queries: int) -> Floats:
    """The queries' distances to all leaves, from their rows of a triangle."""
    distance = np.zeros((queries, members + queries))
    distance[np.tri(queries, members + queries, members - 1, np.bool_)] = rows
    distance[:, members:] += distance[:, members:].T.copy()
    return np.round(distance / UNIT, 4)


def _resampled(trees: Reconciled) -> Reconciled:
    return Reconciled(trees.children[1:], trees.lengths[1:], trees.duplication[1:])


def read_trees(trees: Trees, k: int) -> Findings:
    queries = np.arange(len(trees.member_ids), len(trees.species), dtype=np.int32)
    paper, overlap = _resampled(trees.paper), _resampled(trees.overlap)
    counts = (*count_relations(paper, queries, k), count_relations(overlap, queries, k).ortholog)
    ortholog, super_ortholog, ultra_paralog, neighbor, overlap_ortholog = (
        100 * c / len(paper.children) for c in counts
    )
    plain = RootedTree(trees.paper.children[0], trees.paper.lengths[0])
    warnings = []
    for row, query in enumerate(queries.tolist()):
        likely = np.flatnonzero(ortholog[row] >= LIKELY).astype(np.int32)
        found = list(_BRANCH_WARNINGS[plain.unusual_branch(query, likely)])
        if red_flag(ortholog[row], neighbor[row], trees.species != trees.species[query]):
            found.append("red_flag")
        if is_fragment(trees.aligned[row]):
            found.append("fragment")
        warnings.append(found)
    supports = ortholog, super_ortholog, ultra_paralog, neighbor, overlap_ortholog
    return Findings(
        trees.member_ids, *supports, trees.distance, warnings, round(tree_support(paper.children), 2)
    )


def analyse(session: Session, jobs: Sequence[Job]) -> Write:
    run_id, family_id = jobs[0].run_id, jobs[0].family_id
    with session.transaction() as connection:
        waiting = [
            f for f in forests.read(connection, [job.forest_id for job in jobs]).values() if not f.finished
        ]
        if not waiting:
            return lambda connection: None
        tree = session.keep("species tree", run_id, lambda: species_tree(connection))
        reference = session.keep("large", family_id, lambda: Reference(connection, family_id))
    return partial(forests.write, results=[(f, read_trees(reference.grow(f, tree), f.k)) for f in waiting])
