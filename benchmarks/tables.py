"""Printing a benchmark's table as Markdown."""

from collections.abc import Iterable

Row = tuple[str | float, ...]


def print_table(title: str, rows: Iterable[Row]) -> None:
    """The first row is the heading."""
    heading, *body = (
        [f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows
    )
    lines = (f"| {' | '.join(cells)} |" for cells in (heading, ["---"] * len(heading), *body))
    print(f"{title}\n", *lines, "", sep="\n", flush=True)
