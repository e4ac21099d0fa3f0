"""Reading what members are known to do, as a run may see it: without its excluded species and evidence."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sqlalchemy import Connection

from rio_db.formats.obo import GoTerm
from rio_db.store.statements import execute, fetch

# A GO term stands or falls by its coded copies. With none, it passes any list but one of codes to include.
_ADMITTED = """(
    SELECT term, negated FROM store.annotation_term WHERE protein_key = m.protein_key
    GROUP BY kind, term, negated
    HAVING kind = 'ec' OR negated OR coalesce(
        bool_or((cardinality(CAST(:only AS text[])) = 0 OR evidence = ANY (CAST(:only AS text[])))
                AND evidence <> ALL (CAST(:excluded AS text[]))) FILTER (WHERE evidence IS NOT NULL),
        cardinality(CAST(:only AS text[])) = 0)
)"""
_ALL = "(SELECT term, negated FROM store.annotation_term WHERE protein_key = m.protein_key)"
# Terms travel as words, which are several times cheaper to read than arrays.
_WORDS = """SELECT coalesce(string_agg(term, ' ') FILTER (WHERE NOT negated), '') AS terms,
                   coalesce(string_agg(term, ' ') FILTER (WHERE negated), '') AS negated"""


@dataclass(frozen=True, slots=True)
class AnnotatedMember:
    id: int
    name: str
    species_id: int
    family_ids: list[int]  # every family, in any version, that its protein is a member of
    description: str | None
    gene: str | None
    terms: str  # EC numbers and GO ids, with spaces between them
    negated: str


@dataclass(frozen=True, slots=True)
class TermSet:
    """The terms that some proteins of a family have."""

    family_id: int
    terms: str
    negated: str
    proteins: int


def members(
    connection: Connection, ids: Collection[int], only: Sequence[str] = (), excluded: Sequence[str] = ()
) -> list[AnnotatedMember]:
    """Those of these members that are annotated, with the GO terms whose evidence passes both lists."""
    sql = f"""SELECT m.id, m.name, m.species_id,
                     ARRAY(SELECT family_id FROM store.member WHERE protein_key = m.protein_key),
                     a.description, a.gene, t.terms, t.negated
              FROM store.member m
              JOIN store.annotation a USING (protein_key)
              CROSS JOIN LATERAL ({_WORDS} FROM {_ADMITTED if only or excluded else _ALL} own) t
              WHERE m.id = ANY (CAST(:ids AS integer[]))"""
    return fetch(connection, AnnotatedMember, sql, ids=list(ids), only=list(only), excluded=list(excluded))


def term_sets(
    connection: Connection, family_ids: Collection[int], left_out: Collection[int]
) -> list[TermSet]:
    """What the annotated proteins of these families do, but for those of the species left out."""
    sql = f"""SELECT m.family_id, t.terms, t.negated, count(*)
              FROM (SELECT DISTINCT family_id, protein_key FROM store.member
                    WHERE family_id = ANY (CAST(:families AS integer[]))
                      AND species_id <> ALL (CAST(:left_out AS integer[]))) m
              JOIN store.annotation USING (protein_key)
              CROSS JOIN LATERAL ({_WORDS} FROM {_ALL} own) t
              GROUP BY 1, 2, 3"""
    return fetch(connection, TermSet, sql, families=list(family_ids), left_out=list(left_out))


def run_families(connection: Connection, run_id: int) -> set[int]:
    return set(
        execute(connection, "SELECT unnest(family_ids) FROM store.run WHERE id = :id", id=run_id).scalars()
    )


def terms_seen(connection: Connection, run_id: int, species_ids: Collection[int]) -> list[str]:
    """The terms of these species' members, in the families of a run."""
    sql = """SELECT DISTINCT term FROM store.annotation_term
             WHERE NOT negated AND protein_key IN (
                 SELECT protein_key FROM store.member
                 WHERE species_id = ANY (CAST(:species AS integer[]))
                   AND family_id IN (SELECT unnest(family_ids) FROM store.run WHERE id = :run))"""
    return list(execute(connection, sql, run=run_id, species=list(species_ids)).scalars())


def ontology(connection: Connection) -> list[GoTerm]:
    sql = "SELECT id, name, aspect, obsolete, parents, alternatives FROM store.go_term"
    return fetch(connection, GoTerm, sql)
