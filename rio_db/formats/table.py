"""Tables, as people and spreadsheets save them, and as spreadsheets can safely open them."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TextIO

from rio_db import limits
from rio_db.errors import InputError
from rio_db.formats.text import Source, look_ahead, name_of, open_bytes, read_lines

Cells = Iterator[tuple[int, list[str]]]
"""The line number and the trimmed cells of each row that is not empty."""

_WORKBOOK_BYTES = 2**28


def is_workbook(head: bytes) -> bool:
    return head.startswith(b"PK\x03\x04") and any(part in head for part in (b"[Content_Types]", b"xl/", b"docProps"))


def read_cells(source: Source) -> Cells:
    """The rows of a TSV, CSV or semicolon file, or of an Excel workbook's first sheet."""
    with open_bytes(source) as stream:
        if is_workbook(stream.peek(2048)):
            yield from _workbook_cells(stream.read(_WORKBOOK_BYTES), name_of(source))
        else:
            yield from split_cells(read_lines(stream), name_of(source))


def split_cells(lines: Iterator[str], file: str) -> Cells:
    head, lines = look_ahead(lines)
    # The separator is the one in most rows. Tabs win a tie, since cells often hold the other two.
    bare = [re.sub(r'"[^"]*"', "", line) for line in head]
    separator = max("\t;,", key=lambda mark: sum(mark in line for line in bare))
    if not any(separator in line for line in bare):
        separator = " "
    csv.field_size_limit(limits.LINE_LENGTH)
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [" ".join(cell.split()) for cell in row]
            if any(cells) and not (reader.line_num == 1 and cells[0].lower().startswith("sep=")):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(file, f"{error}. Look for an unclosed quote.", reader.line_num) from error


def _workbook_cells(data: bytes, file: str) -> Cells:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets[0]
        sheet.reset_dimensions()
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = ["" if value is None else " ".join(str(value).split()) for value in row]
            if any(cells):
                yield number, cells
    except Exception as error:  # openpyxl lets the errors of zip and XML parsers through
        raise InputError(file, f"this workbook cannot be read ({error}). Save it as CSV.") from error


def find_columns(cells: list[str], known: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Where each known column is in a header row. Case, spaces and punctuation do not count."""
    plain = [re.sub(r"[\W_]+", "", cell.lower()) for cell in cells]
    places = {key: [plain.index(name) for name in names if name in plain] for key, names in known.items()}
    return {key: found[0] for key, found in places.items() if found}


def write_tsv(out: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """One header line, then the rows. A cell is quoted only if it holds a tab, a quote or a line end."""
    writer = csv.writer(out, delimiter="\t", lineterminator="\n")
    writer.writerow(map(to_cell, header))
    writer.writerows(map(to_cell, row) for row in rows)


def to_cell(value: object) -> str:
    """A value as text. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    if isinstance(value, list | tuple):
        value = ", ".join(map(str, value))
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) and value != "-":
        return "'" + value
    return "" if value is None else str(value)
