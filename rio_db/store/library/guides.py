"""Large families' guide trees."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from rio_db.store.statements import driver

_TYPES = "<i4", "<i4", "<i4", "<f8"


@dataclass(frozen=True)
class StoredGuide:
    neighborhoods: int
    tip_of: NDArray[np.int32]
    children: NDArray[np.int32]  # flat
    centre: NDArray[np.int32]
    breadth: NDArray[np.float64]


def add(connection: Connection, family_id: int, guide: StoredGuide) -> None:
    """Unless it is there: whoever makes a family's guide tree makes the same one."""
    arrays = guide.tip_of, guide.children, guide.centre, guide.breadth
    packed = (np.asarray(array, kind).tobytes() for array, kind in zip(arrays, _TYPES, strict=True))
    sql = "INSERT INTO store.guide VALUES (%s, %s, %b, %b, %b, %b) ON CONFLICT DO NOTHING"
    driver(connection).execute(sql, [family_id, guide.neighborhoods, *packed])


def read(connection: Connection, family_id: int) -> StoredGuide:
    sql = "SELECT neighborhoods, tips, children, centres, breadths FROM store.guide WHERE family_id = %s"
    [(neighborhoods, *packed)] = driver(connection).execute(sql, [family_id], binary=True)
    arrays = (np.frombuffer(part, kind).copy() for part, kind in zip(packed, _TYPES, strict=True))
    return StoredGuide(neighborhoods, *arrays)
