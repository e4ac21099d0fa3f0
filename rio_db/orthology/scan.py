"""The job that searches a block of proteins with a block of profiles."""

from collections.abc import Sequence
from functools import partial

from rio_db.formats.families import hmm
from rio_db.homology.domains import Targets
from rio_db.jobs import Session, Write
from rio_db.store.library import families
from rio_db.store.queue.queue import Job
from rio_db.store.runs import domains, runs


def scan(session: Session, jobs: Sequence[Job]) -> Write:
    [job] = jobs
    span = job.run_id, job.first, job.end
    with session.transaction() as connection:
        targets = session.keep("large", span, lambda: Targets(runs.sequences(connection, *span)))
        finders = families.finders(connection, job.family_ids or [])
    hits = [hit for family_id, stored in finders for hit in targets.search(hmm.from_bytes(stored), family_id)]
    return partial(domains.add_hits, run_id=job.run_id, hits=hits)
