"""Proteomes. Each is stored once, however many runs and loads refer to it."""

from collections.abc import Iterable

from sqlalchemy import Connection

from rio_db.formats.names import accession_of, entry_of
from rio_db.formats.proteome import Protein
from rio_db.store.statements import copy_rows, execute, scalar


def find(connection: Connection, checksum: bytes) -> int | None:
    """What is found stays until the transaction ends."""
    sql = "SELECT id FROM store.proteome WHERE checksum = :checksum ORDER BY id LIMIT 1 FOR KEY SHARE"
    found: int | None = scalar(connection, sql, checksum=checksum)
    return found


def add(connection: Connection, checksum: bytes, proteins: Iterable[Protein]) -> int:
    """Two commands that bring the same new proteome at once each store it, so that neither has to wait."""
    sql = "INSERT INTO store.proteome (checksum) VALUES (:checksum) RETURNING id"
    made: int = scalar(connection, sql, checksum=checksum)
    columns = (
        "proteome_id, position, name, entry, accession, description, sequence, gene_id, primary_position"
    )
    rows = (
        (made, at, p.name, entry_of(p.name), accession_of(p.name), p.description, p.sequence,
         p.gene_id, p.primary)
        for at, p in enumerate(proteins)
    )  # fmt: skip
    copy_rows(connection, f"store.record ({columns})", rows)
    return made


def attach(connection: Connection, proteome_id: int, run_id: int) -> None:
    sql = """INSERT INTO store.run_protein (run_id, position, record_id)
             SELECT :run, position, id FROM store.record WHERE proteome_id = :id ORDER BY position"""
    execute(connection, sql, id=proteome_id, run=run_id)


def attach_genes(connection: Connection, proteome_id: int, load_id: int, first: int) -> None:
    """Give a load the primary isoforms, at the positions from `first` on."""
    sql = """INSERT INTO store.run_protein (run_id, position, record_id)
             SELECT :load, :first + row_number() OVER (ORDER BY position) - 1, id FROM store.record
             WHERE proteome_id = :id AND primary_position IS NULL ORDER BY position"""
    execute(connection, sql, id=proteome_id, load=load_id, first=first)


def remove_unused(connection: Connection) -> None:
    """But for those that another command has just found."""
    sql = """DELETE FROM store.proteome WHERE id IN (
                 SELECT id FROM store.proteome
                 WHERE id NOT IN (SELECT proteome_id FROM store.run
                                  UNION ALL SELECT proteome_id FROM store.loaded_proteome)
                 FOR UPDATE SKIP LOCKED)"""
    execute(connection, sql)
