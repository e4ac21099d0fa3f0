"""Taking views out of a migration's way.

PostgreSQL changes no column that a view reads. To drop the view would take along its grants, its comments and
whatever users have built on it. So it stays, but for a while it selects nothing from nowhere.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import psycopg
from sqlalchemy import Connection

from rio_db.errors import DatabaseError
from rio_db.store.statements import driver, fetch, scalar

_READERS_OF_TABLES = """
    SELECT CAST(CAST(v.oid AS regclass) AS text),
           coalesce('WITH (' || array_to_string(v.reloptions, ', ') || ')', ''),
           pg_get_viewdef(v.oid),
           (SELECT string_agg(format('CAST(NULL AS %s) %s AS %I', format_type(atttypid, atttypmod),
                                     'COLLATE ' || CAST(nullif(attcollation, 0) AS regcollation), attname),
                              ', ' ORDER BY attnum)
            FROM pg_attribute WHERE attrelid = v.oid AND attnum > 0)
    FROM pg_class v
    WHERE v.relkind = 'v' AND v.relpersistence = 'p' AND pg_has_role(v.relowner, 'USAGE') AND EXISTS (
        SELECT FROM pg_rewrite rule
        JOIN pg_depend d ON d.classid = CAST('pg_rewrite' AS regclass) AND d.objid = rule.oid
        JOIN pg_class t ON d.refclassid = CAST('pg_class' AS regclass) AND t.oid = d.refobjid
        WHERE rule.ev_class = v.oid AND t.relkind = 'r' AND t.relnamespace = CAST('store' AS regnamespace))
    ORDER BY v.oid
"""
_REMEDY = (
    "Nothing was changed. Drop it, run `rio-db db upgrade` again, and then base it on the public views, "
    "which every release keeps."
)


@dataclass(frozen=True)
class _View:
    name: str
    options: str
    query: str
    nulls: str  # its columns, with nothing in them

    def define(self, connection: Connection, query: str) -> None:
        driver(connection).execute(f"CREATE OR REPLACE VIEW {self.name} {self.options} AS {query}".encode())

    def current_query(self, connection: Connection) -> object:
        return scalar(connection, "SELECT pg_get_viewdef(to_regclass(:name))", name=self.name)


@contextmanager
def detached(connection: Connection) -> Iterator[None]:
    """Within this block no view reads the tables. Those that it does not define anew get their query back."""
    views = fetch(connection, _View, _READERS_OF_TABLES)
    for view in views:
        view.define(connection, f"SELECT {view.nulls} WHERE false")
    emptied = [view.current_query(connection) for view in views]
    try:
        yield
    except (psycopg.errors.DependentObjectsStillExist, psycopg.errors.FeatureNotSupported) as error:
        obstacle = (error.diag.message_detail or str(error)).splitlines()[0]
        raise DatabaseError(f"The upgrade must change a table, but {obstacle}. {_REMEDY}") from error
    for view, empty in zip(views, emptied, strict=True):
        if view.current_query(connection) == empty:
            try:
                view.define(connection, view.query)
            except psycopg.ProgrammingError as error:
                problem = f"The view {view.name} reads a table that the upgrade changes"
                raise DatabaseError(f"{problem} ({error.diag.message_primary}). {_REMEDY}") from error
