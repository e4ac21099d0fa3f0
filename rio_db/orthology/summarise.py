"""The job that draws the conclusions that need a whole run: orthologous proteins, and new subfamilies."""

from collections.abc import Sequence
from functools import partial

from rio_db.inference import pooling
from rio_db.inference.novelty import novelties
from rio_db.inference.relations import LEAST
from rio_db.jobs import Session, Write
from rio_db.store.queue.queue import Job
from rio_db.store.runs import summaries
from rio_db.store.statements import read_one_snapshot


def summarise(session: Session, jobs: Sequence[Job]) -> Write:
    run_id = jobs[0].owner_id
    with session.transaction() as connection:
        read_one_snapshot(connection)
        diverged = summaries.diverged_domains(connection, run_id)
        members = summaries.members(connection, run_id)
        pairs = pooling.protein_pairs(summaries.domain_pairs(connection, run_id, members, LEAST), members)
    return partial(summaries.replace, run_id=run_id, pairs=pairs, novelty=novelties(diverged))
