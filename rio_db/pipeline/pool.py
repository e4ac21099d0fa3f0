"""Keeping a crew of workers at it until the work is done, and leaving no claim behind."""

import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Protocol

from rio_db.errors import ConnectionLostError, DatabaseError
from rio_db.pipeline.orders import Orders
from rio_db.results import Progress
from rio_db.store import queue, status, workers

_REPORT_EVERY = 0.5


class Crew(Protocol):
    """Workers, wherever they run."""

    def tend(self, seconds: float) -> bool:
        """Wait for up to so long, and replace the workers that died. False once the work is done."""


def supervise(
    orders: Orders,
    crew: Callable[[Orders], AbstractContextManager[Crew]],
    progress: Callable[[Progress], None],
    revive_server: Callable[[], None],
    over: threading.Event | None = None,
) -> None:
    with orders.store.begin() as connection:
        workers.reap(connection, blame=False)  # a killed command is no fault of its jobs
        queues = queue.open_queues(connection, orders.scope)
    try:
        with crew(orders) as working:
            while working.tend(max(_REPORT_EVERY, 50 * _report(orders, queues, progress))):
                if over and over.is_set():
                    break
                revive_server()
        _report(orders, queues, progress)
    finally:
        with suppress(DatabaseError), orders.store.begin() as connection:
            workers.dismiss(connection, orders.pool)


def _report(orders: Orders, queues: list[int], progress: Callable[[Progress], None]) -> float:
    """Report each stage that has begun. Returns the seconds that the counting took, to space it out."""
    with suppress(ConnectionLostError), orders.store.begin() as connection:
        started = time.monotonic()
        stages = status.tally(connection, queues, orders.scope)
        seconds = min(time.monotonic() - started, 0.1)
        for stage in stages:
            if stage.done or stage is stages[0]:
                progress(stage)
        return seconds
    return 0
