"""A benchmark's tables: reading one from the database, and printing one as Markdown."""

from collections.abc import Iterable

import pandas as pd

import rio_db

Row = tuple[str | float, ...]


def frame(db: rio_db.Database, sql: str, *values: object) -> pd.DataFrame:
    table = db.sql(sql, values)
    return pd.DataFrame(table.rows, columns=table.columns)


def print_table(title: str, rows: Iterable[Row]) -> None:
    """The first row is the heading."""
    heading, *body = (
        [f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows
    )
    lines = (f"| {' | '.join(cells)} |" for cells in (heading, ["---"] * len(heading), *body))
    print(f"{title}\n", *lines, "", sep="\n", flush=True)
