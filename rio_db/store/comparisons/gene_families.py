"""A comparison's gene families, and the orthologs and groups that are found in each."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from rio_db.store.runs.calls import STRENGTH
from rio_db.store.runs.domains import RESIDUES
from rio_db.store.statements import copy_rows, execute, execute_binary, fetch, refresh_statistics

_BITS = "<u2"


@dataclass(frozen=True)
class GeneFamily:
    number: int
    protein_ids: list[int]
    sequences: list[str]
    proteome: NDArray[np.int32]  # (genes,) the position of its run
    best_bits: NDArray[np.uint16]  # (genes, proteomes)


@dataclass(frozen=True, slots=True)
class SingleDomain:
    """A protein's only copy of a family of the library."""

    protein_id: int
    family_id: int
    strength: float
    residues: str


@dataclass(frozen=True, slots=True)
class ComparedProtein:
    protein_id: int
    family: int
    leader_id: int | None
    other_ids: list[int]
    confidences: list[float]
    relations: list[int]


def add(
    connection: Connection, comparison_id: int, families: Iterable[tuple[list[int], NDArray[np.uint16]]]
) -> None:
    """Each family's proteins and their best bits. They are numbered from 0."""
    rows = (
        (comparison_id, number, protein_ids, best.astype(_BITS).tobytes())
        for number, (protein_ids, best) in enumerate(families)
    )
    copy_rows(connection, "store.gene_family", rows, types="int4 int4 int8[] bytea")


def read(connection: Connection, comparison_id: int, first: int, end: int) -> list[GeneFamily]:
    sql = """
        SELECT f.number, f.protein_ids, genes.*, f.best_bits
        FROM store.gene_family f CROSS JOIN LATERAL (
            SELECT array_agg(replace(p.sequence, '-', '') ORDER BY place), array_agg(r.position
            ORDER BY place)
            FROM unnest(f.protein_ids) WITH ORDINALITY AS own (id, place)
            JOIN store.protein p USING (id)
            JOIN store.compared_run r ON r.run_id = p.run_id AND r.comparison_id = f.comparison_id
        ) genes
        WHERE f.comparison_id = :id AND f.number >= :first AND f.number < :end ORDER BY f.number"""
    rows = execute_binary(connection, sql, id=comparison_id, first=first, end=end)
    return [
        GeneFamily(
            number, ids, texts, np.array(runs, np.int32), np.frombuffer(best, _BITS).reshape(len(ids), -1)
        )
        for number, ids, texts, runs, best in rows
    ]


def single_domains(connection: Connection, protein_ids: list[int]) -> list[SingleDomain]:
    """Of the families that have members, in the order of their names."""
    sql = f"""
        SELECT d.protein_id, f.id, min({STRENGTH}), min({RESIDUES})
        FROM store.domain d JOIN store.protein p ON p.id = d.protein_id
        JOIN store.family f ON f.id = d.family_id
        WHERE d.protein_id = ANY (CAST(:ids AS bigint[])) AND f.members > 0
        GROUP BY d.protein_id, f.id HAVING count(*) = 1 ORDER BY f.name COLLATE "C", f.checksum"""
    return fetch(connection, SingleDomain, sql, ids=protein_ids)


def add_proteins(connection: Connection, comparison_id: int, proteins: Iterable[ComparedProtein]) -> None:
    rows = (
        (comparison_id, p.protein_id, p.family, p.leader_id, p.other_ids, p.confidences, p.relations)
        for p in proteins
    )
    copy_rows(connection, "store.compared_protein", rows, types="int4 int8 int4 int8 int8[] float4[] int2[]")


def number_groups(connection: Connection, comparison_id: int) -> None:
    """Name the orthogroups, from the largest down."""
    execute(connection, "DELETE FROM store.orthogroup WHERE comparison_id = :id", id=comparison_id)
    sql = """
        INSERT INTO store.orthogroup
        SELECT :id, to_char(row_number() OVER (ORDER BY cardinality(runs) DESC, first) - 1, '"OG"FM0000000'),
               leader_id,
               ARRAY(SELECT cardinality(array_positions(runs, position)) FROM store.compared_run
                     WHERE comparison_id = :id ORDER BY position)
        FROM (SELECT leader_id, array_agg(r.position) AS runs, min(ARRAY[r.position, p.position]) AS first
              FROM store.compared_protein own
              JOIN store.protein p ON p.id = own.protein_id
              JOIN store.compared_run r USING (comparison_id, run_id)
              WHERE comparison_id = :id AND leader_id IS NOT NULL GROUP BY leader_id) groups"""
    execute(connection, sql, id=comparison_id)
    refresh_statistics(
        connection, "orthogroup", "compared_protein (comparison_id, protein_id, family, leader_id)"
    )
