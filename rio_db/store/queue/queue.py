"""The queue of jobs: adding, claiming, finishing and failing them.

Each owner has a queue of its own, and goes through its stages in order. A comparison relates genes only once
its runs have their domains. Within a stage the costliest jobs go first, so that no core idles at the end.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal

from psycopg.types.range import Range
from sqlalchemy import Connection

from rio_db.store.statements import Lock, copy_rows, execute, fetch, lock, scalar

JobKind = Literal[
    "scan", "settle", "plan", "sort", "collapse", "sift", "search", "group", "align", "measure",
    "precompute", "analyse", "relate", "build", "summarise", "number", "call",
]  # fmt: skip

MAX_FAILURES = 3
PRECOMPUTING = 0  # the owner of the jobs of `rio-db precompute`

_BATCH_SECONDS = 1.0
_BATCH_JOBS = 200
_UNFINISHED = "status <> 'done' AND (status <> 'failed' OR store.is_vital(kind))"
IN_SCOPE = """(CAST(:families AS integer[]) IS NULL OR family_id = ANY (CAST(:families AS integer[])))
              AND (CAST(:kind AS store.job_kind) IS NULL OR kind = CAST(:kind AS store.job_kind))"""
_RUNS_OF = "SELECT run_id FROM store.compared_run WHERE comparison_id = {}"
_OPEN_STAGE = f"""least(
    (SELECT kind FROM store.job WHERE owner_id = :owner AND {_UNFINISHED} ORDER BY kind LIMIT 1),
    (SELECT CAST('measure' AS store.job_kind) FROM ({_RUNS_OF.format(":owner")}) c
     WHERE (SELECT min(kind) FROM store.job WHERE owner_id = c.run_id AND status <> 'done') <= 'plan'
     LIMIT 1))"""
_WANTED = f"""(CAST(:only AS integer) IS NULL
               OR {{}} = ANY (CAST(:only AS integer) || ARRAY({_RUNS_OF.format(":only")})))"""
FAIL = f"""
    worker_id = NULL, failures = failures + 1, error = :error, finished_at = now(),
    status = CASE WHEN failures + 1 < {MAX_FAILURES} THEN 'pending' ELSE 'failed' END
"""
RELEASE = "worker_id = NULL, status = 'pending'"


@dataclass(frozen=True)
class Scope:
    """The jobs that a worker may take. By default, all."""

    owner_id: int | None = None  # a comparison's takes in its runs
    families: tuple[int, ...] | None = None
    kind: JobKind | None = None
    urgent_only: bool = False

    def values(self) -> dict[str, object]:
        return {"families": None if self.families is None else list(self.families), "kind": self.kind}


@dataclass(frozen=True, slots=True)
class Job:
    kind: JobKind
    owner_id: int
    cost: float
    family_id: int | None = None
    forest_id: int | None = None
    family_ids: list[int] | None = None
    first: int = 0  # positions of proteins, neighborhoods or gene families, as in a slice
    end: int = 0
    first_target: int = 0  # a search's span is its queries', and this is its targets'
    end_target: int = 0
    id: int = 0
    failures: int = 0


@dataclass(frozen=True)
class WorkLeft:
    """What is still to be done."""

    jobs: int
    seconds: float  # a guess, for one core


_CLAIM = """
    UPDATE store.job SET status = 'running', worker_id = :worker, started_at = now()
    WHERE id = ANY (ARRAY(
        SELECT id FROM store.job j WHERE owner_id = :owner AND status = 'pending' AND {}
        ORDER BY kind, cost DESC, family_id, id LIMIT :most FOR UPDATE SKIP LOCKED
    ))
    RETURNING kind, owner_id, cost, family_id, forest_id, family_ids,
              coalesce(lower(span), 0), coalesce(upper(span), 0),
              coalesce(lower(targets), 0), coalesce(upper(targets), 0), id, failures
"""


def add(connection: Connection, jobs: Iterable[Job]) -> None:
    columns = "kind", "owner_id", "cost", "family_id", "forest_id", "family_ids"
    rows = (
        (*attrgetter(*columns)(job), _span(job.first, job.end), _span(job.first_target, job.end_target))
        for job in jobs
    )
    copy_rows(connection, f"store.job ({', '.join(columns)}, span, targets)", rows)


def _span(first: int, end: int) -> Range[int] | None:
    return Range(first, end) if end else None


def open_queues(connection: Connection, scope: Scope) -> list[int]:
    """The queues with work that is running or can still be done: urgent runs first, then the oldest."""
    sql = f"""
        SELECT q.id FROM store.queue q
        WHERE {_WANTED.format("q.id")} AND (q.urgent OR NOT :urgent_only)
          AND (SELECT true FROM store.job
               WHERE owner_id = q.id AND status IN ('pending', 'running') AND {IN_SCOPE}
                 AND kind <= {_OPEN_STAGE.replace(":owner", "q.id")}
               ORDER BY kind LIMIT 1)
        ORDER BY q.urgent DESC, q.created_at, q.id
    """
    return list(
        execute(
            connection, sql, only=scope.owner_id, urgent_only=scope.urgent_only, **scope.values()
        ).scalars()
    )


def work_left(connection: Connection, scope: Scope) -> WorkLeft:
    sql = f"""SELECT count(*), coalesce(sum(CAST(cost AS float8)), 0) FROM store.job
              WHERE {_WANTED.format("owner_id")} AND status IN ('pending', 'running') AND {IN_SCOPE}"""
    return fetch(connection, WorkLeft, sql, only=scope.owner_id, **scope.values())[0]


def is_unfinished(connection: Connection, owner_id: int) -> bool:
    sql = "SELECT true FROM store.job WHERE owner_id = :owner AND status <> 'done' LIMIT 1"
    return bool(scalar(connection, sql, owner=owner_id))


def claim(connection: Connection, worker: int, owner_id: int, scope: Scope) -> list[Job]:
    """The next job and, if it is an analysis, about a second's worth of others of its family.

    A job that has failed before comes alone, so that it cannot take others down with it again.
    """
    ready = f"kind <= {_OPEN_STAGE} AND {IN_SCOPE}"
    jobs = fetch(
        connection, Job, _CLAIM.format(ready), worker=worker, owner=owner_id, most=1, **scope.values()
    )
    if jobs and (first := jobs[0]).kind == "analyse" and not first.failures:
        alike = "kind = 'analyse' AND cost = CAST(:cost AS real) AND family_id = :family AND failures = 0"
        most = min(int(_BATCH_SECONDS / first.cost), _BATCH_JOBS)
        values = {
            "worker": worker,
            "owner": owner_id,
            "most": most,
            "cost": first.cost,
            "family": first.family_id,
        }
        jobs += fetch(connection, Job, _CLAIM.format(alike), **values)
    return jobs


def _settle(
    connection: Connection, worker: int, jobs: Collection[Job], change: str, **values: object
) -> set[int]:
    """Change those of the jobs that the worker still holds, and return their ids."""
    lock(connection, Lock.RESULTS, shared=True)
    sql = f"""UPDATE store.job SET {change}
              WHERE id = ANY (CAST(:ids AS bigint[])) AND worker_id = :worker RETURNING id"""
    return set(execute(connection, sql, ids=[job.id for job in jobs], worker=worker, **values).scalars())


def finish(connection: Connection, worker: int, jobs: Collection[Job]) -> set[int]:
    """Mark jobs done. Results may be written only for the ids returned, and in this same transaction."""
    return _settle(
        connection, worker, jobs, "worker_id = NULL, status = 'done', error = NULL, finished_at = now()"
    )


def fail(connection: Connection, worker: int, jobs: Collection[Job], error: str) -> None:
    _settle(connection, worker, jobs, FAIL, error=error)


def retry(connection: Connection, owner_id: int | None) -> int:
    """Queue the failed jobs again, of one owner or of all, and the later stages that went without them."""
    lock(connection, Lock.RESULTS, shared=True)
    sql = f"""UPDATE store.job SET status = 'pending', failures = 0, error = NULL
              WHERE status = 'failed' AND {_WANTED.format("owner_id")} RETURNING owner_id"""
    queues = list(execute(connection, sql, only=owner_id).scalars())
    _reopen(connection, "summarise", set(queues))
    return len(queues)


def reopen_calls(connection: Connection, run_ids: Collection[int] | None = None) -> None:
    """Have the function calls of these runs, or of all, made again. Those under way are taken back."""
    _reopen(connection, "call", run_ids)


def _reopen(connection: Connection, first: JobKind, queues: Collection[int] | None) -> None:
    sql = f"""UPDATE store.job SET {RELEASE}, failures = 0, error = NULL
              WHERE kind >= CAST(:first AS store.job_kind)
                AND (:every OR owner_id = ANY (CAST(:queues AS integer[])))"""
    execute(connection, sql, first=first, every=queues is None, queues=list(queues or ()))


def forget_precomputing(connection: Connection, family_ids: Collection[int]) -> set[tuple[int, int, int]]:
    """Clear away earlier `precompute` commands' jobs that are over, and those that wait for these families.

    Returns the family and the span of each that is left.
    """
    sql = f"""DELETE FROM store.job WHERE owner_id = {PRECOMPUTING} AND status <> 'running'
              AND (status <> 'pending' OR family_id = ANY (CAST(:ids AS integer[])))"""
    execute(connection, sql, ids=list(family_ids))
    sql = f"SELECT family_id, lower(span), upper(span) FROM store.job WHERE owner_id = {PRECOMPUTING}"
    return set(map(tuple, execute(connection, sql)))


def cancel_precomputing(connection: Connection, family_ids: Collection[int] | None) -> None:
    """Remove the jobs of `precompute`, for these families or all. One under way then writes nothing."""
    sql = f"DELETE FROM store.job WHERE owner_id = {PRECOMPUTING} AND {IN_SCOPE}"
    execute(connection, sql, **Scope(families=None if family_ids is None else tuple(family_ids)).values())
