"""The session of a load. There is one load at a time, and nobody replaces the species tree under it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection

from rio_db.store.connection import Store
from rio_db.store.statements import Lock, driver, execute, prepare_long_session, try_lock

log = logging.getLogger(__name__)


@contextmanager
def loading(store: Store) -> Iterator[Connection]:
    """The block may commit as it goes. What is left is committed at its end, unless it raises."""
    store.require_whole_sessions()
    with store.connect() as connection:
        prepare_long_session(connection)
        if not try_lock(connection, Lock.LIBRARY):
            log.warning("Waiting for another load to end.")
        execute(connection, f"SELECT pg_advisory_lock({Lock.LIBRARY:d}, 0)")
        connection.commit()
        try:
            yield connection
            connection.commit()
        finally:  # the server would free it too, but perhaps only after this program's next command has begun
            if not (connection.invalidated or driver(connection).broken):
                connection.rollback()
                execute(connection, f"SELECT pg_advisory_unlock({Lock.LIBRARY:d}, 0)")
