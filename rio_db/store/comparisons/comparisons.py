"""Comparisons, and the runs that each is of."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches

from sqlalchemy import Connection

from rio_db.errors import NotFoundError
from rio_db.store.queue.workers import disconnect_silent
from rio_db.store.statements import Lock, copy_rows, execute, fetch, lock, refresh_statistics, scalar


@dataclass(frozen=True)
class Proteomes:
    """A comparison's runs, in the order of their names."""

    run_ids: list[int]
    names: list[str]
    species_ids: list[int]
    leaves: list[int]  # each one's place in `species_tree`
    species_tree: list[int]  # each node's parent, in preorder
    is_rooted: bool


def find(connection: Connection, name: str) -> int | None:
    found: int | None = scalar(connection, "SELECT id FROM store.comparison WHERE name = :name", name=name)
    return found


def require(connection: Connection, name: str) -> int:
    if name.isprintable() and (found := find(connection, name)):
        return found
    near = get_close_matches(
        name, list(execute(connection, "SELECT name FROM store.comparison").scalars()), 1
    )
    remedy = f"Did you mean {near[0]!r}?" if near else "`rio-db status` lists the comparisons."
    raise NotFoundError(f"No comparison is called {name!r}. {remedy}")


def proteomes(connection: Connection, comparison_id: int | None) -> Proteomes | None:
    """None if the comparison has been deleted."""
    sql = """SELECT array_agg(r.id ORDER BY position), array_agg(r.name ORDER BY position),
                    array_agg(species_id ORDER BY position), array_agg(leaf ORDER BY position),
                    species_tree, is_rooted
             FROM store.comparison c
             JOIN store.compared_run ON comparison_id = c.id JOIN store.run r ON r.id = run_id
             WHERE c.id = :id GROUP BY c.id"""
    return next(iter(fetch(connection, Proteomes, sql, id=comparison_id)), None)


def start(connection: Connection, name: str, compared: Proteomes, versions: Mapping[str, str]) -> int:
    """One that has the name already keeps its id, and loses its jobs and results."""
    if earlier := find(connection, name):
        _come_between_writers(connection)
        for table in "job", "orthogroup", "gene_family", "compared_run":
            execute(connection, f"DELETE FROM store.{table} WHERE comparison_id = :id", id=earlier)
    sql = """INSERT INTO store.comparison (name, species_tree, is_rooted, versions)
             VALUES (:name, :species_tree, :is_rooted, CAST(:versions AS jsonb))
             ON CONFLICT (name) DO UPDATE
             SET species_tree = excluded.species_tree, is_rooted = excluded.is_rooted,
                                              versions = excluded.versions, created_at = now()
             RETURNING id"""
    made: int = scalar(connection, sql, name=name, versions=json.dumps(versions), **vars(compared))
    places = enumerate(zip(compared.run_ids, compared.leaves, strict=True))
    copy_rows(connection, "store.compared_run", ((made, run_id, at, leaf) for at, (run_id, leaf) in places))
    refresh_statistics(connection, "protein", "comparison", "compared_run")
    return made


def delete(connection: Connection, comparison_id: int) -> None:
    """Its runs stay, and so do their searches."""
    lock(connection, Lock.SPECIES)
    _come_between_writers(connection)
    execute(connection, "DELETE FROM store.comparison WHERE id = :id", id=comparison_id)


def _come_between_writers(connection: Connection) -> None:
    disconnect_silent(connection)
    lock(connection, Lock.RESULTS)
