"""The pages that show results."""

from functools import lru_cache

from fastapi import APIRouter, Request, Response

from rio_db import Database, choices
from rio_db.listings import RunProgress, RunSummary
from rio_db.results import Domain
from rio_db.web.downloads import Download
from rio_db.web.parameters import (
    Above,
    Below,
    FamilyName,
    Offset,
    OnlyFamily,
    ProteinName,
    Search,
    Start,
    TheRun,
    TheSite,
)
from rio_db.web.refusal import Refusal
from rio_db.web.rendering import page
from rio_db.web.report import candidates, render_report
from rio_db.web.vocabulary import REPORT

router = APIRouter(include_in_schema=False)


@router.get("/run")
def run(
    request: Request,
    site: TheSite,
    run: TheRun,
    search: Search = "",
    family: OnlyFamily = "",
    offset: Offset = 0,
    below: Below | None = None,
    candidate_offset: Offset = 0,
    above: Above = 50,
) -> Response:
    browse = site.db.browse
    progress, info = browse.progress(run.name), run.info()
    return page(
        request,
        "run",
        progress=progress,
        idle=progress.unfinished and not browse.backlog().workers,
        info=info,
        failures=run.failures(),
        set_aside=run.set_aside(),
        summary=_final_summary(site.db, progress) if progress.status == "done" else browse.summary(run.name),
        proteins=browse.proteins(run.name, search, family=family, offset=offset, limit=25),
        search=search,
        family=family,
        **candidates(site.db, info, above, below, offset=candidate_offset, limit=10),
    )


@lru_cache(maxsize=256)
def _final_summary(db: Database, run: RunProgress) -> RunSummary:
    """Kept, so that paging and searching do not count it again. A new run of the name has another time."""
    return db.browse.summary(run.name)


@router.get("/progress")
def progress(request: Request, site: TheSite, run: TheRun) -> Response:
    """The part of a run's or a protein's page that changes while the run lasts."""
    browse = site.db.browse
    return page(request, "progress", progress=browse.progress(run.name), idle=not browse.backlog().workers)


@router.get("/report")
def report(site: TheSite, run: TheRun) -> Response:
    return Download(lambda out: out.write(render_report(site.db, run.name)), run.name, REPORT, site.exporters)


@router.get("/protein")
def protein(
    request: Request,
    site: TheSite,
    run: TheRun,
    protein: ProteinName,
    family: OnlyFamily = "",
    start: Start = 0,
    sort: choices.SortKey = "confidence",
    every: bool = False,
) -> Response:
    progress = site.db.browse.progress(run.name)  # first, so that a page that says "done" has everything
    result, has_confidence = run.protein(protein, sort=sort), run.info().has_confidence
    return page(
        request,
        "protein",
        progress=progress,
        idle=progress.unfinished and not site.db.browse.backlog().workers,
        protein=result,
        compared={
            info.name: site.db.comparison(info.name).protein(f"{run.name}:{result.name}")
            for info in site.db.comparisons()
            if run.name in info.runs and info.status == "done"
        },
        domain=_chosen(result.domains, family, start),
        sort="overlap_ortholog" if sort == "confidence" and not has_confidence else sort,
        has_confidence=has_confidence,
        most=None if every else 10,
    )


def _chosen(domains: list[Domain], family: str, start: int) -> Domain | None:
    """Of the domains that were asked for, the first with results, or else the first."""
    fitting = [domain for domain in domains if family in ("", domain.family) and start in (0, domain.start)]
    if not fitting and (family or start):
        raise Refusal(404, "The protein has no such domain. Leave out the family and the start.", "family")
    return min(fitting, key=lambda domain: domain.status != "done", default=None)


@router.get("/families")
def families(request: Request, site: TheSite, search: Search = "", offset: Offset = 0) -> Response:
    return page(request, "families", families=site.db.browse.families(search, offset=offset), search=search)


@router.get("/family")
def family(request: Request, site: TheSite, family: FamilyName, offset: Offset = 0) -> Response:
    browse = site.db.browse
    return page(
        request,
        "family",
        family=browse.family(family),
        species=browse.members(family),
        hits=browse.hits(family, offset=offset, limit=6),
    )


@router.get("/api")
def api(request: Request, site: TheSite) -> Response:
    """The routes, listed from the OpenAPI description. FastAPI's own page would load from the network."""
    return page(request, "api", openapi=request.app.openapi(), limits=site.submitter.limits)
