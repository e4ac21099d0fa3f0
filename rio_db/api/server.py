"""Finding the database, and looking after its server and schema."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from platformdirs import user_data_path

from rio_db.errors import RioError
from rio_db.pipeline.orders import Orders
from rio_db.pipeline.pool import supervise
from rio_db.pipeline.processes import local_crew
from rio_db.results import Progress
from rio_db.store import queue, runs, versions
from rio_db.store.connection import Store, is_url
from rio_db.store.embedded import EmbeddedServer
from rio_db.store.queue import Scope

Target = str | os.PathLike[str] | None
"""A PostgreSQL URL, or a folder for the embedded server. None means `RIO_DB`, or else the default folder."""

OnProgress = Callable[[Progress], None]
Workers = int
"""A number of worker processes. With 0, the work is done in this process."""


def quiet(progress: Progress) -> None:
    """The default for every `progress`."""


class Backend:
    """A database, with the embedded server that holds it if there is one."""

    def __init__(self, db: Target) -> None:
        target = os.fspath(db or os.environ.get("RIO_DB") or user_data_path("rio-db"))
        self.server = None if is_url(target) else EmbeddedServer(Path(target))
        self.store = Store(self.server.url if self.server else target)
        self.progress: OnProgress = quiet

    def __enter__(self) -> "Backend":
        if self.server:
            self.server.join()
        return self

    def __exit__(self, *_: object) -> None:
        if self.server:
            self.server.leave()

    def work(self, scope: Scope, workers: Workers) -> None:
        if not 0 <= workers <= 1000:
            raise RioError("The number of workers must be between 0 and 1000.")
        with self.store.begin() as connection:
            if not queue.open_queues(connection, scope):
                return
        revive = self.server.revive if self.server else lambda: None
        supervise(Orders(self.store, scope), partial(local_crew, count=workers), self.progress, revive)
        with self.store.begin() as connection:
            runs.refresh_result_statistics(connection)

    @contextmanager
    def in_background(self, workers: int) -> Iterator[None]:
        """Keep workers on the whole queue, and one more for urgent runs alone, until the block ends."""
        over = threading.Event()
        revive = self.server.revive if self.server else lambda: None
        crews = [(Scope(), workers), (Scope(urgent_only=True), 1)] if workers else []
        threads = [
            threading.Thread(
                target=supervise,
                args=(
                    Orders(self.store, scope, stay=True),
                    partial(local_crew, count=count),
                    quiet,
                    revive,
                    over,
                ),
            )
            for scope, count in crews
        ]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            over.set()
            for thread in threads:
                thread.join()


def start_server(db: Target = None) -> str:
    """Start the embedded server, and keep it up until `stop_server`. Returns the URL, without any password."""
    with Backend(db) as backend:
        versions.require_current(backend.store)
        if backend.server:
            backend.server.pin()
        return repr(backend.store)


def stop_server(db: Target = None) -> bool:
    """Stop the embedded server. False if commands still use it: then it stops when the last of them ends."""
    server = Backend(db).server
    if server is None:
        raise RioError("This database is not the embedded one. Its administrator stops it.")
    return server.stop()


def upgrade(db: Target = None) -> str:
    """Bring the schema up to this release's. Returns its revision."""
    with Backend(db) as backend:
        return versions.upgrade(backend.store)
