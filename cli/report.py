"""The report command: what a run found, and the paper's Tables 1, 4 and 5."""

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
        str | None, Option(help="Its members are no best hits; by default, the run's own species.")
    ] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="Write it as one HTML page.")] = None,
) -> None:
    """Count a run's proteins with an ortholog, a name or a function, and give the paper's tables."""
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
    print()
    total = summary.overview.proteins
    print_table(
        ["proteins", "number", "%"],
        ([label, count, round(100 * count / total)] for label, count in summary.overview.rows()),
    )
    print("The views protein_summary and new_subfamilies() list them.")
    print("\nWhat could be analysed (RIO's Table 1)")
    print("A protein's copies of a domain count as one domain, and each copy has an analysis.")
    print_table(["proteins", "domains", "domains analysed", "analyses"], [astuple(summary.totals)])
    if summary.skip_reasons:
        print()
        print_table(["not analysed, because of", "copies"], summary.skip_reasons.items())
    print("\nHow well each domain's best ortholog is supported, by RIO's strict rule (Table 4)")
    print_table(
        ["top support", "domains"], ([f"{c.relation} {c.threshold}%", c.domains] for c in summary.top_support)
    )
    print(
        f"\nWhere the most similar sequence outside {plain(summary.ignored_clade)} is no ortholog (Table 5)"
    )
    print_table(
        ["an ortholog has", "the similar one has", "and is nearer by", "domains"],
        ([f">= {c.o:g}%", f"<= {c.n:g}%", f">= {1 - c.r:.0%}", c.domains] for c in summary.conflicts),
    )
