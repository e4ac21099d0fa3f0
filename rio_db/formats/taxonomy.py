"""NCBI's taxonomy dump (`nodes.dmp`, `names.dmp`, `merged.dmp`) and UniProt's `speclist.txt`."""

import re
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rio_db import limits
from rio_db.errors import InputError
from rio_db.formats.text import Source, look_ahead, name_of, open_bytes, read_lines
from rio_db.formats.tree import parse_taxid

_FILES = ("nodes.dmp", "names.dmp", "merged.dmp", "speclist.txt")
_NAME_CLASSES = ("scientific name", "synonym", "equivalent name", "genbank common name", "genbank synonym")
_SPECLIST = re.compile(r"([A-Z0-9]{3,5}) +[A-Z] +(\d{1,9}): N=(.+)")
_REMEDY = "Give NCBI's taxdump (the archive, its folder, or its .dmp files) or UniProt's speclist.txt."


class Taxon(NamedTuple):
    taxid: int
    parent: int
    rank: str


class Name(NamedTuple):
    taxid: int
    name: str
    scientific: bool


class Merge(NamedTuple):
    old: int
    new: int


class Code(NamedTuple):
    code: str
    taxid: int
    name: str


Fact = Taxon | Name | Merge | Code


def read_taxonomy(source: Source) -> Iterator[Iterator[Fact]]:
    """The facts of each file in turn. All facts of one file are of one kind."""
    if isinstance(source, str | Path) and Path(source).is_dir():
        paths = sorted(path for path in Path(source).iterdir() if path.name.startswith(_FILES))
        if not paths:
            raise InputError(name_of(source), f"this folder holds no taxonomy. {_REMEDY}")
        for path in paths:
            yield from read_taxonomy(path)
        return
    with open_bytes(source) as stream:
        if stream.peek(262)[257:262] != b"ustar":
            yield _facts(read_lines(stream), name_of(source))
            return
        try:
            with tarfile.open(fileobj=stream, mode="r|") as archive:
                for entry in archive:
                    if Path(entry.name).name in _FILES and (inner := archive.extractfile(entry)):
                        yield _facts(read_lines(inner), f"{name_of(source)} ({entry.name})")
        except tarfile.TarError as error:
            raise InputError(name_of(source), f"this archive is damaged ({error}). Download it again.") from error


def _facts(lines: Iterator[str], file: str) -> Iterator[Fact]:
    head, lines = look_ahead(lines, 200)
    if any(map(_SPECLIST.match, head)):
        matches = filter(None, map(_SPECLIST.match, lines))
        yield from (Code(match[1], int(match[2]), match[3].strip()[: limits.NAME_LENGTH]) for match in matches)
        return
    width = len(_fields(head[0])) if head else 0
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        fields = _fields(line)
        taxid = parse_taxid(fields[0]) if len(fields) == width >= 2 else None
        if taxid and width == 4 and not fields[3].isdigit():
            if fields[3] in _NAME_CLASSES:
                yield Name(taxid, fields[1][: limits.NAME_LENGTH], fields[3] == "scientific name")
        elif taxid and (other := parse_taxid(fields[1])):
            yield Merge(taxid, other) if width == 2 else Taxon(taxid, other, fields[2])
        else:
            raise InputError(file, f"this is not a line of a taxonomy. {_REMEDY}", number)


def _fields(line: str) -> list[str]:
    return [field.strip() for field in line.strip().removesuffix("|").split("\t|\t")]
