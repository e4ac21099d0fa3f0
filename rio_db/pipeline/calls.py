"""The job that makes the function calls of a block of a run's proteins."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import groupby

from sqlalchemy import Connection

from rio_db.pipeline.attribution import Repertoire
from rio_db.pipeline.consensus import Donor
from rio_db.pipeline.jobs import Session, Write
from rio_db.pipeline.ladder import LEAST_SUPPORT
from rio_db.pipeline.lineages import Lineages
from rio_db.pipeline.terms import Hierarchy
from rio_db.pipeline.transfer import Transfer
from rio_db.store import calls, donors, species
from rio_db.store.calls import CallScope
from rio_db.store.queue import Job


def call(session: Session, jobs: Sequence[Job]) -> Write:
    [job] = jobs
    with session.transaction() as connection:
        if (scope := calls.scope(connection, job.run_id)) is None:
            return lambda _: None
        key = scope.run_id, scope.annotation_version
        library = session.keep("calls", key, partial(_Library, connection, scope))
        domains = calls.domains(connection, scope.run_id, job.first_protein, job.end_protein)
        analyses = {domain.analysis_id for domain in domains if domain.analysis_id}
        relatives = calls.relatives(connection, analyses, LEAST_SUPPORT)
        known = library.donors(connection, {r.member_id for rs in relatives.values() for r in rs}, scope)
        family_ids = {domain.family_id for domain in domains}.union(*(d.family_ids for d in known.values()))
        library.learn(connection, family_ids, scope)
    rows = [
        row
        for _, own in groupby(domains, lambda domain: domain.protein_id)
        for row in library.transfer.calls(list(own), relatives, known)
    ]
    return lambda connection: calls.replace(
        connection, scope.run_id, job.first_protein, job.end_protein, rows
    )


class _Library:
    """What a worker keeps of the annotations from one of a run's blocks to the next.

    The run's excluded species have no part in any of it.
    """

    def __init__(self, connection: Connection, scope: CallScope) -> None:
        self._hierarchy = Hierarchy(donors.ontology(connection))
        self._family_ids = donors.run_families(connection, scope.run_id)
        self._repertoires: dict[int, Repertoire] = {}
        lineages = Lineages(species.read_nodes(connection))
        kingdom = lineages.kingdom_of(scope.species_id) - set(scope.excluded_species)
        seen = self._hierarchy.closure(donors.terms_seen(connection, scope.run_id, kingdom))
        self.transfer = Transfer(scope.species_id, lineages, self._hierarchy, self._repertoires, seen)

    def donors(self, connection: Connection, member_ids: set[int], scope: CallScope) -> dict[int, Donor]:
        return {
            member.id: Donor.of(member, self._hierarchy)
            for member in donors.members(connection, member_ids, scope.evidence, scope.excluded_evidence)
        }

    def learn(self, connection: Connection, family_ids: set[int], scope: CallScope) -> None:
        """Have these families' repertoires. Those of families that the run does not use are empty."""
        new = family_ids - self._repertoires.keys()
        term_sets = defaultdict(list)
        for found in donors.term_sets(connection, new & self._family_ids, scope.excluded_species):
            term_sets[found.family_id].append(found)
        self._repertoires |= {i: Repertoire.of(term_sets[i], self._hierarchy) for i in new}
