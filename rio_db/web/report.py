"""A run's or a comparison's summary as one file, which needs no server and loads nothing."""

import base64
import hashlib
from collections.abc import Callable
from importlib.resources import files
from io import StringIO

from markupsafe import Markup

from rio_db import Comparison, Database
from rio_db.results import RunInfo
from rio_db.web.rendering import templates

_BELOW = 5
_CANDIDATES = 1000


def candidates(
    db: Database, run: RunInfo, above: float = 50, below: float | None = None, *, offset: int = 0, limit: int
) -> dict[str, object]:
    """For a template: the new subfamilies or, if it is asked for or there is no other, the paper's list."""
    if below is None and run.has_confidence:
        novel = db.browse.new_subfamilies(run.name, above, offset=offset, limit=limit)
        return {"candidates": novel, "above": above, "below": None}
    below = _BELOW if below is None else below
    return {"candidates": db.browse.candidates(run.name, below, offset=offset, limit=limit), "below": below}


def left_out(db: Database, run: RunInfo) -> list[str]:
    """The names of the species that the run excludes."""
    tree = db.species() if run.excluded_species else []
    return sorted(one.name or one.code for one in tree if one.code in run.excluded_species)


def render_report(db: Database, run_name: str, *, ignore_clade: str | None = None) -> str:
    run = db.run(run_name)
    report = run.report(ignore_clade=ignore_clade)
    return _standalone(
        "report",
        progress=db.browse.progress(run_name),
        report=report,
        left_out=left_out(db, report.run),
        summary=db.browse.summary(run_name),
        failures=run.failures(),
        set_aside=run.set_aside(),
        **candidates(db, report.run, limit=_CANDIDATES),
    )


def render_comparison(db: Database, name: str) -> str:
    comparison = db.comparison(name)
    return _standalone(
        "comparison_report", **overview(comparison), failures=comparison.failures(), set_aside=[]
    )


def overview(comparison: Comparison, link: Callable[[str], str] | None = None) -> dict[str, object]:
    """For a template: the report, and its two figures. `link` gives the address of each clade's page."""
    report, tree, sharing = comparison.report(), StringIO(), StringIO()
    if report.clades and not report.comparison.no_history:
        comparison.draw_species_tree(tree, link)
    if report.sharing:
        comparison.export(sharing, "sharing-svg")
    return {"report": report, "species_tree": Markup(tree.getvalue()), "sharing": Markup(sharing.getvalue())}


def _standalone(template: str, **values: object) -> str:
    style = files("rio_db.web").joinpath("static/style.css").read_text(encoding="utf-8")
    style_hash = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    return templates.get_template(f"{template}.html").render(
        style=Markup(style), style_hash=style_hash, **values
    )
