"""Forests: what is to be analysed."""

from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import Connection

from rio_db.store.statements import execute, fetch


@dataclass(frozen=True)
class Forest:
    id: int
    family_id: int
    species_id: int
    k: int
    method: int
    left_out: list[int]  # positions of members
    excluded_species: list[int]
    finished: bool
    analysis_ids: list[int]
    residues: list[str]


def read(connection: Connection, ids: Collection[int | None]) -> dict[int, Forest]:
    sql = """
        SELECT t.id, t.family_id, t.species_id, t.k, t.method, t.left_out, t.excluded_species, t.finished,
               array_agg(a.id ORDER BY a.position), array_agg(a.residues ORDER BY a.position)
        FROM store.forest t JOIN store.analysis a ON a.forest_id = t.id
        WHERE t.id = ANY (CAST(:ids AS bigint[])) GROUP BY t.id
    """
    return {forest.id: forest for forest in fetch(connection, Forest, sql, ids=list(ids))}


def methods(connection: Connection, run_id: int) -> list[int]:
    sql = """SELECT DISTINCT t.method FROM store.domain d JOIN store.analysis a ON a.id = d.analysis_id
             JOIN store.forest t ON t.id = a.forest_id WHERE d.run_id = :run"""
    return list(execute(connection, sql, run=run_id).scalars())


def finish(connection: Connection, ids: Collection[int]) -> set[int]:
    """Mark forests finished. Returns those that no other run has finished in the meantime."""
    sql = """UPDATE store.forest SET finished = true
             WHERE id = ANY (CAST(:ids AS bigint[])) AND NOT finished RETURNING id"""
    return set(execute(connection, sql, ids=list(ids)).scalars())
