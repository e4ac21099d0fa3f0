"""Large families' guide trees."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from rio_db.store.statements import execute_binary

_TYPES = "<i4", "<i4", "<i4", "<f8"


@dataclass(frozen=True)
class StoredGuide:
    neighborhoods: int
    tip_of: NDArray[np.int32]
    children: NDArray[np.int32]  # flat
    centre: NDArray[np.int32]
    breadth: NDArray[np.floating]


def add(connection: Connection, family_id: int, guide: StoredGuide) -> None:
    """Unless it is there: whoever makes a family's guide tree makes the same one."""
    arrays = guide.tip_of, guide.children, guide.centre, guide.breadth
    tips, children, centres, breadths = (
        np.asarray(array, kind).tobytes() for array, kind in zip(arrays, _TYPES, strict=True)
    )
    sql = """INSERT INTO store.guide VALUES (:id, :count, :tips, :children, :centres, :breadths)
             ON CONFLICT DO NOTHING"""
    packed = {"tips": tips, "children": children, "centres": centres, "breadths": breadths}
    execute_binary(connection, sql, id=family_id, count=guide.neighborhoods, **packed)


def read(connection: Connection, family_id: int) -> StoredGuide:
    sql = "SELECT neighborhoods, tips, children, centres, breadths FROM store.guide WHERE family_id = :id"
    [(neighborhoods, *packed)] = execute_binary(connection, sql, id=family_id)
    arrays = (np.frombuffer(part, kind).copy() for part, kind in zip(packed, _TYPES, strict=True))
    return StoredGuide(neighborhoods, *arrays)
