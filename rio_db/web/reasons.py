"""The page and the JSON route that say why a pair has its confidence."""

from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Depends, Request, Response

from rio_db.results import Explanation
from rio_db.web.failures import PROBLEMS
from rio_db.web.parameters import ProteinName, TheRun, TheSite, looking_up, text
from rio_db.web.rendering import page

pages = APIRouter(include_in_schema=False)
api = APIRouter(prefix="/api", responses=PROBLEMS)

ComparisonName = Annotated[str, text("Ask this comparison of the run, and not the run itself.")]


async def _explanation(
    site: TheSite,
    run: TheRun,
    protein: ProteinName,
    other: Annotated[str, text("A protein of the library, or of the comparison.")],
    comparison: ComparisonName = "",
) -> Explanation:
    def explain() -> Explanation:
        if not comparison:
            with looking_up("protein"):
                return run.explain(protein, other)
        with looking_up("comparison"):
            asked = site.db.comparison(comparison)
        with looking_up("other"):
            return asked.explain(f"{run.name}:{protein}", other)

    return await to_thread.run_sync(explain, limiter=site.tree_builders)


TheExplanation = Annotated[Explanation, Depends(_explanation)]


@pages.get("/why")
def why_page(request: Request, run: TheRun, why: TheExplanation, comparison: ComparisonName = "") -> Response:
    return page(request, "why", why=why, run=run.name, comparison=comparison)


@api.get("/why")
def why(why: TheExplanation) -> Explanation:
    """The few things that raised or lowered any pair's confidence the most."""
    return why
