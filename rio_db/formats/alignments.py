"""Any file of alignments: Stockholm, aligned FASTA, A2M, Clustal or PHYLIP, told apart by content."""

import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from Bio import AlignIO

from rio_db import limits
from rio_db.errors import InputError
from rio_db.formats.alignment import Alignment, Row, SpeciesOf
from rio_db.formats.fasta import read_fasta
from rio_db.formats.stockholm import is_header, read_stockholm
from rio_db.formats.text import Source, look_ahead, name_of, read_lines, stem_of

_INSERTS = str.maketrans("", "", ".abcdefghijklmnopqrstuvwxyz")
_Entry = tuple[str, str, str, int | None]  # name, description, text, line


def read_alignments(source: Source, species_of: SpeciesOf) -> Iterator[Alignment | InputError]:
    """Each family of a file, or what is wrong with it. Only a Stockholm file holds more than one."""
    file, stem = name_of(source), stem_of(source)
    try:
        head, lines = look_ahead(read_lines(source))
        if not any(map(is_header, head)):
            yield _collect(_entries(head, lines, file), file, stem, species_of)
            return
    except InputError as error:
        yield error
        return
    yield from read_stockholm(lines, file, stem, species_of)


def _entries(head: list[str], lines: Iterator[str], file: str) -> Iterable[_Entry]:
    first = next((line for line in head if line[0] not in "#;"), "")
    if first.startswith(">"):
        records = read_fasta(lines, limits.LINE_LENGTH)
        return ((record.name or "", record.description, record.text, record.line) for record in records)
    if first.startswith(("CLUSTAL", "MUSCLE", "PROBCONS", "MSAPROBS", "Kalign")):
        return _through_biopython(lines, file, "Clustal", ["clustal"])
    if re.fullmatch(r"\d+\s+\d+(\s+[A-Za-z])*", first):
        rows, columns = first.split()[:2]
        lines = iter([f"{rows} {columns}", *_after_first(lines)])
        entries = _through_biopython(lines, file, "PHYLIP", ["phylip-relaxed", "phylip", "phylip-sequential"])
        if str(len(entries[0][2])) != columns.lstrip("0"):
            raise InputError(file, f"the rows do not have the {columns} columns stated. Restore the file.", 1)
        return entries
    problem = "this is not an alignment. Give Stockholm, aligned FASTA, A2M, Clustal or PHYLIP."
    raise InputError(file, problem if head else "it is empty. Check that it is the file you meant.", 1)


def _after_first(lines: Iterator[str]) -> Iterator[str]:
    next(line for line in lines if line.strip())
    return lines


def _through_biopython(lines: Iterator[str], file: str, kind: str, dialects: list[str]) -> list[_Entry]:
    text = "\n".join(lines).lstrip() + "\n"
    faults = []
    for dialect in dialects:
        try:
            return [(row.id, "", str(row.seq), None) for row in AlignIO.read(io.StringIO(text), dialect)]
        except (ValueError, IndexError, AssertionError, StopIteration, RuntimeError) as error:
            faults.append(" ".join(str(error).split())[:120] or "its blocks do not match")
    raise InputError(file, f"this {kind} file is damaged ({faults[0]}). Restore it, or save it as FASTA.")


def _collect(entries: Iterable[_Entry], file: str, stem: str, species_of: SpeciesOf) -> Alignment:
    rows: dict[str, Row] = {}
    repeats = []
    dropped = 0
    for name, description, text, line in entries:
        if (species := species_of(name, description)) is None:
            dropped += 1
        elif name in rows:
            repeats.append(Row(name, None, species, text, line))
        else:
            rows[name] = Row(name, None, species, text, line)
    return Alignment(file, 1, stem, _squared(list(rows.values())), dropped, repeats=repeats)


def _squared(rows: list[Row]) -> list[Row]:
    """A2M may leave out the dots that pad insertions. Such rows line up once the insertions are cut."""
    if len({len(row.text) for row in rows}) > 1:
        matches = [replace(row, text=row.text.translate(_INSERTS)) for row in rows]
        if len({len(row.text) for row in matches}) == 1 and matches[0].text:
            return matches
    return rows
