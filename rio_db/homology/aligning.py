"""Aligning whole proteins with each other, by FAMSA."""

from collections.abc import Sequence

from pyfamsa import Aligner
from pyfamsa import Sequence as Unaligned

from rio_db import limits

_RARE = str.maketrans("UOJ", "XXX")  # which FAMSA refuses


def align(sequences: Sequence[str]) -> list[str]:
    """Their rows, in order. Of a giant protein, only as much is aligned as a family may have columns."""
    given = [
        Unaligned(str(number).encode(), sequence[: limits.MATCH_COLUMNS].translate(_RARE).encode())
        for number, sequence in enumerate(sequences)
    ]
    rows = {int(row.id): row.sequence.decode() for row in Aligner(threads=1, refine=False).align(given)}
    return [rows[number] for number in range(len(sequences))]
