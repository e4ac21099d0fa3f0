"""Bootstrap positions and distance matrices, each guarded by a checksum."""

import logging
import zlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from rio_db.store.families import Family
from rio_db.store.statements import copy_rows, driver, execute

log = logging.getLogger(__name__)

_WORD = "<u2"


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

    # Two runs may have asked for the same family at once. They take turns, and write the same bytes.
    execute(connection, "SELECT FROM store.family WHERE id = :id FOR NO KEY UPDATE", id=family_id)
    drop(connection, [family_id])
    copy_rows(connection, "store.matrix", rows(), types="int4 int4 bytea bytea int8")


def read(connection: Connection, family: Family) -> Matrices | None:
    """A family's matrices, or None if they are missing or damaged."""
    positions = np.empty((1 + family.bootstraps, family.columns), np.int32)
    triangles = np.empty((len(positions), family.members * (family.members - 1) // 2), np.uint16)
    sql = "SELECT replicate, positions, distances, checksum FROM store.matrix WHERE family_id = %s"
    rows = sound = 0
    for replicate, drawn, distances, checksum in (
        driver(connection).cursor().stream(sql, [family.id], binary=True)
    ):
        rows += 1
        if zlib.crc32(distances, zlib.crc32(drawn)) == checksum and len(distances) == triangles[0].nbytes:
            positions[replicate], triangles[replicate] = (
                np.frombuffer(drawn, _WORD),
                np.frombuffer(distances, _WORD),
            )
            sound += 1
    if sound == len(positions):
        return Matrices(positions, triangles)
    if rows:
        log.warning("The matrices of %s are damaged, and will be computed again.", family.name)
    return None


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
