"""Writing a table as an Excel workbook, in which text stays text: no formula runs, and SEPT2 is no date."""

import io
import logging
import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import IO, Any

from rio_db.errors import RioError

log = logging.getLogger(__name__)

_ROWS, _CELL = 2**20, 2**15 - 1  # Excel's limits
_NARROWEST = 22  # characters of a column
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Workbook(io.StringIO):
    """Give it in place of a text file to an export that is a table. It writes `.xlsx` into a binary file."""

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__()
        self._file, self._cut = file, 0

    def write(self, text: str) -> int:
        raise RioError("This format is no table, so it cannot be a workbook. Give the file another ending.")

    def writelines(self, lines: Iterable[str]) -> None:  # type: ignore[override]
        self.write("")

    def write_table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """A table that is too long for one sheet goes on in the next."""
        import openpyxl
        from openpyxl.utils import get_column_letter

        book, rows = openpyxl.Workbook(write_only=True), iter(rows)
        upcoming = list(islice(rows, 1))
        while upcoming or not book.worksheets:
            sheet = book.create_sheet(f"Sheet{len(book.worksheets) + 1}")
            sheet.freeze_panes = "A2"
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{_ROWS}"
            for number, title in enumerate(header, 1):
                sheet.column_dimensions[get_column_letter(number)].width = max(len(title) + 4, _NARROWEST)
            for row in chain([header], upcoming, islice(rows, _ROWS - 2)):
                sheet.append([self._cell(sheet, value) for value in row])
            upcoming = list(islice(rows, 1))
        book.save(self._file)
        if self._cut:
            log.warning(
                "%d cells were cut to Excel's limit of %d characters. TSV has none.", self._cut, _CELL
            )

    def _cell(self, sheet: Any, value: object) -> object:
        from openpyxl.cell import WriteOnlyCell

        if value is None or value == "" or isinstance(value, int | float):
            return None if value == "" else value
        text = ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        self._cut += len(text) > _CELL
        cell = WriteOnlyCell(sheet, _ILLEGAL.sub("\ufffd", text[:_CELL]))
        cell.data_type, cell.number_format = "s", "@"
        return cell
