"""PostgreSQL's binary format for arrays, to and from numpy. psycopg would go an element at a time."""

import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

_HEADER = struct.Struct(">5i")  # dimensions, whether any is NULL, the elements' type, length, first subscript
_ELEMENTS = {  # each type's oid, and one element
    "int2": (21, np.dtype([("size", ">i4"), ("value", ">i2")])),
    "int4": (23, np.dtype([("size", ">i4"), ("value", ">i4")])),
    "float4": (700, np.dtype([("size", ">i4"), ("value", ">f4")])),
}


def to_array(values: NDArray[Any], kind: str) -> bytes:
    """As a binary COPY takes it."""
    return packed(elements(values, kind), kind)


def elements(values: NDArray[Any], kind: str) -> NDArray[np.void]:
    """Many arrays can be converted at once, and then be cut apart and `packed`."""
    _, element = _ELEMENTS[kind]
    converted = np.empty(values.shape, element)
    converted["size"], converted["value"] = element["value"].itemsize, values
    return converted


def packed(converted: NDArray[np.void], kind: str) -> bytes:
    return _HEADER.pack(1, 0, _ELEMENTS[kind][0], len(converted), 1) + converted.tobytes()


def from_arrays(sent: list[bytes], kind: str) -> NDArray[Any]:
    """What `array_send` gave for some arrays, end to end. None of them may be empty, or hold a NULL."""
    _, element = _ELEMENTS[kind]
    values = np.frombuffer(b"".join(array[_HEADER.size :] for array in sent), element)["value"]
    return values.astype(values.dtype.newbyteorder("="))
