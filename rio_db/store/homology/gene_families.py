"""The genes of a comparison or a load, and the families that they form."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from psycopg.types.range import Range
from sqlalchemy import Connection

from rio_db.store.statements import copy_rows, execute_binary, fetch, scalar, stream_binary

Stretches = list[tuple[int, int] | None]


class ProteomeGenes(NamedTuple):
    """The longest first, in an order that no name decides."""

    protein_ids: list[int]
    lengths: list[int]
    digests: list[bytes]  # of their sequences


@dataclass(frozen=True)
class GeneFamily:
    number: int
    protein_ids: list[int]
    sequences: list[str]  # of a fused protein, only the stretch that belongs here
    run_ids: NDArray[np.int32]  # of each gene
    offsets: Mapping[int, int] = field(default_factory=dict)  # by a fused one's place: where that starts
    guests: int = 0  # the last so many have their home in another family


def genes(connection: Connection, owner_id: int) -> Iterator[ProteomeGenes]:
    sql = """
        SELECT array_agg(id ORDER BY size DESC, digest, position), array_agg(size ORDER BY size DESC),
               array_agg(digest ORDER BY size DESC, digest)
        FROM (SELECT proteome, id, position, length(sequence) AS size,
                     substr(sha256(convert_to(sequence, 'UTF8')), 1, 16) AS digest
              FROM store.gene WHERE owner_id = :owner OFFSET 0) g
        GROUP BY proteome ORDER BY proteome"""
    return map(ProteomeGenes._make, stream_binary(connection, sql, owner=owner_id))


def sequences(connection: Connection, protein_ids: list[int]) -> list[str]:
    """Without their gap signs."""
    sql = """SELECT replace(sequence, '-', '')
             FROM unnest(CAST(:ids AS bigint[])) WITH ORDINALITY asked (id, place)
             JOIN store.protein USING (id) ORDER BY place"""
    return [row[0] for row in execute_binary(connection, sql, ids=protein_ids)]


def add(
    connection: Connection, owner_id: int, families: Iterable[tuple[list[int], bool, Stretches | None, int]]
) -> None:
    """As the table has them. They are numbered from 0."""
    rows = (
        (owner_id, number, ids, is_split, _ranges(stretches), guests)
        for number, (ids, is_split, stretches, guests) in enumerate(families)
    )
    copy_rows(connection, "store.gene_family", rows, types="int4 int4 int8[] bool int4range[] int4")


def _ranges(stretches: Stretches | None) -> list[Range[int] | None] | None:
    return [Range(*own) if own else None for own in stretches] if stretches else None


def count(connection: Connection, owner_id: int) -> int:
    return int(scalar(connection, "SELECT count(*) FROM store.gene_family WHERE owner_id = :id", id=owner_id))


def read(connection: Connection, owner_id: int, numbers: Sequence[int]) -> list[GeneFamily]:
    sql = """
        SELECT f.number, f.protein_ids, genes.*, f.stretches, f.guests
        FROM store.gene_family f CROSS JOIN LATERAL (
            SELECT array_agg(replace(p.sequence, '-', '') ORDER BY place), array_agg(p.run_id ORDER BY place)
            FROM unnest(f.protein_ids) WITH ORDINALITY AS own (id, place) JOIN store.protein p USING (id)
        ) genes
        WHERE f.owner_id = :id AND f.number = ANY (CAST(:numbers AS integer[])) ORDER BY f.number"""
    rows = execute_binary(connection, sql, id=owner_id, numbers=list(numbers))
    return [_cut(*row) for row in rows]


def _cut(
    number: int,
    ids: list[int],
    texts: list[str],
    runs: list[int],
    stretches: list[Range[int] | None] | None,
    guests: int,
) -> GeneFamily:
    offsets = {}
    for place, own in enumerate(stretches or ()):
        if own:
            texts[place], offsets[place] = texts[place][own.lower : own.upper], own.lower or 0
    return GeneFamily(number, ids, texts, np.array(runs, np.int32), offsets, guests)


class FamilySize(NamedTuple):
    number: int
    genes: int
    with_copies: int  # the runs that have two genes or more


def by_spread(connection: Connection, comparison_id: int) -> list[FamilySize]:
    """The families of several runs: first those that have the most runs and, of those, the fewest genes. A
    hash breaks ties, since the numbers follow the lengths.
    """
    sql = """SELECT number, cardinality(protein_ids), with_copies FROM store.gene_family CROSS JOIN LATERAL (
                 SELECT count(*) AS runs, count(*) FILTER (WHERE copies > 1) AS with_copies
                 FROM (SELECT count(*) AS copies FROM store.run_protein WHERE id = ANY (protein_ids)
                       GROUP BY run_id) by_run) own
             WHERE owner_id = :id AND runs > 1
             ORDER BY runs DESC, cardinality(protein_ids), number * 2654435761 % 4294967296"""
    return fetch(connection, FamilySize, sql, id=comparison_id)
