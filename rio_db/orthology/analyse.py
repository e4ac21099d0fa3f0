"""The job that analyses a batch of one family's forests."""

from collections.abc import Sequence
from functools import partial

from sqlalchemy import Connection

from rio_db.jobs import Session, Write
from rio_db.orthology.counting import findings
from rio_db.orthology.reference import Reference
from rio_db.species.tree import species_tree
from rio_db.store.queue.queue import Job
from rio_db.store.runs import findings as stored
from rio_db.store.runs import forests


def analyse(session: Session, jobs: Sequence[Job]) -> Write:
    with session.transaction() as connection:
        batch = forests.read(connection, [job.forest_id for job in jobs]).values()
        if not (waiting := [forest for forest in batch if not forest.finished]):
            return lambda connection: None
        tree = session.keep("species tree", jobs[0].run_id, lambda: species_tree(connection))
        key = waiting[0].family_id, waiting[0].method
        reference = session.keep("large", key, partial(Reference, connection, *key))
    groves = [grove for forest in waiting for grove in reference.groves(forest)]
    grown = reference.grow_all(groves, tree, session.transaction)
    found = [each for trees in grown for each in findings(reference, trees)]

    def write(connection: Connection) -> None:
        stored.write(connection, reference.family.id, found)
        reference.matrices.save(connection)  # last, because others must wait for it

    return write
