"""The job that makes the function calls of a block of a run's proteins."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

from rio_db.pipeline.consensus import Donor
from rio_db.pipeline.jobs import Session, Write
from rio_db.pipeline.ladder import LEAST_SUPPORT
from rio_db.pipeline.lineages import Lineages
from rio_db.pipeline.terms import Hierarchy
from rio_db.pipeline.transfer import Transfer
from rio_db.store import calls, donors, species
from rio_db.store.queue import Job


def call(session: Session, jobs: Sequence[Job]) -> Write:
    [job] = jobs
    with session.transaction() as connection:
        if (scope := calls.scope(connection, job.run_id)) is None:
            return lambda _: None
        hierarchy = session.keep(
            "ontology", scope.annotation_version, lambda: Hierarchy(donors.ontology(connection))
        )
        transfer = Transfer(hierarchy, Lineages(species.read_nodes(connection)), scope.species_id)
        domains = calls.domains(connection, scope.run_id, job.first_protein, job.end_protein)
        related = calls.relatives(
            connection, {d.analysis_id for d in domains if d.analysis_id}, LEAST_SUPPORT
        )
        ids = {relative.member_id for relatives in related.values() for relative in relatives}
        members = donors.members(connection, ids, scope.evidence, scope.excluded_evidence)
    known = {member.id: Donor.of(member, hierarchy) for member in members}
    rows = []
    for _, own in groupby(domains, lambda domain: domain.protein_id):
        rows += transfer.calls(
            [
                (
                    d,
                    [
                        (r, known[r.member_id])
                        for r in related.get(d.analysis_id or 0, ())
                        if r.member_id in known
                    ],
                )
                for d in own
            ]
        )
    return partial(
        calls.replace, rows=rows, run_id=scope.run_id, first=job.first_protein, end=job.end_protein
    )
