"""Function calls for a block of a run's proteins."""

from collections.abc import Sequence
from functools import partial

from rio_db.pipeline.jobs import Session, Write
from rio_db.store import calls
from rio_db.store.queue import Job


def call(session: Session, jobs: Sequence[Job]) -> Write:
    [job] = jobs
    return partial(calls.call_families, run_id=job.run_id, first=job.first_protein, end=job.end_protein)
