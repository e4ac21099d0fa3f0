"""Bootstrap positions and distance matrices, each guarded by a checksum."""

import zlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from rio_db.store.library.families import Family
from rio_db.store.statements import copy_rows, driver, execute

_WORD = "<u2"
_LOCKS = 0x52494F << 40


@dataclass(frozen=True)
class Matrices:
    positions: NDArray[np.int32]  # (1 + bootstraps, columns)
    triangles: NDArray[np.uint16]  # (1 + bootstraps, pairs of members)


def size_in_bytes(members: int, columns: int, bootstraps: int) -> int:
    return 2 * (1 + bootstraps) * (members * (members - 1) // 2 + columns)


def write(connection: Connection, family_id: int, matrices: Matrices) -> None:
    def rows() -> Iterator[tuple[int, int, bytes, bytes, int]]:
        for replicate, arrays in enumerate(zip(matrices.positions, matrices.triangles, strict=True)):
            positions, distances = (array.astype(_WORD).tobytes() for array in arrays)
            yield family_id, replicate, positions, distances, zlib.crc32(distances, zlib.crc32(positions))

    _take_turn(connection, family_id)  # two runs may have asked at once; they write the same bytes
    drop(connection, [family_id])
    copy_rows(connection, "store.matrix", rows(), types="int4 int4 bytea bytea int8")


def read(connection: Connection, family: Family) -> Matrices | None:
    """A family's matrices, or None if they are missing or damaged."""
    positions = np.empty((1 + family.bootstraps, family.columns), np.int32)
    triangles = np.empty((len(positions), family.members * (family.members - 1) // 2), np.uint16)
    sound = 0
    for replicate, drawn, distances in _sound_rows(connection, family):
        positions[replicate] = np.frombuffer(drawn, _WORD)
        triangles[replicate] = np.frombuffer(distances, _WORD)
        sound += 1
    return Matrices(positions, triangles) if sound == len(positions) else None


def _sound_rows(connection: Connection, family: Family) -> Iterator[tuple[int, bytes, bytes]]:
    sql = """SELECT replicate, positions, distances, checksum FROM store.matrix
             WHERE family_id = %s AND replicate <= %s"""
    rows = driver(connection).cursor().stream(sql, [family.id, family.bootstraps], binary=True)
    sizes = 2 * family.columns, family.members * (family.members - 1)
    for replicate, drawn, distances, checksum in rows:
        if (len(drawn), len(distances)) == sizes and zlib.crc32(distances, zlib.crc32(drawn)) == checksum:
            yield replicate, drawn, distances


def drop_if_damaged(connection: Connection, family: Family) -> bool:
    """True if there were damaged matrices. Those that were written since a `read` failed are left alone."""
    _take_turn(connection, family.id)
    if sum(1 for _ in _sound_rows(connection, family)) == 1 + family.bootstraps:
        return False
    return execute(connection, "DELETE FROM store.matrix WHERE family_id = :id", id=family.id).rowcount > 0


def _take_turn(connection: Connection, family_id: int) -> None:
    """Lock a family's matrices. The lock has one key, and so is none of those in `Lock`, which have two."""
    execute(connection, "SELECT pg_advisory_xact_lock(CAST(:key AS bigint))", key=_LOCKS + family_id)


def drop(connection: Connection, family_ids: Collection[int]) -> None:
    execute(
        connection,
        "DELETE FROM store.matrix WHERE family_id = ANY (CAST(:ids AS integer[]))",
        ids=list(family_ids),
    )


def drop_all(connection: Connection) -> None:
    execute(connection, "TRUNCATE store.matrix")


def compact(connection: Connection) -> None:
    """Give dropped matrices' space back to the disk. It cannot be done in a transaction."""
    execute(connection.execution_options(isolation_level="AUTOCOMMIT"), "VACUUM FULL store.matrix")
