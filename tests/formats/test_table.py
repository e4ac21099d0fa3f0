import io
import zipfile

import numpy as np
import openpyxl
import pytest

from rio_db.errors import InputError
from rio_db.formats.table import find_columns, read_cells, write_tsv

ROWS = [["Entry", "Names"], ["P1", "a; b, é"], ["P2", "7"]]


@pytest.mark.parametrize(
    "content",
    [
        "Entry\tNames\nP1\ta; b, é\nP2\t7",
        'Entry, Names\n\nP1, "a; b,\né"\n,\nP2,7\n',
        'sep=;\r\nEntry;Names\r\nP1;"a; b, é"\r\nP2;7\r\n'.encode("cp1252"),
        'Entry,Names\r\nP1,"a; b, é"\r\nP2,7\r\n'.encode("utf-8-sig"),
        'Entry\tNames\r\nP1\t"a; b, é"\r\nP2\t7\r\n'.encode("utf-16"),
    ],
    ids=["TSV", "CSV", "European Excel", "Excel UTF-8", "Excel Unicode text"],
)
def test_forms(file, content):
    assert [cells for _, cells in read_cells(file(content))] == ROWS


def test_rows_know_their_first_line(file):
    assert [line for line, _ in read_cells(file('a,b\n\n"c\nd",e\nf,g\n'))] == [1, 3, 5]


@pytest.mark.parametrize("later", ["c", '"c'])
def test_stray_quote_swallows_no_rows(file, later):
    with pytest.raises(InputError, match=r"input, line 2: a quote in this row is not closed\. Close"):
        list(read_cells(file(f'P1\ta\nP2\t"b\nP3\t{later}\n')))


def test_workbook(file):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [ROWS[0], [], ROWS[1], ["P2", 7]]:
        book.active.append(row)
    book.save(saved)
    assert list(read_cells(file(saved.getvalue()))) == list(zip([1, 3, 4], ROWS, strict=True))
    with pytest.raises(InputError, match=r"this workbook cannot be read .*Save it as CSV"):
        list(read_cells(file(saved.getvalue()[:-50])))


def test_workbook_bomb(file):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("xl/sharedStrings.xml", "")
        archive.filelist[0].file_size = 2**30
    with pytest.raises(InputError, match=r"unpacks to over 256 MB.*Save it as CSV"):
        list(read_cells(file(saved.getvalue())))


def test_header_case_and_punctuation():
    known = {"ec": ("ecnumber", "ec"), "go": ("go",)}
    assert find_columns(["EC", "x", "Ec_Number "], known) == {"ec": 2}


def test_no_cell_runs_as_a_formula():
    out = io.StringIO()
    write_tsv(out, ["a"], [["=1+1", " @x", "-", -1.5, np.float64(0.5), 2.0, None, ["+a", "b"], "a\tb"]])
    assert out.getvalue() == "a\n'=1+1\t' @x\t-\t-1.5\t0.5\t2\t\t'+a, b\t\"a\tb\"\n"
