"""Workers on a Dask cluster.

Dask only places the workers: each of its threads gets one long task, which takes jobs from the queue in
PostgreSQL as a local worker does. So no data passes through the scheduler, and losing it loses no work.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

from distributed import Client, Future, KilledWorker, Worker, get_worker
from distributed.utils import silence_logging_cmgr

from rio_db.errors import RioError
from rio_db.store.admin import versions
from rio_db.workers.supervisor import WorkerConfig, WorkerPool, broken_worker

log = logging.getLogger(__name__)

_CONNECT_SECONDS = 10
_LONELY_SECONDS = 60
_RECORD = ("name", "levelno", "levelname", "msg", "created", "msecs", "process")


@contextmanager
def pool(config: WorkerConfig, address: str) -> Iterator[WorkerPool]:
    # Dask would log a traceback for what we say in one line.
    with silence_logging_cmgr(logging.CRITICAL), _client(address) as client:
        client.subscribe_topic(config.pool, _relay)
        yield _Tasks(config, client)


@contextmanager
def _client(address: str) -> Iterator[Client]:
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise RioError(
            f"Cannot reach a Dask scheduler at {address} ({error}). "
            "Check the address that `dask scheduler` printed."
        ) from error
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=2)  # which cancels the tasks


def _relay(event: tuple[float, dict[str, Any]]) -> None:
    record = logging.makeLogRecord(event[1])
    logging.getLogger(record.name).handle(record)


class _Tasks:
    def __init__(self, config: WorkerConfig, client: Client) -> None:
        self._config, self._client = config, client
        self._tasks: dict[tuple[str, int], Future[None]] = {}  # by worker's address, and thread
        self._finished = False
        self._warn_at = time.monotonic() + _LONELY_SECONDS

    def keep_running(self, seconds: float) -> bool:
        places = self._places()
        for place, task in list(self._tasks.items()):
            error = task.exception() if task.status == "error" else None
            if error and not isinstance(error, KilledWorker):
                raise error if isinstance(error, RioError) else broken_worker(error)
            if task.status == "finished":
                self._finished = True
            elif task.done() or place not in places:
                log.warning("The Dask worker at %s is gone. Others take over its jobs.", place[0])
                task.cancel()
            else:
                continue
            del self._tasks[place]
        if self._finished:
            return bool(self._tasks) and self._rest(seconds)
        for place in places - self._tasks.keys():
            arguments = self._config, version("rio-db"), log.getEffectiveLevel()
            self._tasks[place] = self._client.submit(rio_db_work, *arguments, workers=place[0], pure=False)
        return self._rest(seconds)

    def _places(self) -> set[tuple[str, int]]:
        threads = None
        if self._client.status == "running":
            with suppress(OSError):
                threads = self._client.nthreads()
        if threads is None:
            raise RioError(
                "The Dask scheduler is gone. Nothing finished is lost: run the same command again to resume."
            )
        return {(address, thread) for address, count in threads.items() for thread in range(count)}

    def _rest(self, seconds: float) -> bool:
        if self._tasks:
            self._warn_at = time.monotonic() + _LONELY_SECONDS
        elif time.monotonic() > self._warn_at:
            log.warning("No Dask worker has joined yet. If their jobs have started, look at the jobs' logs.")
            self._warn_at += 10 * _LONELY_SECONDS
        time.sleep(seconds)
        return True


def rio_db_work(config: WorkerConfig, release: str, level: int) -> None:
    """The task, under the name that Dask's dashboard shows."""
    from rio_db.workers.worker import work

    if (here := version("rio-db")) != release:
        raise RioError(f"A Dask worker has rio-db {here}. Install {release} there, as the command has.")
    versions.open_schema(config.store)
    worker = get_worker()
    key = worker.get_current_task()

    def is_cancelled() -> bool:
        task = worker.state.tasks.get(key)
        return task is None or task.state != "executing"

    logger, handler = logging.getLogger("rio_db"), _ToCommand(worker, config.pool, level)
    logger.setLevel(min(level, logger.getEffectiveLevel()))
    logger.addHandler(handler)
    try:
        work(config, is_cancelled)
    finally:
        logger.removeHandler(handler)


class _ToCommand(logging.Handler):
    """Sends this thread's records to the command, each as one event."""

    def __init__(self, worker: Worker, topic: str, level: int) -> None:
        super().__init__(level)
        self._worker, self._topic, self._thread = worker, topic, threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            fields = {name: getattr(record, name) for name in _RECORD}
            self._worker.log_event(self._topic, fields | {"msg": self.format(record)})
