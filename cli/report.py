"""The report command: the paper's Tables 1, 4 and 5 for one run."""

from dataclasses import astuple
from pathlib import Path
from typing import Annotated

from typer import Option

from rio_db.errors import needing_extra
from rio_db.results import Report

from . import options
from .printing import plain, print_table, writing
from .progress import database


def report(
    run: options.RunName,
    ignore_clade: Annotated[
        str | None, Option(help="For Table 5; by default, the run's own species.")
    ] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="Write it as one HTML page.")] = None,
) -> None:
    """Summarise a run as the paper's Tables 1, 4 and 5 do."""
    with database() as db:
        if output:
            with needing_extra("web"):
                from rio_db.web.report import render_report
            with writing(output) as out:
                out.write(render_report(db, run, ignore_clade=ignore_clade))
        else:
            _print(db.run(run).report(ignore_clade=ignore_clade))


def _print(summary: Report) -> None:
    run = summary.run
    print(plain(f"Run {run.name!r}: {run.species}, {run.mode} mode, {run.status}"))
    print("\nTable 1. What could be analysed (a protein's copies of a domain count as one domain)")
    print_table(["proteins", "domains", "domains analysed", "analyses"], [astuple(summary.totals)])
    if summary.skip_reasons:
        print()
        print_table(["not analysed, because of", "copies"], summary.skip_reasons.items())
    print("\nTable 4. Top orthology support (every copy must meet the threshold)")
    print_table(
        ["top support", "domains"], ([f"{c.relation} {c.threshold}%", c.domains] for c in summary.top_support)
    )
    print(f"\nTable 5. Where orthology and similarity disagree (ignoring {plain(summary.ignored_clade)})")
    print_table(["O[%]", "N[%]", "R", "domains"], map(astuple, summary.conflicts))
