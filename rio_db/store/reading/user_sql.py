"""Running the user's own SQL."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import psycopg

from rio_db.errors import RioError
from rio_db.store.connection import Store
from rio_db.store.statements import driver

Parameters = Sequence[Any] | Mapping[str, Any] | None

_SELECT = re.compile(r"(?is)(?:\s|\(|--[^\n]*\n|/\*.*?\*/)*+(select|with|table|values)\b")
_WRITES = re.compile("multiple commands|data-modifying|INTO is not allowed")


@contextmanager
def run_sql(
    store: Store, sql: str, parameters: Parameters, write: bool
) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """The columns of a statement's result, and its rows as they arrive."""
    with store.connect() as connection:
        session = driver(connection)
        session.rollback()
        # A write commits itself, as VACUUM must. A read is never committed, whatever it did to its settings.
        session.autocommit, session.read_only = write, not write
        try:
            with session.cursor("rows") if not write and _SELECT.match(sql) else session.cursor() as cursor:
                if isinstance(cursor, psycopg.ServerCursor):
                    cursor.itersize = 5000
                    cursor.execute(sql.encode(), parameters)
                else:  # prepared, it is one statement, so it cannot end the read-only transaction and go on
                    cursor.execute(sql.encode(), parameters, prepare=not write)
                columns = [column.name for column in cursor.description or ()]
                yield columns, iter(cursor) if columns else iter(())
            session.rollback()
        except psycopg.Error as error:
            message = error.diag.message_primary or str(error)
            if not write and (error.sqlstate == "25006" or _WRITES.search(message)):
                raise RioError(
                    "This would change the database, or is several statements. Add --write if you mean it."
                ) from error
            hint = error.diag.message_hint or "docs/schema.md lists the views and their columns."
            raise store.explain(error) or RioError(f"SQL: {message}. {hint}") from error
