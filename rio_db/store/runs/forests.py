"""Forests: reading what is to be analysed, and writing the results."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from rio_db.store.statements import copy_rows, driver, execute, fetch

_COPY_START, _COPY_END = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"


@dataclass(frozen=True)
class Forest:
    id: int
    family_id: int
    species_id: int
    k: int
    left_out: list[int]
    finished: bool
    analysis_ids: list[int]
    residues: list[str]


@dataclass(frozen=True)
class Findings:
    """What a forest's trees say. Arrays are (queries, leaves): the members, then the queries."""

    member_ids: NDArray[np.int32]
    ortholog: NDArray[np.float64]
    super_ortholog: NDArray[np.float64]
    ultra_paralog: NDArray[np.float64]
    subtree_neighbor: NDArray[np.float64]
    overlap_ortholog: NDArray[np.float64]
    distance: NDArray[np.float64]
    warnings: list[list[str]]
    tree_support: float


def read(connection: Connection, ids: Collection[int | None]) -> dict[int, Forest]:
    sql = """
        SELECT t.id, t.family_id, t.species_id, t.k, t.left_out, t.tree_support IS NOT NULL,
               array_agg(a.id ORDER BY a.position), array_agg(a.residues ORDER BY a.position)
        FROM store.forest t JOIN store.analysis a ON a.forest_id = t.id
        WHERE t.id = ANY (CAST(:ids AS bigint[])) GROUP BY t.id
    """
    return {forest.id: forest for forest in fetch(connection, Forest, sql, ids=list(ids))}


def write(connection: Connection, results: Sequence[tuple[Forest, Findings]]) -> None:
    """Write the results of those forests that no other run has finished in the meantime."""
    fresh = execute(
        connection,
        """UPDATE store.forest t SET tree_support = r.support
           FROM unnest(CAST(:ids AS bigint[]), CAST(:supports AS real[])) AS r (id, support)
           WHERE t.id = r.id AND t.tree_support IS NULL RETURNING t.id""",
        ids=[forest.id for forest, _ in results],
        supports=[findings.tree_support for _, findings in results],
    )
    ids = set(fresh.scalars())
    results = [(forest, findings) for forest, findings in results if forest.id in ids]
    _copy(connection, "store.support", [_member_rows(*result) for result in results])
    _copy(connection, "store.query_support", [_query_rows(*result) for result in results])
    summaries, rankings = [], []
    for forest, found in results:
        members = len(found.member_ids)
        for query, analysis_id in enumerate(forest.analysis_ids):
            tops = found.ortholog[query].max(), found.overlap_ortholog[query].max()
            summaries.append((*map(float, tops), found.warnings[query], analysis_id))
            order = np.argsort(found.distance[query, :members], kind="stable")
            rankings.append(
                (analysis_id, found.member_ids[order].tolist(), found.distance[query, order].tolist())
            )
    sql = (
        "UPDATE store.analysis SET top_ortholog = %s, top_overlap_ortholog = %s, warnings = %s WHERE id = %s"
    )
    driver(connection).cursor().executemany(sql, summaries)
    copy_rows(connection, "store.ranking", rankings, types="int8 int4[] float4[]")


def _member_rows(forest: Forest, found: Findings) -> bytes:
    supports = [found.ortholog, found.super_ortholog, found.ultra_paralog, found.subtree_neighbor]
    supports.append(found.overlap_ortholog)
    queries, members = np.nonzero(np.sum(supports, axis=0)[:, : len(found.member_ids)])
    ids = [np.array(forest.analysis_ids, ">i8")[queries], found.member_ids[members].astype(">i4")]
    return _binary_rows(
        ids + [values[queries, members].astype(">f4") for values in (*supports, found.distance)]
    )


def _query_rows(forest: Forest, found: Findings) -> bytes:
    among = [
        values[:, len(found.member_ids) :]
        for values in (found.ultra_paralog, found.subtree_neighbor, found.distance)
    ]
    pairs = np.nonzero(among[0] + among[1])
    ids = [np.array(forest.analysis_ids, ">i8")[side] for side in pairs]
    return _binary_rows(ids + [values[pairs].astype(">f4") for values in among])


def _binary_rows(columns: Sequence[NDArray[np.generic]]) -> bytes:
    """Big-endian columns as rows for a binary COPY: a count of fields, then each one's size and value."""
    count = len(columns[0])
    parts = [np.full(count, len(columns), ">i2")]
    for column in columns:
        parts += [np.full(count, column.itemsize, ">i4"), column]
    return np.hstack([part.view(np.uint8).reshape(count, part.itemsize) for part in parts]).tobytes()


def _copy(connection: Connection, table: str, blocks: Sequence[bytes]) -> None:
    if any(blocks):
        with driver(connection).cursor().copy(f"COPY {table} FROM STDIN (FORMAT binary)".encode()) as copy:
            copy.write(b"".join([_COPY_START, *blocks, _COPY_END]))
