"""Pfam's clans, from `Pfam-A.clans.tsv`, or from `Pfam-A.hmm.dat`, which also names nested domains."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from rio_db.errors import InputError
from rio_db.formats.names import unversioned
from rio_db.formats.stockholm import is_header
from rio_db.formats.table import split_cells
from rio_db.formats.text import Source, look_ahead, name_of, read_lines


@dataclass(frozen=True)
class Kinship:
    accession: str  # without its version
    name: str
    clan: str | None
    nested: tuple[str, ...] = ()  # the families that may lie inside this one


def read_clans(source: Source) -> list[Kinship]:
    head, lines = look_ahead(read_lines(source))
    found = list(_from_dat(lines) if any(map(is_header, head)) else _from_table(lines, name_of(source)))
    if not found:
        raise InputError(name_of(source), "it lists no families. Give Pfam-A.clans.tsv or Pfam-A.hmm.dat.")
    return found


def _from_table(lines: Iterator[str], file: str) -> Iterator[Kinship]:
    for _, cells in split_cells(lines, file):
        if len(cells) >= 4 and re.fullmatch(r"PF\d+(\.\d+)?", cells[0]):
            yield Kinship(unversioned(cells[0]), cells[3], cells[1] if cells[1] not in ("", r"\N") else None)


def _from_dat(lines: Iterable[str]) -> Iterator[Kinship]:
    fields: dict[str, list[str]] = {}
    for line in lines:
        match line.split():
            case ["#=GF", key, value, *_]:
                fields.setdefault(key, []).append(value.rstrip(";"))
            case ["//"]:
                if "ID" in fields:
                    accession, clan = fields.get("AC", [""])[0], fields.get("CL", [None])[0]
                    yield Kinship(unversioned(accession), fields["ID"][0], clan, tuple(fields.get("NE", ())))
                fields = {}
