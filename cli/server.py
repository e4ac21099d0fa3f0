"""The commands that look after the database itself."""

from typer import Typer

import rio_db

from . import options
from .printing import say, size
from .progress import database

db = Typer(help="Look after the database.", no_args_is_help=True)


@db.command()
def url() -> None:
    """Print the URL for psql, pandas and R. The embedded server is started, and stays up."""
    print(rio_db.start_server())


@db.command()
def start() -> None:
    """Start the embedded server, and keep it up until `db stop`."""
    url()


@db.command()
def stop() -> None:
    """Stop the embedded server."""
    say(
        "Stopped."
        if rio_db.stop_server()
        else "Other commands are using it. It stops when the last of them ends."
    )


@db.command()
def upgrade() -> None:
    """Bring the schema up to this release's."""
    print(f"The schema is at revision {rio_db.upgrade()}.")


@db.command()
def drop_matrices(names: options.Families = None) -> None:
    """Free the disk of distance matrices. No result is lost, and they come back when they are needed."""
    with database() as opened:
        before = opened.status().library.matrix_bytes
        opened.drop_matrices(names or ())
        print(f"Freed {size(max(before - opened.status().library.matrix_bytes, 0))}.")
