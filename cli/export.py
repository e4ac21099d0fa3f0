"""The commands that turn results into annotations: call and export."""

from typing import Annotated

from typer import Option

from rio_db import choices

from . import options
from .printing import say, writing
from .progress import database
from .runs import fail_if_any


def call(
    run: options.RunName,
    evidence: Annotated[
        str, Option(metavar="CODES", help="Transfer only GO terms with these: EXP,IDA.")
    ] = "",
    exclude_evidence: Annotated[str, Option(metavar="CODES", help="Transfer none with these: IEA,ND.")] = "",
    workers: options.Workers = options.CORES,
) -> None:
    """Make a run's function calls again, filtered by GO evidence code. No tree is redone."""
    with database() as db:
        chosen = db.run(run)
        chosen.call_functions(evidence=evidence, exclude_evidence=exclude_evidence, workers=workers)
        fail_if_any(chosen.failures())
        done = chosen.info().status == "done"
    print("The calls are in the view function_call." if done else "The calls will be made when the run ends.")


def export(
    run: options.RunName,
    format: Annotated[choices.ExportFormat, Option(help="What to write.")],
    output: options.Output = None,
    min_support: Annotated[
        float, Option(min=0, max=100, help="Leave out orthologs and calls with less.")
    ] = 50,
    relation: Annotated[
        choices.Relation, Option(help="Which value makes an ortholog. `confidence` is the most accurate.")
    ] = "overlap_ortholog",
) -> None:
    """Write a run's results for other tools."""
    with database() as db:
        chosen = db.run(run)
        if (status := chosen.info().status) != "done":
            say(f"Run {run!r} is {status}, not done, so this export is incomplete.")
        with writing(output) as out:
            chosen.export(out, format, min_support=min_support, relation=relation)
