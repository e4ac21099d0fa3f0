"""The hits of a domain scan: HMMER's `--domtblout`, pfam_scan's table, or InterProScan's TSV.

Read by hand because Biopython's SearchIO knows only the first, must be told which program wrote it, and stops
at a bad row.
"""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from rio_db.errors import InputError
from rio_db.formats.table import is_workbook, read_cells
from rio_db.formats.text import Source, name_of, open_bytes, read_lines
from rio_db.results import SetAside

_REMEDY = (
    "Give the --domtblout of hmmsearch or hmmscan (not --tblout), pfam_scan's table, or InterProScan's TSV."
)
_HEADINGS = re.compile(r"hmm coord +ali coord +env coord|<seq id>|^seq_id,")  # of tables that may be empty
_ACCESSION = re.compile(r"(PF|TIGR|NF)\d+(\.\d+)?")


@dataclass(frozen=True, slots=True)
class ListedHit:
    line: int
    protein: str
    protein_length: int | None
    family: str
    accession: str | None
    start: int  # the envelope if the table has one, or else the alignment; from 1, with both ends
    end: int
    score: float | None  # in bits
    evalue: float | None
    source: str | None = None  # InterProScan's name for the library that the family is from
    aligned: tuple[int, int] | None = None  # InterProScan gives neither of these
    states: tuple[int, int] | None = None  # of the model


def read_domain_table(source: Source, is_protein: Callable[[str], bool]) -> Iterator[ListedHit | SetAside]:
    """Each hit, or why a row is none. The proteins' names tell hmmscan's tables from hmmsearch's."""
    file, recognised, first_row = name_of(source), False, None
    for line, readings in _rows(source):
        text = " ".join(readings[0]).strip()
        if hit := next(filter(None, (_hit(line, cells, is_protein) for cells in readings)), None):
            recognised = True
            yield hit
        elif _HEADINGS.search(text):
            recognised = True
        elif text.strip(",; ") and not text.lstrip("\"'").startswith("#"):
            first_row = first_row or line
            if recognised or _looks_like_data(text):  # and not like a title or a header
                yield SetAside(file, line, "", "this row is not a whole hit")
    if not recognised:
        raise InputError(file, f"this is no table of domain hits. {_REMEDY}", first_row)


def _rows(source: Source) -> Iterator[tuple[int, list[list[str]]]]:
    """The ways in which each row may fall into cells. HMMER aligns with spaces, and people save as CSV."""
    with open_bytes(source) as stream:
        if is_workbook(stream.peek(2048)):
            yield from ((line, [cells]) for line, cells in read_cells(stream))
            return
        for line, text in enumerate(read_lines(stream), 1):
            readings = [text.split()]
            for mark in "\t;,":
                if text.count(mark) > 7:
                    with suppress(csv.Error):
                        readings.append([cell.strip() for cell in next(csv.reader([text], delimiter=mark))])
            yield line, readings


def _looks_like_data(text: str) -> bool:
    return len(re.findall(r"(?<![^\s,;])\d+(?![^\s,;])", text)) > 1


def _hit(line: int, cells: list[str], is_protein: Callable[[str], bool]) -> ListedHit | None:
    if cells and not cells[0].startswith("#"):
        with suppress(ValueError, IndexError):
            return _from_hmmer(line, cells, is_protein)
        for read in _from_pfam_scan, _from_interproscan:
            with suppress(ValueError, IndexError):
                return read(line, cells)
    return None


def _from_hmmer(line: int, cells: list[str], is_protein: Callable[[str], bool]) -> ListedHit:
    first_state, last_state, first, last, start, end = map(_whole, cells[15:21])
    _number(cells[21])  # the last column before the free text, so a row that is cut short is refused
    protein, family = cells[0:3], cells[3:6]  # each is a name, an accession and a length
    if not is_protein(protein[0]) and (is_protein(family[0]) or _ACCESSION.fullmatch(protein[1])):
        protein, family = family, protein  # hmmscan's
    accession = None if family[1] == "-" else family[1]
    return ListedHit(
        line,
        protein[0],
        _whole(protein[2]),
        family[0],
        accession,
        start,
        end,
        _number(cells[13]),
        _evalue(cells[12]),
        aligned=(first, last),
        states=(first_state, last_state),
    )


def _from_pfam_scan(line: int, cells: list[str]) -> ListedHit:
    first, last, start, end, first_state, last_state, _ = map(_whole, cells[1:5] + cells[8:11])
    hit = ListedHit(
        line, cells[0], None, cells[6], cells[5], start, end, _number(cells[11]), _evalue(cells[12])
    )
    return replace(hit, aligned=(first, last), states=(first_state, last_state))


def _from_interproscan(line: int, cells: list[str]) -> ListedHit:
    protein, _, length, source, accession, _, start, end, evalue, status = cells[:10]
    if status not in ("T", "?"):
        raise ValueError(status)
    # Of the other libraries, some give a score in this column, and some nothing.
    expected = None if evalue == "-" else _number(evalue)
    return ListedHit(
        line,
        protein,
        _whole(length),
        accession,
        accession,
        _whole(start),
        _whole(end),
        None,
        expected,
        source,
    )


def _number(cell: str) -> float:
    """A spreadsheet may have given it a decimal comma."""
    if not abs(number := float(cell.replace(",", "."))) < 1e30:
        raise ValueError(cell)
    return number


def _whole(cell: str) -> int:
    """pandas and R may have written 20 as 20.0."""
    if not (number := _number(cell)).is_integer():
        raise ValueError(cell)
    return int(number)


def _evalue(cell: str) -> float:
    if (number := _number(cell)) < 0:
        raise ValueError(cell)
    return number
