"""The columns of eggNOG-mapper's `.orthologs` file: one row for each query and species."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TextIO

from rio_db.export.parts import joined, uncommented
from rio_db.formats.table import write_tsv
from rio_db.store.reading.exported import ProteinPair


def write_eggnog(out: TextIO, pairs: Iterable[ProteinPair]) -> None:
    """The pairs come ordered by query, and then by species."""
    write_tsv(out, ("#query", "orth_type", "species", "orthologs"), _rows(pairs))


def _rows(pairs: Iterable[ProteinPair]) -> Iterator[tuple[str, ...]]:
    for (query, organism), group in groupby(pairs, lambda pair: (pair.query, pair.member.organism)):
        found = list(group)
        ours, theirs = max(pair.sharers for pair in found), len({pair.member_gene for pair in found})
        yield (
            uncommented(query.name),
            f"{_count(ours)}2{_count(theirs)}",
            f"{organism.name}({organism.taxid or organism.code})",
            joined(sorted(pair.member.name for pair in found), ","),
        )


def _count(proteins: int) -> str:
    return "one" if proteins == 1 else "many"
