"""NCBI's taxonomy and UniProt's species codes."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain

import psycopg
from sqlalchemy import Connection

from rio_db.errors import InputError
from rio_db.formats.species.taxonomy import Code, Fact, Merge, Name, Taxon
from rio_db.store.statements import copy_rows, execute, fetch, refresh_statistics, scalar

_TABLES = {Taxon: "taxon", Name: "taxon_name", Merge: "taxon_merge", Code: "taxon_code"}


@dataclass(frozen=True)
class Lineage:
    taxids: list[int]  # from the taxon itself, after any merge, up to the root
    species: int | None  # the one of them with the rank of species


def replace_facts(connection: Connection, facts: Iterator[Fact], file: str) -> tuple[str, int]:
    """Replace the table that these facts belong in. Returns what kind they are, and how many."""
    if (first := next(facts, None)) is None:
        return "nothing", 0
    table = _TABLES[type(first)]
    execute(connection, f"TRUNCATE store.{table}")
    try:
        copy_rows(connection, f"store.{table}", chain([first], facts))
    except psycopg.errors.UniqueViolation as error:
        raise InputError(
            file, f"{error.diag.message_detail} List each once, or download it again."
        ) from error
    refresh_statistics(connection, table)
    return type(first).__name__.lower(), scalar(connection, f"SELECT count(*) FROM store.{table}")


def codes(connection: Connection) -> list[Code]:
    return fetch(connection, Code, "SELECT code, taxid, name FROM store.taxon_code ORDER BY code")


def taxids_named(connection: Connection, name: str) -> list[int]:
    """The taxa with this scientific name or, failing that, with this synonym."""
    rows = execute(
        connection, "SELECT taxid, scientific FROM store.taxon_name WHERE lower(name) = :n", n=name
    ).all()
    return sorted({taxid for taxid, scientific in rows if scientific} or {taxid for taxid, _ in rows})


def scientific_name(connection: Connection, taxid: int) -> str | None:
    name: str | None = scalar(
        connection, "SELECT name FROM store.taxon_name WHERE taxid = :t AND scientific", t=taxid
    )
    return name


def lineages(connection: Connection, taxids: Collection[int]) -> dict[int, Lineage]:
    """A taxid that the taxonomy lacks is its own whole lineage."""
    rows = execute(
        connection,
        """
        WITH RECURSIVE up AS (
            SELECT asked, coalesce(m.new, asked) AS taxid, 0 AS steps
            FROM unnest(CAST(:taxids AS integer[])) asked LEFT JOIN store.taxon_merge m ON m.old = asked
            UNION ALL
            SELECT asked, t.parent, steps + 1
            FROM up JOIN store.taxon t USING (taxid) WHERE t.parent <> t.taxid AND steps < 200
        )
        SELECT asked, array_agg(taxid ORDER BY steps), min(taxid) FILTER (WHERE rank = 'species')
        FROM up LEFT JOIN store.taxon USING (taxid) GROUP BY asked
        """,
        taxids=list(set(taxids)),
    )
    return {asked: Lineage(line, species) for asked, line, species in rows}
