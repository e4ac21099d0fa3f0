"""Making the schema, and bringing it up to date."""

from importlib.resources import files

from sqlalchemy import Connection

from rio_db.errors import DatabaseError
from rio_db.store.admin import views
from rio_db.store.connection import Store
from rio_db.store.statements import Lock, driver, execute, lock, scalar

_OLDEST_SERVER = 15
_INTERFACE = ("views.sql", "functions.sql", "progress.sql", "calls.sql", "proteins.sql", "comparisons.sql")


def head() -> str:
    """The newest revision, read from the files' names because Alembic is slow to import."""
    names = (file.name for file in files("rio_db.migrations").joinpath("versions").iterdir())
    return max(name.partition("_")[0] for name in names if name[0].isdigit())


def _revision(connection: Connection) -> str | None:
    # Asked of the catalog itself, as to_regclass may answer from a cache that predates a lock we waited for.
    made = "SELECT true FROM pg_tables WHERE schemaname = 'store' AND tablename = 'alembic_version'"
    if not scalar(connection, made):
        return None
    return str(scalar(connection, "SELECT version_num FROM store.alembic_version"))


def revision(store: Store) -> str | None:
    """The database's revision, or None if it has no schema yet."""
    with store.begin() as connection:
        return _revision(connection)


def require_current(store: Store) -> None:
    """Make the schema in an empty database, and refuse one that is older or newer than this program."""
    found = revision(store)
    if found is not None and found < head():
        raise DatabaseError(
            f"{store!r} has schema {found}, older than this rio-db's {head()}. Run `rio-db db upgrade`."
        )
    if found != head():
        upgrade(store)


def upgrade(store: Store) -> str:
    """Apply the missing migrations, then today's views and functions, all or nothing."""
    from alembic import command
    from alembic.config import Config

    with store.begin() as connection:
        if driver(connection).info.server_version < _OLDEST_SERVER * 10_000:
            raise DatabaseError(f"{store!r} is too old a server. Use PostgreSQL {_OLDEST_SERVER} or later.")
        lock(connection, Lock.SCHEMA)
        if (found := _revision(connection) or "") > head():
            raise DatabaseError(
                f"{store!r} has schema {found}, newer than this rio-db's {head()}. Upgrade rio-db."
            )
        execute(connection, "CREATE SCHEMA IF NOT EXISTS store")
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(files("rio_db.migrations")).replace("%", "%%"))
        with views.detached(connection):
            command.upgrade(config, "head")
            for name in _INTERFACE:
                driver(connection).execute(files("rio_db.schema").joinpath(name).read_bytes())
    return head()
