"""Stockholm files of many families.

Read by hand because Biopython and Easel both hold every row of a family in memory, and most rows of
`Pfam-A.full` are from species outside the tree. Neither can go on after a bad family.
"""

import re
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress

from rio_db.errors import InputError
from rio_db.formats.families.alignment import Alignment, Row, SpeciesOf
from rio_db.formats.names import species_label, unversioned
from rio_db.formats.text import quoted

_Lines = Iterator[tuple[int, str]]


def read_stockholm(
    lines: Iterable[str], file: str, stem: str, species_of: SpeciesOf
) -> Iterator[Alignment | InputError]:
    """Each family, or what is wrong with it. A family without an ID takes its accession or the `stem`."""
    numbered = enumerate(lines, 1)
    count, start = 0, None
    while True:
        if not start:
            start = yield from _skip_to_header(numbered, file)
        if not start:
            return
        count += 1
        family = _Family(file, start, species_of)
        start = family.read(numbered)
        try:
            yield family.finish(stem if count == 1 else f"{stem}_{count}")
        except InputError as error:
            yield error


def _skip_to_header(numbered: _Lines, file: str) -> Generator[InputError, None, int | None]:
    """Return the line of the next header. Notes are passed over, but a family with no header is reported."""
    stray = None
    for number, line in numbered:
        if is_header(line):
            return number
        text = line.strip()
        if text == "//":
            if stray:
                yield InputError(file, "this family has no header. Add `# STOCKHOLM 1.0` above it.", stray)
            stray = None
        elif text.startswith("#=") or text[:1] not in ("", "#"):
            stray = stray or number
    return None


def is_header(line: str) -> bool:
    """Files joined without a final newline have the header on the line of the `//` before it."""
    return re.match(r"\s*(//)?#\s*STOCKHOLM", line) is not None


class _Family:
    """What has been read of one family."""

    def __init__(self, file: str, start: int, species_of: SpeciesOf) -> None:
        self._file, self._start, self._species_of = file, start, species_of
        self._features: dict[str, str] = {}
        self._accessions: dict[str, str] = {}
        self._rows: dict[str, tuple[int, int, list[str]]] = {}  # species, line, a piece for each block
        self._repeats: list[Row] = []
        self._reference: list[str] = []
        self._descriptions: dict[str, str] = {}  # written as in a FASTA header
        self._nested: list[str] = []
        self._dropped: Counter[str] = Counter()
        self._first = ""  # the first row's name: a block starts where it comes again after a blank line
        self._block = 1
        self._fault: tuple[str, int] | None = None

    def read(self, numbered: _Lines) -> int | None:
        """Read to the closing `//`. If the next family's header comes first, return its line."""
        species_of, number, after_blank = self._species_of, self._start, False
        for number, line in numbered:
            if line.startswith("#=GS"):
                if len(words := line.split(None, 3)) == 4:
                    self._about_row(*words[1:])
            elif not (words := line.split(None, 1)):
                after_blank = True
            elif (name := words[0])[0] == "#":
                if name in ("#=GF", "#=GC"):
                    self._markup(line)
                elif name != "#=GR" and is_header(line):
                    self._unclosed(number)
                    return number
            elif name[0] == "/" and name.startswith("//"):
                return number if is_header(line) else None
            elif len(words) == 1:
                problem = f"{quoted(name)} is not a name and a sequence. If rows were wrapped, unwrap them."
                self._fault = self._fault or (problem, number)
            else:
                if name == self._first and after_blank:
                    self._block += 1
                self._first, after_blank = self._first or name, False
                description = self._descriptions.get(name, "")
                if (species := species_of(name, description)) is not None:
                    self._keep(name, species, "".join(words[1].split()), number)
                elif self._block == 1:
                    self._dropped[species_label(name, description)] += 1
        self._unclosed(number)
        return None

    def _unclosed(self, line: int) -> None:
        problem = f"the family from line {self._start} has no closing `//`. Download it again, or add one."
        self._fault = self._fault or (problem, line)

    def _about_row(self, name: str, key: str, value: str) -> None:
        if key == "AC" and self._species_of(name, "") is not None:
            self._accessions[name] = unversioned(value.split()[0].rstrip(";"))
        elif key == "DE":
            self._descriptions[name] = f"{value.strip()} {self._descriptions.get(name, '')}".rstrip()
        elif key in ("OS", "OX", "GN"):
            field = f"{key}={value.strip().removeprefix('NCBI_TaxID=').rstrip('.;')}"
            self._descriptions[name] = f"{self._descriptions.get(name, '')} {field}".lstrip()

    def _markup(self, line: str) -> None:
        match line.split(None, 2):
            case ["#=GF", "NE", value]:
                self._nested += (word.partition(".")[0] for word in value.replace(";", " ").split())
            case ["#=GF", key, value]:
                self._features.setdefault(key, value.strip())
            case ["#=GC", "RF", columns]:
                self._reference.append("".join(columns.split()))

    def _keep(self, name: str, species: int, text: str, line: int) -> None:
        _, _, pieces = self._rows.setdefault(name, (species, line, []))
        if len(pieces) < self._block:
            pieces.append(text)
        elif self._block == 1:
            self._repeats.append(Row(name, None, species, text, line))

    def finish(self, fallback_name: str) -> Alignment:
        if self._fault:
            raise InputError(self._file, *self._fault)
        if not self._first and self._features.get("SQ") != "0":  # a release may have a memberless family
            raise InputError(self._file, "this family has no rows. Give a file of alignments.", self._start)
        if self._block == 1 and len({row.name for row in self._repeats}) == len(self._rows) > 1:
            problem = "every name comes again from here. If these are blocks, put a blank line between them."
            raise InputError(self._file, problem, self._repeats[0].line)
        accession = self._features.get("AC")
        return Alignment(
            file=self._file,
            line=self._start,
            name=self._features.get("ID") or accession or fallback_name,
            rows=[
                Row(
                    name,
                    self._accessions.get(name),
                    species,
                    "".join(pieces),
                    line,
                    self._descriptions.get(name, ""),
                )
                for name, (species, line, pieces) in self._rows.items()
            ],
            dropped=self._dropped.total(),
            accession=accession,
            description=self._features.get("DE"),
            gathering=_gathering(self._features.get("GA", "")),
            reference="".join(self._reference) or None,
            repeats=self._repeats,
            dropped_species=self._dropped,
            clan=self._features.get("CL", "").rstrip(";") or None,
            nested=tuple(self._nested),
        )


def _gathering(text: str) -> tuple[float, float] | None:
    """HMMER 2's cutoffs, which come as two pairs or go below zero, mean nothing for today's scores."""
    with suppress(ValueError):
        sequence, domain = map(float, text.replace(";", " ").split())
        if 0 < sequence < 1e6 and 0 < domain < 1e6:
            return sequence, domain
    return None
