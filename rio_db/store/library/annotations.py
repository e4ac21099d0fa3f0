"""What members are known to do, and the ontology."""

from collections.abc import Iterable
from dataclasses import astuple

from sqlalchemy import Connection

from rio_db.formats.annotations.entry import Entry
from rio_db.formats.annotations.obo import GoTerm
from rio_db.store.statements import copy_rows, driver, execute

_LOADED = "family_id NOT IN (SELECT id FROM store.family WHERE is_staged)"


def member_keys(connection: Connection) -> set[str]:
    """The accessions of all members, and the entry names of those that have none."""
    return set(
        execute(connection, f"SELECT DISTINCT protein_key FROM store.member WHERE {_LOADED}").scalars()
    )


def members_without_accession(connection: Connection) -> list[tuple[str, str, int, str]]:
    """Each one's key, its name without a range, and its species' id and code."""
    sql = f"""SELECT DISTINCT protein_key, entry, species_id, code
             FROM store.member JOIN store.species_node n ON n.id = species_id
             WHERE accession IS NULL AND {_LOADED}"""
    return list(map(tuple, execute(connection, sql)))


def aliases(connection: Connection) -> dict[str, set[str]]:
    """For an entry's accession, the other keys that it has been matched to."""
    sql = """SELECT accession, array_agg(protein_key) FROM store.annotation
             WHERE accession <> protein_key GROUP BY accession"""
    return {accession: set(keys) for accession, keys in execute(connection, sql)}


def describe(connection: Connection, entries: Iterable[tuple[str, Entry]]) -> None:
    """Store what the entries say of their keys, and keep what they are silent on."""
    driver(connection).cursor().executemany(
        """
        INSERT INTO store.annotation AS old VALUES (%s, %s, %s, %s, %s)
        ON CONFLICT (protein_key) DO UPDATE
        SET accession = excluded.accession,
            description = coalesce(excluded.description, old.description),
            gene = coalesce(excluded.gene, old.gene),
            reviewed = coalesce(excluded.reviewed, old.reviewed)
        """,
        list(dict.fromkeys((key, e.description, e.gene, e.reviewed, e.accession) for key, e in entries)),
    )


def forget_terms(connection: Connection, lists: Iterable[tuple[str, str, str]]) -> None:
    """Remove the terms of each (key, origin, kind)."""
    sql = "DELETE FROM store.annotation_term WHERE protein_key = %s AND origin = %s AND kind = %s"
    driver(connection).cursor().executemany(sql, list(lists))


def add_terms(connection: Connection, entries: Iterable[tuple[str, Entry]]) -> None:
    if rows := [(key, entry.origin, *term) for key, entry in entries for term in entry.terms]:
        driver(connection).execute(
            """
            INSERT INTO store.annotation_term
            SELECT * FROM unnest(%b::text[], %b::text[], %b::text[], %b::text[], %b::text[], %b::boolean[],
                                 %b::text[])
            ON CONFLICT DO NOTHING
            """,
            [list(column) for column in zip(*rows, strict=True)],
        )


def replace_ontology(connection: Connection, terms: Iterable[GoTerm]) -> None:
    execute(connection, "DELETE FROM store.go_term")
    copy_rows(connection, "store.go_term", map(astuple, terms))


def mark_changed(connection: Connection) -> None:
    execute(connection, "UPDATE store.annotation_version SET version = version + 1")
