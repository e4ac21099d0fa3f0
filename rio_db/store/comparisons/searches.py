"""The searches between runs. A search is known by its two runs and the position of its first query."""

from collections.abc import Collection

from sqlalchemy import Connection

from rio_db.store.statements import driver, execute

Search = tuple[int, int, int]


def among(connection: Connection, run_ids: Collection[int]) -> set[Search]:
    """Those that are done."""
    sql = """SELECT query_run_id, target_run_id, first_position FROM store.search
             WHERE query_run_id = ANY (CAST(:ids AS integer[]))
               AND target_run_id = ANY (CAST(:ids AS integer[]))"""
    return set(map(tuple, execute(connection, sql, ids=list(run_ids))))


def add(connection: Connection, search: Search, matches: bytes) -> None:
    """Unless another comparison has done the same in the meantime."""
    sql = "INSERT INTO store.search VALUES (%s, %s, %s, %b) ON CONFLICT DO NOTHING"
    driver(connection).execute(sql, [*search, matches])


def matches(connection: Connection, query_run_id: int, target_run_id: int) -> bytes:
    """Of all the blocks, end to end."""
    sql = """SELECT matches FROM store.search WHERE query_run_id = %s AND target_run_id = %s
             ORDER BY first_position"""
    return b"".join(
        row[0] for row in driver(connection).execute(sql, [query_run_id, target_run_id], binary=True)
    )
