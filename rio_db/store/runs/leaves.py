"""What the leaves of a query's tree stand for."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection

from rio_db.results import Domain
from rio_db.store.statements import execute, fetch


@dataclass(frozen=True, slots=True)
class Leaf:
    name: str
    species_id: int
    description: str | None


def locate(connection: Connection, run_id: int, protein: str, domain: Domain) -> tuple[int, int] | None:
    """The ids of the domain's forest and analysis."""
    sql = """
        SELECT a.forest_id, a.id
        FROM store.protein p
        JOIN store.domain d ON d.protein_id = p.id
        JOIN store.family f ON f.id = d.family_id
        JOIN store.analysis a ON a.id = d.analysis_id
        WHERE p.run_id = :run AND p.name = :protein
          AND f.name = :family AND d.domain_start = :start AND d.domain_end = :end
    """
    row = execute(connection, sql, run=run_id, protein=protein, **vars(domain)).first()
    return (row.forest_id, row.id) if row else None


def members(connection: Connection, ids: Sequence[int]) -> list[Leaf]:
    sql = """
        SELECT m.name, m.species_id, e.description
        FROM unnest(CAST(:ids AS integer[])) WITH ORDINALITY AS asked (id, place)
        JOIN store.member m USING (id)
        LEFT JOIN store.annotation e USING (protein_key)
        ORDER BY place
    """
    return fetch(connection, Leaf, sql, ids=list(ids))


def queries(connection: Connection, run_id: int, forest_id: int) -> list[list[Leaf]]:
    """For each query of a forest, the run's domains that have its residues."""
    sql = """
        SELECT a.id, p.name || '/' || d.domain_start || '-' || d.domain_end, t.species_id, p.description
        FROM store.forest t
        JOIN store.analysis a ON a.forest_id = t.id
        JOIN store.domain d ON d.analysis_id = a.id AND d.run_id = :run
        JOIN store.protein p ON p.id = d.protein_id
        WHERE t.id = :forest ORDER BY a.position, p.position, d.domain_start
    """
    found: dict[int, list[Leaf]] = {}
    for row in execute(connection, sql, run=run_id, forest=forest_id):
        found.setdefault(row.id, []).append(Leaf(*row[1:]))
    return list(found.values())
