"""Growing a forest: align the queries, find their leaves, add their distances, join, and root."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from sqlalchemy import Connection

from rio_db.formats.families import hmm
from rio_db.homology import profiles
from rio_db.inference.query_trees import FamilyMembers, Grove, Trees, in_substitutions
from rio_db.jobs import Connect
from rio_db.library.neighborhoods import Matrices, read_outline
from rio_db.library.precompute import matrices_at_once
from rio_db.phylo.compiled import Bools, Distances, Floats
from rio_db.phylo.joining import neighbor_join
from rio_db.phylo.outline import Attendance, Leaves, Outline
from rio_db.phylo.rooting import reconcile
from rio_db.phylo.similarity import leaders, remoteness
from rio_db.phylo.species import SpeciesIndex, index_species, merge_genes
from rio_db.phylo.substitution import encode
from rio_db.species.tree import SpeciesTree
from rio_db.store.library import families
from rio_db.store.library.matrices import Matrix
from rio_db.store.runs.forests import Forest

METHOD = 4  # raise it with any change to what an analysis finds, so that no run reuses the old rows
_EVERY_MEMBER_A_LEAF = 1  # the method of release 1.0.0, whose runs must still resume and be drawn
STRAYS = 1 / 6  # in a graded tree: see `reconcile`. A third makes LDH an ortholog of cytosolic MDH.


def is_outdated(method: int) -> bool:
    """Whether its trees can still be grown, but its confidence is a model's that is no longer here."""
    return method not in (_EVERY_MEMBER_A_LEAF, METHOD)


class Reference(FamilyMembers):
    """One family, ready for queries."""

    def __init__(self, connection: Connection, family_id: int, method: int) -> None:
        self.family = families.one(connection, family_id)
        members = families.aligned_members(connection, family_id)
        if method == _EVERY_MEMBER_A_LEAF:
            outline = Outline.of_every_member(encode(members.rows))
        else:
            outline = read_outline(connection, self.family, members)
        self.matrices = Matrices(self.family, outline)
        super().__init__(outline, np.array(members.species_ids, np.int32), self.matrices.estimator)
        self.estimates_confidence = method != _EVERY_MEMBER_A_LEAF
        self.member_ids = np.array(members.ids, np.int32)
        self._profile = hmm.from_bytes(families.aligner(connection, family_id))
        self._without_species: tuple[list[int], Attendance] = [], self.outline.everyone
        self._index: tuple[bytes, SpeciesIndex] | None = None

    def _attendance(self, forest: Forest) -> Attendance:
        if self._without_species[0] != forest.excluded_species:
            excluded = np.flatnonzero(np.isin(self.species_ids, forest.excluded_species))
            self._without_species = (
                forest.excluded_species,
                self.outline.without(self.outline.everyone, excluded),
            )
        return self.outline.without(self._without_species[1], np.array(forest.left_out, np.intp))

    def groves(self, forest: Forest) -> list[Grove]:
        """A query goes to the neighborhood of its nearest member, or along with a query that is nearer."""
        aligned = profiles.align(self._profile, forest.residues)
        sequences = encode(aligned)
        attendance, tips = self._attendance(forest), np.zeros(len(aligned), np.int32)
        if self.outline.guide:
            absent, gaps = ~attendance.present, np.empty(len(aligned))
            for query, sequence in enumerate(sequences):
                away = remoteness(self.outline.tips, sequence) + absent
                tips[query], gaps[query] = away.argmin(), away.min()
            tips = tips[leaders(sequences, gaps)]
        together = defaultdict(list)
        for query, tip in enumerate(tips.tolist()):
            together[self.outline.neighborhood_of(tip)].append(query)
        return [
            Grove(
                forest,
                attendance,
                queries,
                [aligned[query] for query in queries],
                sequences[queries],
                neighborhood,
            )
            for neighborhood, queries in together.items()
        ]

    def grow_all(self, groves: Iterable[Grove], tree: SpeciesTree, connect: Connect) -> Iterator[Trees]:
        """A few neighborhoods at a time, whose matrices are read together, but do not fill the memory."""
        by_neighborhood = defaultdict(list)
        for grove in groves:
            by_neighborhood[grove.neighborhood].append(grove)
        numbers, count = sorted(by_neighborhood), matrices_at_once(self.family)
        for start in range(0, len(numbers), count):
            leaves = {number: self.outline.leaves(number) for number in numbers[start : start + count]}
            wanted = {number: self.outline.rows[own.tips] for number, own in leaves.items()}
            with connect() as connection:
                self.matrices.read(connection, wanted)
            for number, matrix in self.matrices.get(wanted).items():
                for grove in by_neighborhood[number]:
                    yield self.grow(grove, leaves[number], matrix, tree)

    def grow(self, grove: Grove, graded: Leaves, matrix: Matrix, tree: SpeciesTree) -> Trees:
        """`graded` are the neighborhood's leaves, whose distances the matrix has."""
        leaves, stored = self.outline.attending(graded, grove.attendance)
        kept = matrix.members.searchsorted(self.outline.rows[leaves.tips[:stored]]).astype(np.int32)
        sequences = np.vstack([self.outline.tips[leaves.tips], grove.sequences])
        added = self.matrices.estimator(matrix).rows(sequences, first=stored)
        children, lengths = neighbor_join(matrix.triangles, kept, added, len(sequences))
        species, alone = self._species(grove, leaves, tree)
        paper, overlap = reconcile(children, lengths, species, strays=STRAYS if self.outline.guide else 0.0)
        distance = _square(added[0], len(leaves.tips), len(grove.queries))
        return Trees(grove, leaves, tree, species, alone, distance, paper, overlap)

    def _species(self, grove: Grove, leaves: Leaves, tree: SpeciesTree) -> tuple[SpeciesIndex, Bools]:
        """A leaf has the species of all of its tips."""
        tips, queries = len(self.tip_species), len(grove.queries)
        genes = np.append(self.tip_species, np.full(queries, grove.forest.species_id, np.int32))
        leaf_of = np.append(leaves.of_tip, len(leaves.tips) + np.arange(queries, dtype=np.int32))
        present = np.flatnonzero(np.bincount(genes[leaf_of >= 0]))
        key = tree.parents.tobytes() + present.tobytes()
        if self._index is None or self._index[0] != key:
            self._index = key, index_species(tree.parents, tree.places(present.tolist()))
        numbers = np.zeros(genes.max() + 1, np.int32)
        numbers[present] = range(len(present))
        merged, alone = merge_genes(self._index[1], numbers[genes], leaf_of, len(leaves.tips) + queries)
        return merged, alone[:tips]


def _square(rows: Distances, members: int, queries: int) -> Floats:
    """The queries' distances to all leaves, from the last rows of a triangle."""
    cells = np.tri(queries, members + queries, members - 1, np.bool_)
    distance = np.zeros(cells.shape)
    distance[cells] = rows[-np.count_nonzero(cells) :]
    distance[:, members:] += distance[:, members:].T.copy()
    return in_substitutions(distance)
