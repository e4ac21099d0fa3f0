"""The owners of jobs: runs, comparisons and loads."""

from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Connection

from rio_db.store.queue.workers import disconnect_silent
from rio_db.store.statements import Lock, execute, fetch, lock, scalar

OwnerKind = Literal["run", "comparison", "load"]


@dataclass(frozen=True)
class Owner:
    kind: OwnerKind
    method: int | None  # a run has neither
    mmseqs: str | None


def add(connection: Connection, kind: OwnerKind) -> int:
    made: int = scalar(connection, "INSERT INTO store.owner (kind) VALUES (:kind) RETURNING id", kind=kind)
    return made


def read(connection: Connection, owner_id: int) -> Owner | None:
    """None if it has been deleted."""
    sql = "SELECT kind, method, mmseqs FROM store.owner WHERE id = :id"
    return next(iter(fetch(connection, Owner, sql, id=owner_id)), None)


def start_over(connection: Connection, owner_id: int, method: int, mmseqs: str) -> None:
    """It loses its jobs, its gene families and all that rests on them, but keeps its artifacts for reuse."""
    for sql in (
        "DELETE FROM store.job WHERE owner_id = :id",
        "DELETE FROM store.orthogroup WHERE comparison_id = :id",
        "DELETE FROM store.clade WHERE comparison_id = :id",
        "DELETE FROM store.gene_family WHERE owner_id = :id",
        "UPDATE store.artifact SET is_stale = true WHERE owner_id = :id",
        "UPDATE store.owner SET method = :method, mmseqs = :mmseqs WHERE id = :id",
    ):
        execute(connection, sql, id=owner_id, method=method, mmseqs=mmseqs)


def pause_workers(connection: Connection) -> None:
    """No job's results are written until this transaction ends."""
    disconnect_silent(connection)
    lock(connection, Lock.RESULTS)


def delete(connection: Connection, owner_id: int) -> None:
    pause_workers(connection)
    execute(connection, "DELETE FROM store.owner WHERE id = :id", id=owner_id)
