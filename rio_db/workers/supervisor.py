"""Keeping a pool of workers at it until the work is done, and leaving no claim behind."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from typing import Protocol
from uuid import uuid4

from rio_db.errors import ConnectionLostError, DatabaseError, RioError
from rio_db.results import Progress
from rio_db.store.connection import Store
from rio_db.store.queue import queue, workers
from rio_db.store.queue.queue import Scope
from rio_db.store.reading import status

_LOOK_EVERY = 0.5  # seconds; longer for a queue that is slow to count
_GRACE = 2  # looks at an empty queue, in which workers can leave by themselves with their logs delivered


def _lease() -> float:
    setting = os.environ.get("RIO_DB_LEASE", "60")
    if not setting.isdecimal() or not 1 <= int(setting) <= 10**6:
        raise RioError(f"RIO_DB_LEASE is {setting!r}. Set it to a whole number of seconds, from 1 up.")
    return int(setting)


@dataclass(frozen=True)
class WorkerConfig:
    """What a worker is told when it starts. It is all that a worker needs: there are no shared files."""

    store: Store
    scope: Scope
    stay: bool = False  # wait for more when the queue is empty
    lease: float = field(default_factory=_lease)  # the seconds of silence after which its jobs are taken away
    pool: str = field(default_factory=lambda: uuid4().hex)


class WorkerPool(Protocol):
    """Workers, wherever they run."""

    def keep_running(self, seconds: float) -> bool:
        """Wait for up to so long, and replace the workers that died. False once the work is done."""


def broken_worker(error: BaseException) -> RioError:
    """For an error that stopped a worker outside any job."""
    cause = f"{type(error).__name__}: {error}".splitlines()[0]
    return RioError(f"A worker failed ({cause}). Run the command again with -v for the details.")


def supervise(
    config: WorkerConfig,
    start_pool: Callable[[WorkerConfig], AbstractContextManager[WorkerPool]],
    progress: Callable[[Progress], None],
    revive_server: Callable[[], None],
    over: threading.Event | None = None,
) -> None:
    """Have the pool work until nothing is left in the scope, or until `over` is set."""
    with config.store.begin() as connection:
        workers.reap(connection, blame=False)  # a killed command is no fault of its jobs
        watch = _Watch(config, queue.open_queues(connection, config.scope), progress)
    try:
        with start_pool(config) as pool:
            watch.look()
            while pool.keep_running(watch.interval) and not (over and over.is_set()):
                revive_server()
                if watch.look() > _GRACE and not config.stay:
                    break  # whoever has not left by now is frozen, or has yet to start
        watch.look()
    finally:
        with suppress(DatabaseError), config.store.begin() as connection:
            workers.dismiss(connection, config.pool)


class _Watch:
    """Follows the queue, and reports each stage that has begun."""

    def __init__(self, config: WorkerConfig, queues: list[int], progress: Callable[[Progress], None]) -> None:
        self._config, self._queues, self._progress = config, queues, progress
        self._empty_looks = 0
        self.interval = _LOOK_EVERY

    def look(self) -> int:
        """Returns how many times in a row the queue has now been found empty."""
        scope = self._config.scope
        try:
            with self._config.store.begin() as connection:
                started = time.monotonic()
                stages = status.tally(connection, self._queues, scope)
                self._empty_looks = 0 if queue.open_queues(connection, scope) else self._empty_looks + 1
                counting = time.monotonic() - started
        except ConnectionLostError:  # the workers say so, and give up if it lasts
            return 0
        self.interval = min(max(_LOOK_EVERY, 50 * counting), 5)
        for stage in [stage for stage in stages if stage.done] or stages[:1]:
            self._progress(stage)
        return self._empty_looks
