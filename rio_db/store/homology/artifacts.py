"""What jobs have worked out, each piece known by its method and its inputs."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sqlalchemy import Connection

from rio_db.store.statements import execute, execute_binary, stream_binary


class Artifact(NamedTuple):
    stage: str
    method: str
    inputs: bytes
    data: bytes


def find(connection: Connection, method: str, inputs: bytes) -> bytes | None:
    """Any owner's."""
    sql = "SELECT data FROM store.artifact WHERE inputs = :inputs AND method = :method LIMIT 1"
    return next((row[0] for row in execute_binary(connection, sql, method=method, inputs=inputs)), None)


def of_stage(connection: Connection, owner_id: int, stage: str) -> Iterator[bytes]:
    """In an order that only their inputs decide."""
    sql = """SELECT data FROM store.artifact WHERE owner_id = :owner AND stage = :stage AND NOT is_stale
             ORDER BY inputs"""
    return (row[0] for row in stream_binary(connection, sql, owner=owner_id, stage=stage))


def add(connection: Connection, owner_id: int, artifacts: Iterable[Artifact]) -> None:
    sql = """INSERT INTO store.artifact VALUES (:owner, :stage, :method, :inputs, :data)
             ON CONFLICT (owner_id, stage, inputs)
             DO UPDATE SET method = excluded.method, data = excluded.data, is_stale = false"""
    for artifact in artifacts:
        execute_binary(connection, sql, owner=owner_id, **artifact._asdict())


def remove_stale(connection: Connection, owner_id: int) -> None:
    execute(connection, "DELETE FROM store.artifact WHERE owner_id = :owner AND is_stale", owner=owner_id)
