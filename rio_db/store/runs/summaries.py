"""What the summary of a run is made from, and the summary itself."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from rio_db.store.arrays import from_arrays, to_array
from rio_db.store.runs.calls import STRENGTH
from rio_db.store.runs.findings import Divergence
from rio_db.store.statements import copy_rows, execute, execute_binary

_GENES_AT_ONCE = 1000


@dataclass(frozen=True)
class DivergedDomain:
    id: int
    family_id: int
    divergence: Divergence


@dataclass(frozen=True)
class DomainPairs:
    """Some genes' analysed domains, and their pairs with members."""

    protein_ids: NDArray[np.int64]  # (domains,)
    genes: NDArray[np.int64]  # a number that a gene's isoforms share
    strengths: NDArray[np.float64]
    domain: NDArray[np.intp]  # (pairs,) a place in the above
    member: NDArray[np.intp]  # a place in `Members`
    confidence: NDArray[np.float32]
    distance: NDArray[np.float32]


@dataclass(frozen=True)
class Members:
    """The members on the pages of a run's supports."""

    places: NDArray[np.int64]  # ascending: the family's id in the upper half, and the position in the lower
    ids: NDArray[np.int32]
    species_ids: NDArray[np.int32]
    protein: NDArray[np.int32]  # numbered from 0, in the order of their names
    gene: NDArray[np.int32]  # numbered from 0
    share: NDArray[np.float32]  # of the residues that the run's families have of its protein


@dataclass(frozen=True)
class ProteinPairs:
    """Some rows of the table `protein_pairs`, end to end."""

    protein_ids: NDArray[np.int64]  # ascending, with or without pairs
    starts: NDArray[np.intp]  # where each one's pairs start, and then their number
    member_ids: NDArray[np.int32]
    confidences: NDArray[np.float32]
    distances: NDArray[np.float32]
    relations: NDArray[np.int8]


def diverged_domains(connection: Connection, run_id: int) -> list[DivergedDomain]:
    """In an order that does not depend on the proteome's."""
    sql = """SELECT d.id, d.family_id, terms, forks, distances, inner_forks, inner_distances
             FROM store.domain d JOIN store.divergence USING (analysis_id)
             WHERE d.run_id = :run ORDER BY terms, distances, inner_distances"""
    rows = execute_binary(connection, sql, run=run_id)
    return [DivergedDomain(row[0], row[1], Divergence(*row[2:])) for row in rows]


def members(connection: Connection, run_id: int) -> Members:
    sql = """
        WITH paged AS MATERIALIZED (
            SELECT m.id, m.family_id, m.position, m.species_id, m.protein_key,
                   octet_length(m.residues) AS size
            FROM (SELECT DISTINCT s.family_id, s.page
                  FROM store.domain d JOIN store.support_page s USING (analysis_id)
                  WHERE d.run_id = :run) s
            JOIN store.member m ON m.family_id = s.family_id AND m.position / 128 = s.page
        ), whole AS MATERIALIZED (
            SELECT protein_key,
                   coalesce(sum(octet_length(residues)) FILTER (WHERE NOT is_isoform OR accession IS NULL),
                            sum(octet_length(residues))) AS size,  -- UniProt's isoforms share their accession
                   row_number() OVER (ORDER BY protein_key COLLATE "C") - 1 AS number,
                   dense_rank() OVER (ORDER BY coalesce(min(gene_key), protein_key) COLLATE "C") - 1 AS gene
            FROM store.member
            WHERE protein_key IN (SELECT protein_key FROM paged)
              AND family_id IN (SELECT unnest(family_ids) FROM store.run WHERE id = :run)
            GROUP BY protein_key
        )
        SELECT array_send(array_agg(family_id)), array_send(array_agg(position)), array_send(array_agg(id)),
               array_send(array_agg(species_id)), array_send(array_agg(number::integer)),
               array_send(array_agg(gene::integer)), array_send(array_agg((paged.size::real /
               whole.size)::real))
        FROM paged JOIN whole USING (protein_key) GROUP BY family_id"""
    rows = execute_binary(connection, sql, run=run_id).fetchall()
    kinds = "int4", "int4", "int4", "int4", "int4", "int4", "float4"
    family, position, *rest = (from_arrays([row[i] for row in rows], kind) for i, kind in enumerate(kinds))
    places = family.astype(np.int64) << 32 | position
    order = places.argsort()
    return Members(places[order], *(column[order] for column in rest))


def domain_pairs(connection: Connection, run_id: int, known: Members, least: float) -> Iterator[DomainPairs]:
    """The pairs with at least this confidence, a block of genes at a time."""
    sql = f"""SELECT d.protein_id, {STRENGTH}, d.analysis_id, coalesce(p.primary_position, p.position) AS gene
              FROM store.domain d JOIN store.analysis a ON a.id = d.analysis_id
              JOIN store.family f ON f.id = d.family_id JOIN store.protein p ON p.id = d.protein_id
              WHERE d.run_id = :run AND a.top_confidence IS NOT NULL
              ORDER BY gene, d.protein_id, d.domain_start, d.domain_end, f.name COLLATE "C" """
    domains = execute(connection, sql, run=run_id).all()
    protein_ids, genes = (np.array([row[column] for row in domains], np.int64) for column in (0, 3))
    firsts = np.unique(genes, return_index=True)[1][::_GENES_AT_ONCE]
    sql = """SELECT domain - 1, (family_id::bigint << 32) + first_position, cardinality(places),
                    array_send(confidences), array_send(distances)
             FROM unnest(CAST(:ids AS bigint[])) WITH ORDINALITY AS asked (analysis_id, domain)
             JOIN store.support_page USING (analysis_id) WHERE :least <= ANY (confidences)"""
    for start, end in pairwise([*firsts.tolist(), len(domains)]):
        block = domains[start:end]
        pages = execute_binary(connection, sql, ids=[row[2] for row in block], least=least).fetchall()
        domain, first, lines = np.array([page[:3] for page in pages], np.int64).reshape(-1, 3).T
        confidence, distance = (from_arrays([page[i] for page in pages], "float4") for i in (3, 4))
        member = np.arange(len(confidence)) + (
            known.places.searchsorted(first) - lines.cumsum() + lines
        ).repeat(lines)
        kept = confidence >= least
        strengths = np.array([row[1] for row in block])
        yield DomainPairs(
            protein_ids[start:end],
            genes[start:end],
            strengths,
            domain.repeat(lines)[kept],
            member[kept],
            confidence[kept],
            distance[kept],
        )


def replace(
    connection: Connection, run_id: int, pairs: Iterable[ProteinPairs], novelty: Mapping[int, float]
) -> None:
    """Make these the run's pairs of proteins, and the novelties of its domains."""
    sql = "DELETE FROM store.protein_pairs USING store.protein p WHERE p.id = protein_id AND run_id = :run"
    execute(connection, sql, run=run_id)
    rows = (row for block in pairs for row in _rows(block))
    copy_rows(connection, "store.protein_pairs", rows, types="int8 bytea bytea bytea bytea")
    sql = """UPDATE store.domain d SET novelty = new.novelty
             FROM unnest(CAST(:ids AS bigint[]), CAST(:novelties AS float8[])) AS new (id, novelty)
             WHERE d.id = new.id"""
    execute_binary(connection, sql, ids=list(novelty), novelties=list(novelty.values()))


def _rows(pairs: ProteinPairs) -> Iterator[tuple[int | bytes, ...]]:
    for number, protein_id in enumerate(pairs.protein_ids.tolist()):
        own = slice(*pairs.starts[number : number + 2])
        yield (
            protein_id,
            to_array(pairs.member_ids[own], "int4"),
            to_array(pairs.confidences[own], "float4"),
            to_array(pairs.distances[own], "float4"),
            to_array(pairs.relations[own], "int2"),
        )
