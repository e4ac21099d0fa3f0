"""Libraries of profile HMMs: text or binary, compressed or not."""

from __future__ import annotations  # HMM is generic only for type checkers

import io
import shutil
from collections.abc import Iterator
from tempfile import NamedTemporaryFile
from typing import Any

from pyhmmer.plan7 import HMM, HMMFile

from rio_db.errors import InputError
from rio_db.formats.text import Source, name_of, open_bytes, read_chunks

_BINARY = b"\xed\xed\xe8"  # follows the byte that gives the version
_HMMER2 = (b"HMMER2", b"\xb5" + _BINARY)
_REMEDY = "Give a protein library made by HMMER 3, such as Pfam-A.hmm."


def read_models(source: Source) -> Iterator[HMM[Any]]:
    file = name_of(source)
    # HMMER reads a real file several times faster than a Python stream.
    with open_bytes(source) as stream, NamedTemporaryFile(prefix="rio-db-") as plain:
        if stream.peek(4)[1:4] == _BINARY:
            shutil.copyfileobj(stream, plain)
        else:
            plain.writelines(chunk.encode() for chunk in read_chunks(stream))
        plain.seek(0)
        if plain.read(1024).lstrip().startswith(_HMMER2):  # HMMER 3 reads these, without their calibration
            raise InputError(file, f"these models are from HMMER 2. {_REMEDY}", 1)
        count = 0
        try:
            with HMMFile(plain.name, db=False) as models:
                for count, model in enumerate(models, 1):
                    if not model.alphabet.is_amino():
                        raise InputError(file, f"model {count} is for nucleotides. {_REMEDY}")
                    yield model
        except (ValueError, EOFError, OSError, RuntimeError, MemoryError) as error:
            reason = " ".join(str(error).replace(plain.name, file).split())
            raise InputError(file, f"model {count + 1} cannot be read ({reason}). {_REMEDY}") from error


def to_bytes(model: HMM[Any]) -> bytes:
    buffer = io.BytesIO()
    model.write(buffer, binary=True)
    return buffer.getvalue()


def from_bytes(data: bytes) -> HMM[Any]:
    return next(HMMFile(io.BytesIO(data)))
