"""The queue and its workers, with sessions that take turns in an order that the test chooses."""

from contextlib import ExitStack
from dataclasses import dataclass

import pytest
from sqlalchemy import Connection

from rio_db.store.connection import Store
from rio_db.store.queue import queue, workers
from rio_db.store.queue.queue import Scope
from rio_db.store.statements import Lock, execute, lock

RUN = 1


@dataclass
class Worker:
    session: Connection
    id: int

    def claim(self, commit=True):
        jobs = queue.claim(self.session, self.id, RUN, Scope())
        if commit:
            self.session.commit()
        return jobs

    def finish(self, jobs):
        with self.session.begin():
            return queue.finish(self.session, self.id, jobs)


@pytest.fixture
def hire(demo_url):
    with ExitStack() as stack:

        def hire(lease=3600):
            session = stack.enter_context(Store(demo_url).connect())
            with session.begin():
                execute(session, "SET lock_timeout = '20s'")
                return Worker(session, workers.register(session, "pool", lease))

        yield hire


@pytest.fixture
def reopen(demo):
    def reopen(which):
        demo.sql(f"UPDATE store.job SET status = 'pending' WHERE owner_id = {RUN} AND ({which})", write=True)

    return reopen


def test_stages_come_in_order_and_batches_are_of_one_family(hire, reopen):
    reopen("true")
    first, second, kinds = hire(), hire(), []
    while jobs := first.claim():
        assert len({(job.kind, job.family_id) for job in jobs}) == 1
        kinds.append(jobs[0].kind)
        if jobs[0].kind in ("scan", "plan"):
            assert second.claim() == []
        assert first.finish(jobs) == {job.id for job in jobs}
    assert list(dict.fromkeys(kinds)) == ["scan", "plan", "analyse", "summarise", "call"]
    assert kinds.count("analyse") < 20
    assert queue.open_queues(first.session, Scope()) == []


def test_a_worker_that_was_struck_off_cannot_finish(hire, reopen, demo):
    reopen("kind = 'scan'")
    late, other = hire(lease=0), hire()
    jobs = late.claim()
    with late.session.begin():  # a worker does not end its own session, so it is still there to try
        workers.reap(late.session, blame=True)
    [again] = other.claim()
    assert (again.id, again.failures) == (jobs[0].id, 1)
    assert late.finish(jobs) == set()
    assert [worker.jobs for worker in demo.status().workers] == [1]


def test_a_worker_frozen_as_it_renews_is_struck_off_even_during_a_delete(hire, reopen, demo_url):
    reopen("kind = 'scan'")
    frozen, other = hire(), hire()
    frozen.claim()
    with Store(demo_url).connect() as renewing, Store(demo_url).begin() as deleting:
        workers.renew(renewing, frozen.id, lease=0)
        lock(deleting, Lock.RESULTS)
        with other.session.begin():
            assert workers.reap(other.session, blame=True) == 1
    frozen.session.invalidate()
    assert other.claim()


def test_progress_tells_the_rate_and_the_time_left(hire, demo):
    demo.sql(
        """UPDATE store.job SET cost = 1, started_at = now() - interval '10s', finished_at = now();
           UPDATE store.job SET status = 'pending'
           WHERE id IN (SELECT id FROM store.job WHERE kind = 'analyse' AND owner_id = 1 LIMIT 11)""",
        write=True,
    )
    held = len(hire().claim())
    [stage] = [stage for stage in demo.status().stages if stage.done < stage.jobs]
    assert (stage.stage, stage.done, stage.running, stage.pending) == ("analyse", 50, held, 11 - held)
    assert (stage.jobs_per_second, stage.seconds_left) == pytest.approx((5, 2.2))
    assert demo.run("demo-ARATH").info().status == "running"
