"""What is stored of one query protein and one library protein."""

from dataclasses import dataclass

from sqlalchemy import Connection

from rio_db.errors import NotFoundError
from rio_db.store.statements import execute, fetch, scalar, storable

_SUGGESTIONS = 4
_OF_RUN = "family_id = ANY (ARRAY(SELECT unnest(family_ids) FROM store.run WHERE id = :run))"


@dataclass(frozen=True)
class LibraryProtein:
    key: str
    entry: str
    species_id: int
    species: str


@dataclass(frozen=True)
class DomainPair:
    """A domain and a member of its family. The values are 0 where the two have no row."""

    protein_id: int
    analysis_id: int
    forest_id: int
    position: int  # the member's
    is_left_out: bool
    trees: int
    overlap_ortholog: float
    host: str | None


def library_protein(connection: Connection, run_id: int, name: str) -> LibraryProtein:
    """By its entry, accession or gene name, or by a member's name. `SPECIES:name` chooses among several."""
    sql = f"""
        SELECT DISTINCT ON (m.entry, n.code) m.protein_key, m.entry, n.id, n.code
        FROM store.member m JOIN store.species_node n ON n.id = m.species_id
        WHERE {_OF_RUN} AND upper(:species) IN ('', upper(n.code)) AND {{}}
        ORDER BY m.entry, n.code, m.protein_key"""
    tests = (
        "(m.name = :name OR upper(m.entry) = upper(:name) OR m.accession = upper(:name))",
        "m.protein_key IN (SELECT protein_key FROM store.annotation WHERE upper(gene) = upper(:name))",
    )
    name = storable(name)
    for species, own in ("", name), name.partition(":")[::2]:
        for test in tests:
            found = fetch(connection, LibraryProtein, sql.format(test), run=run_id, species=species, name=own)
            if len(found) == 1:
                return found[0]
            if found:
                near = ", ".join(f"{one.species}:{one.entry}" for one in found[:_SUGGESTIONS])
                problem = f"The library has {len(found)} proteins called {own!r}, such as {near}."
                raise NotFoundError(f"{problem} Give one, or write SPECIES:{own}.", argument="other")
    raise NotFoundError(
        f"The library has no protein called {name!r}. The view `members` lists them.", argument="other"
    )


def best_domain_pair(
    connection: Connection, run_id: int, protein: str, other: LibraryProtein
) -> DomainPair | None:
    """None if no analysed domain is of a family that the other is in."""
    sql = """
        SELECT p.id, a.id, t.id, m.position,
               m.position = ANY (t.left_out) OR m.species_id = ANY (t.excluded_species),
               f.bootstraps, coalesce(s.overlap_ortholog, 0),
               (SELECT coalesce(name, 'a far clade') FROM store.species_node WHERE id = a.host_id)
        FROM store.protein p
        JOIN store.domain d ON d.protein_id = p.id
        JOIN store.analysis a ON a.id = d.analysis_id AND a.top_ortholog IS NOT NULL
        JOIN store.forest t ON t.id = a.forest_id
        JOIN store.family f ON f.id = d.family_id
        JOIN store.member m ON m.family_id = f.id AND m.protein_key = :key
        LEFT JOIN LATERAL (
            SELECT * FROM store.support WHERE analysis_id = a.id AND member_id = m.id) s ON true
        WHERE p.run_id = :run AND p.name = :protein
        ORDER BY coalesce(s.confidence, s.overlap_ortholog) DESC NULLS LAST, d.score DESC, d.id, m.position
        LIMIT 1"""
    return next(iter(fetch(connection, DomainPair, sql, run=run_id, protein=protein, key=other.key)), None)


def confidence(connection: Connection, protein_id: int, other: LibraryProtein) -> float:
    sql = """SELECT coalesce(max(confidence), 0)
             FROM store.protein_pairs, unnest(member_ids, confidences) pair (id, confidence)
             JOIN store.member USING (id)
             WHERE protein_id = :protein AND protein_key = :key"""
    return float(scalar(connection, sql, protein=protein_id, key=other.key))


def rivals(connection: Connection, run_id: int, other: LibraryProtein, least: float) -> list[int]:
    """The run's proteins with this much confidence in the other's gene."""
    sql = f"""
        WITH own AS MATERIALIZED (
            SELECT id FROM store.member WHERE {_OF_RUN} AND family_id IN (
                SELECT family_id FROM store.member WHERE protein_key = :key)
              AND (protein_key = :key
                   OR gene_key IN (SELECT gene_key FROM store.member WHERE protein_key = :key)))
        SELECT DISTINCT d.protein_id FROM own JOIN store.support s ON s.member_id = own.id
        JOIN store.domain d USING (analysis_id) WHERE d.run_id = :run AND s.confidence >= :least"""
    return list(execute(connection, sql, run=run_id, key=other.key, least=least).scalars())


def member_ids(connection: Connection, other: LibraryProtein) -> list[int]:
    return list(
        execute(connection, "SELECT id FROM store.member WHERE protein_key = :key", key=other.key).scalars()
    )
