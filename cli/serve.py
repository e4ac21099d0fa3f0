"""The serve command."""

from typing import Annotated

from typer import Option

import rio_db
from rio_db.errors import needing_extra

from . import options


def serve(
    host: Annotated[
        str, Option(help="The address to listen on. Any but loopback needs RIO_DB_TOKEN.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535)] = 8000,
    workers: Annotated[
        int, Option(min=0, help="Worker processes; with 0, `rio-db work` does the work.")
    ] = options.CORES,
) -> None:
    """Serve the web pages and the JSON API."""
    with needing_extra("web"):
        from rio_db.web.server import serve
    with rio_db.connect() as db:
        serve(db, host=host, port=port, workers=workers)
