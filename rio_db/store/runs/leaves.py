"""What the leaves of a query's tree stand for."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection

from rio_db.results import Domain
from rio_db.store.statements import execute, fetch, storable


@dataclass(frozen=True, slots=True)
class Leaf:
    name: str
    species_id: int
    description: str | None


@dataclass(frozen=True, slots=True)
class Analysis:
    """Where a domain's results are from."""

    id: int
    forest_id: int
    family_id: int
    residues: str


def locate(connection: Connection, run_id: int, protein: str, domain: Domain) -> Analysis | None:
    sql = """
        SELECT a.id, a.forest_id, d.family_id, a.residues
        FROM store.protein p
        JOIN store.domain d ON d.protein_id = p.id
        JOIN store.family f ON f.id = d.family_id
        JOIN store.analysis a ON a.id = d.analysis_id
        WHERE p.run_id = :run AND p.name = :protein
          AND f.name = :family AND d.domain_start = :start AND d.domain_end = :end
    """
    return next(iter(fetch(connection, Analysis, sql, run=run_id, protein=protein, **vars(domain))), None)


def aligned(connection: Connection, analysis: Analysis, names: Sequence[str]) -> dict[str, str]:
    """These members' rows. Where a name stands in several species, that of the query's likeliest ortholog."""
    sql = """
        SELECT DISTINCT ON (m.name) m.name, m.aligned
        FROM store.member m LEFT JOIN store.support s ON s.member_id = m.id AND s.analysis_id = :analysis
        WHERE m.family_id = :family AND m.name = ANY (CAST(:names AS text[]))
        ORDER BY m.name, coalesce(s.confidence, s.overlap_ortholog) DESC NULLS LAST, m.id
    """
    values = {"analysis": analysis.id, "family": analysis.family_id, "names": list(map(storable, names))}
    return {row.name: row.aligned for row in execute(connection, sql, **values)}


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


def confidences(connection: Connection, analysis_id: int) -> dict[int, float]:
    """By the id of each member that has one."""
    sql = "SELECT member_id, confidence FROM store.support WHERE analysis_id = :id AND confidence > 0"
    return {row.member_id: row.confidence for row in execute(connection, sql, id=analysis_id)}
