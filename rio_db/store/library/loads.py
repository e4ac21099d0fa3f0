"""The session of any load, and the rows of a load of proteomes."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from sqlalchemy import Connection

from rio_db.store import proteomes
from rio_db.store.connection import Store
from rio_db.store.library import families
from rio_db.store.queue import owners
from rio_db.store.runs.domains import RESIDUES
from rio_db.store.statements import (
    Lock,
    driver,
    execute,
    fetch,
    prepare_long_session,
    refresh_statistics,
    scalar,
    try_lock,
)

log = logging.getLogger(__name__)

NAME = "load proteomes"  # as the views of the queue have it


@dataclass(frozen=True)
class Load:
    id: int
    checksum: bytes
    family_ids: list[int]  # its models


@dataclass(frozen=True, slots=True)
class LoadedProtein:
    id: int
    proteome: int  # a position among the load's
    name: str
    description: str


@dataclass(frozen=True, slots=True)
class LoadedDomain:
    protein_id: int
    start: int
    end: int
    residues: str


@contextmanager
def loading(store: Store) -> Iterator[Connection]:
    """There is one load at a time, and nobody replaces the species tree under it.

    The block may commit as it goes. What is left is committed at its end, unless it raises.
    """
    store.require_whole_sessions()
    with store.connect() as connection:
        prepare_long_session(connection)
        if not try_lock(connection, Lock.LIBRARY):
            log.warning("Waiting for another load to end.")
        execute(connection, f"SELECT pg_advisory_lock({Lock.LIBRARY:d}, 0)")
        connection.commit()
        try:
            yield connection
            connection.commit()
        finally:  # the server would free it too, but perhaps only after this program's next command has begun
            if not (connection.invalidated or driver(connection).broken):
                connection.rollback()
                execute(connection, f"SELECT pg_advisory_unlock({Lock.LIBRARY:d}, 0)")


def unfinished(connection: Connection) -> Load | None:
    sql = "SELECT id, checksum, family_ids FROM store.load WHERE NOT is_finished"
    return next(iter(fetch(connection, Load, sql)), None)


def add(
    connection: Connection, checksum: bytes, family_ids: list[int], given: Sequence[tuple[int, int]]
) -> Load:
    """`given` has each proteome's id and number of genes. Only primary isoforms take part."""
    load, first = Load(owners.add(connection, "load"), checksum, family_ids), 0
    execute(connection, "INSERT INTO store.load VALUES (:id, :checksum, :family_ids)", **vars(load))
    for position, (proteome_id, size) in enumerate(given):
        sql = "INSERT INTO store.loaded_proteome VALUES (:id, :position, :proteome, CAST(:span AS int4range))"
        span = f"[{first},{first + size})"
        execute(connection, sql, id=load.id, position=position, proteome=proteome_id, span=span)
        proteomes.attach_genes(connection, proteome_id, load.id, first)
        first += size
    refresh_statistics(connection, "record", "run_protein")
    return load


def proteins(connection: Connection, load_id: int) -> list[LoadedProtein]:
    sql = """SELECT p.id, l.position, p.name, p.description FROM store.loaded_proteome l
             JOIN store.protein p ON p.run_id = load_id
              AND p.position >= lower(span) AND p.position < upper(span)
             WHERE load_id = :id ORDER BY p.position"""
    return fetch(connection, LoadedProtein, sql, id=load_id)


def domains(connection: Connection, family_id: int) -> list[LoadedDomain]:
    """Those of one of a load's models."""
    sql = f"""SELECT p.id, domain_start, domain_end, {RESIDUES}
              FROM store.domain d JOIN store.protein p ON p.id = d.protein_id
              WHERE family_id = :id ORDER BY p.position, domain_start, domain_end"""
    return fetch(connection, LoadedDomain, sql, id=family_id)


def finish(connection: Connection, load: Load) -> None:
    """It takes the earlier one's place. Only its proteomes and its artifacts stay."""
    if earlier := scalar(connection, "SELECT id FROM store.load WHERE is_finished"):
        owners.delete(connection, earlier)
    for sql in (
        "DELETE FROM store.job WHERE owner_id = :id",
        "DELETE FROM store.gene_family WHERE owner_id = :id",
        "DELETE FROM store.run_protein WHERE run_id = :id",
        "UPDATE store.load SET is_finished = true, family_ids = '{}' WHERE id = :id",
    ):
        execute(connection, sql, id=load.id)
    families.remove(connection, load.family_ids)
    proteomes.remove_unused(connection)


def discard(connection: Connection, load: Load) -> None:
    owners.delete(connection, load.id)
    families.remove(connection, load.family_ids)
