"""Writing what analyses have found."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from rio_db.choices import SUPPORTS
from rio_db.store.runs import forests
from rio_db.store.statements import copy_rows, driver

_PAGE = 128  # members, as in the table support_page
_ELEMENTS = {  # each type's oid, and an element of its arrays in PostgreSQL's binary format
    "int2": (21, np.dtype([("size", ">i4"), ("value", ">i2")])),
    "int4": (23, np.dtype([("size", ">i4"), ("value", ">i4")])),
    "float4": (700, np.dtype([("size", ">i4"), ("value", ">f4")])),
}


@dataclass(frozen=True)
class Finding:
    """What the trees say of one query."""

    forest_id: int
    analysis_id: int
    members: NDArray[np.intp]  # the positions of those with any support, ascending
    supports: NDArray[np.float64]  # (members, SUPPORTS)
    distances: NDArray[np.float64]
    outsider_ids: NDArray[np.int32]  # each species' nearest member without support, the nearest first
    outsider_distances: NDArray[np.float64]
    queries: list[tuple[int, float, float, float]]  # analysis, ultra-paralog, subtree-neighbor, distance
    warnings: list[str]
    tree_support: float


def write(connection: Connection, family_id: int, findings: Sequence[Finding]) -> None:
    fresh = forests.finish(connection, {found.forest_id for found in findings})
    findings = [found for found in findings if found.forest_id in fresh]
    columns = "analysis_id", "family_id", "first_position", "places", "distances", *SUPPORTS
    copy_rows(
        connection,
        f"store.support_page ({', '.join(columns)})",
        ((found.analysis_id, family_id, *page) for found in findings for page in _pages(found)),
        types="int8 int4 int4" + " bytea" * (2 + len(SUPPORTS)),
    )
    if pairs := [(found.analysis_id, *other) for found in findings for other in found.queries]:
        copy_rows(connection, "store.query_support", pairs, types="int8 int8 float4 float4 float4")
    rankings = (
        (found.analysis_id, _array(found.outsider_ids, "int4"), _array(found.outsider_distances, "float4"))
        for found in findings
    )
    copy_rows(connection, "store.ranking", rankings, types="int8 bytea bytea")
    tops = np.array([found.supports.max(axis=0, initial=0) for found in findings]).reshape(-1, len(SUPPORTS))
    driver(connection).execute(
        """UPDATE store.analysis a
           SET top_ortholog = f.paper, top_overlap_ortholog = f.overlap, tree_support = f.tree,
               warnings = string_to_array(f.warnings, ' ')
           FROM unnest(%b::bigint[], %b::float8[], %b::float8[], %b::float8[], %b::text[])
                AS f (id, paper, overlap, tree, warnings)
           WHERE a.id = f.id""",
        [
            [found.analysis_id for found in findings],
            tops[:, SUPPORTS.index("ortholog")].tolist(),
            tops[:, SUPPORTS.index("overlap_ortholog")].tolist(),
            [found.tree_support for found in findings],
            [" ".join(found.warnings) for found in findings],
        ],
    )


def _pages(found: Finding) -> Iterator[tuple[int | bytes, ...]]:
    """Each page's first position, places, distances and supports."""
    if not len(found.members):
        return
    opens_page = np.diff(found.members // _PAGE, prepend=-1) > 0
    is_new = opens_page.copy()
    is_new[1:] |= (found.supports[1:] != found.supports[:-1]).any(axis=1)
    supports, numbers = _elements(found.supports[is_new].T, "float4"), is_new.cumsum()
    for start, end in pairwise([*np.flatnonzero(opens_page).tolist(), len(is_new)]):
        first, before = int(found.members[start]), numbers[start] - 1
        lines = found.members[start:end] - first
        places, distances = np.zeros((2, lines[-1] + 1))
        places[lines], distances[lines] = numbers[start:end] - before, found.distances[start:end]
        own = (_packed(row, "float4") for row in supports[:, before : numbers[end - 1]])
        yield first, _array(places, "int2"), _array(distances, "float4"), *own


def _array(values: NDArray[Any], kind: str) -> bytes:
    """An array as a binary COPY takes it. psycopg would make it an element at a time, in Python."""
    return _packed(_elements(values, kind), kind)


def _elements(values: NDArray[Any], kind: str) -> NDArray[np.void]:
    _, element = _ELEMENTS[kind]
    elements = np.empty(values.shape, element)
    elements["size"], elements["value"] = element["value"].itemsize, values
    return elements


def _packed(elements: NDArray[np.void], kind: str) -> bytes:
    return struct.pack(">5i", 1, 0, _ELEMENTS[kind][0], len(elements), 1) + elements.tobytes()
