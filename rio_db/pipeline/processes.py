"""Workers on this machine: spawned processes, or, with none asked for, this process itself."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import QueueHandler
from multiprocessing.connection import Connection as Pipe
from multiprocessing.connection import wait
from typing import Any

from multiprocessing_logging import MultiProcessingHandler

from rio_db.errors import RioError
from rio_db.pipeline.orders import Orders
from rio_db.pipeline.pool import Crew

log = logging.getLogger(__name__)

_SPAWN = multiprocessing.get_context("spawn")
_FAILED_STARTS = 5
_STARTED = "started"


@contextmanager
def local_crew(orders: Orders, count: int) -> Iterator[Crew]:
    if not count:
        yield _Inline(orders)
        return
    crew = _Processes(orders)
    try:
        for _ in range(count):
            crew.hire()
        yield crew
    finally:
        for child in crew.children:
            child.end()


class _Inline:
    def __init__(self, orders: Orders) -> None:
        self._orders = orders

    def tend(self, seconds: float) -> bool:
        from rio_db.pipeline.worker import work

        work(self._orders)
        return False


class _Processes:
    def __init__(self, orders: Orders) -> None:
        self._orders = orders
        self._failed_starts = 0
        self.children: list[_Child] = []

    def hire(self) -> None:
        self.children.append(_Child(self._orders))

    def tend(self, seconds: float) -> bool:
        ended = wait([child.process.sentinel for child in self.children], seconds)
        for child in [child for child in self.children if child.process.sentinel in ended]:
            self.children.remove(child)
            child.process.join()
            started = False
            for message in child.end():
                if isinstance(message, RioError):
                    raise message
                started = True
            if code := child.process.exitcode:
                self._failed_starts = 0 if started else self._failed_starts + 1
                if self._failed_starts == _FAILED_STARTS:
                    raise RioError(
                        f"Workers end with status {code} as they start. Check the free memory and, "
                        'in a script, call rio-db under `if __name__ == "__main__":`.'
                    )
                log.warning(
                    "Worker %d died (status %d), perhaps for lack of memory. Starting another.",
                    child.process.pid,
                    code,
                )
                self.hire()
        return bool(self.children)


class _Relay(logging.Handler):
    """Hands a worker's record to this process's own handlers."""

    def emit(self, record: logging.LogRecord) -> None:
        logging.getLogger(record.name).handle(record)


class _Child:
    """A worker's process. It has a log queue to itself, so that dying in mid-record blocks no one else."""

    def __init__(self, orders: Orders) -> None:
        usual = multiprocessing.get_start_method(allow_none=True)
        multiprocessing.set_start_method("spawn", force=True)  # the handler makes its queue by the default
        try:
            self._logs = MultiProcessingHandler(f"worker-log-{id(self)}", _Relay())
        finally:
            multiprocessing.set_start_method(usual, force=True)
        self._messages, theirs = _SPAWN.Pipe(duplex=False)
        arguments = orders, self._logs.queue, log.getEffectiveLevel(), theirs
        self.process = _SPAWN.Process(target=_serve, args=arguments, daemon=True)
        # The child inherits the mask, and so cannot be hit by Ctrl-C while it is still importing.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self.process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        theirs.close()

    def end(self) -> list[object]:
        """Stop the process if it lives, and return its messages. All its writes are transactions."""
        self.process.kill()
        self.process.join()
        closing = threading.Thread(target=self._logs.close, daemon=True)
        closing.start()
        closing.join(1)  # it would wait longer for a record that a killed worker never sent
        messages = []
        with self._messages, suppress(EOFError, OSError):
            while self._messages.poll():
                messages.append(self._messages.recv())
        return messages


def _serve(orders: Orders, log_queue: Any, level: int, parent: Pipe) -> None:
    threading.Thread(target=_die_with_parent, daemon=True).start()
    logger = logging.getLogger("rio_db")
    logger.handlers, logger.propagate = [QueueHandler(log_queue)], False
    logger.setLevel(level)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from rio_db.pipeline.worker import work

    parent.send(_STARTED)
    try:
        work(orders)
    except RioError as error:
        parent.send(error)


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
