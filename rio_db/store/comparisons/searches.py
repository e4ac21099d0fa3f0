"""The searches between runs. A search is known by its two runs and the position of its first query.

Only each gene's primary isoform takes part, and positions count only those.
"""

from collections.abc import Collection

from sqlalchemy import Connection

from rio_db.store.statements import execute, execute_binary

Search = tuple[int, int, int]

_GENES = "FROM store.protein WHERE run_id = :run AND primary_position IS NULL ORDER BY position"


def protein_ids(connection: Connection, run_id: int) -> list[int]:
    return list(execute(connection, f"SELECT id {_GENES}", run=run_id).scalars())


def lengths(connection: Connection, run_id: int) -> list[int]:
    return list(
        execute(connection, f"SELECT length(replace(sequence, '-', '')) {_GENES}", run=run_id).scalars()
    )


def sequences(connection: Connection, run_id: int, first: int = 0, count: int | None = None) -> list[str]:
    sql = f"SELECT replace(sequence, '-', '') {_GENES} OFFSET :first LIMIT :count"
    return list(execute(connection, sql, run=run_id, first=first, count=count).scalars())


def among(connection: Connection, run_ids: Collection[int]) -> set[Search]:
    """Those that are done."""
    sql = """SELECT query_run_id, target_run_id, first_position FROM store.search
             WHERE query_run_id = ANY (CAST(:ids AS integer[]))
               AND target_run_id = ANY (CAST(:ids AS integer[]))"""
    return set(map(tuple, execute(connection, sql, ids=list(run_ids))))


def add(connection: Connection, search: Search, matches: bytes) -> None:
    """Unless another comparison has done the same in the meantime."""
    sql = "INSERT INTO store.search VALUES (:query, :target, :first, :matches) ON CONFLICT DO NOTHING"
    query, target, first = search
    execute_binary(connection, sql, query=query, target=target, first=first, matches=matches)


def matches(connection: Connection, query_run_id: int, target_run_id: int) -> bytes:
    """Of all the blocks, end to end."""
    sql = """SELECT matches FROM store.search WHERE query_run_id = :query AND target_run_id = :target
             ORDER BY first_position"""
    return b"".join(
        row[0] for row in execute_binary(connection, sql, query=query_run_id, target=target_run_id)
    )
