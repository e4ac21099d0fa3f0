import io

import openpyxl
import pytest

from rio_db.errors import InputError
from rio_db.formats.annotations.entry import Entry
from rio_db.formats.annotations.reader import read_annotations


@pytest.mark.parametrize(
    "text",
    [
        "Entry\tGene\nP00338\tLDHA\n",
        "ID   LDHA_HUMAN   Reviewed;   332 AA.\nAC   P00338;\n//\n",
        "; a comment\n>sp|P00338|LDHA_HUMAN\nMKV\n",
        "UniProtKB\tP00338\tLDHA\t\tGO:0004459\tPMID:1\tIDA\t\tF\t\t\tprotein\ttaxon:9606\n",
    ],
    ids=["table", "flat file", "FASTA", "GAF with no header"],
)
def test_formats_are_told_by_content(file, text):
    assert [entry.accession for entry in read_annotations(file(text))] == ["P00338"]


def test_fasta_headers(file):
    text = (
        ">sp|P00338|LDHA_HUMAN LDH A OS=Homo sapiens GN=LDHA PE=1\nMK\n"
        ">tr|Q53G53|Q53G53_HUMAN\n>\n>g1 An enzyme"
    )
    assert list(read_annotations(file(text))) == [
        Entry("P00338", ("LDHA_HUMAN",), "LDH A", "LDHA", True),
        Entry("Q53G53", ("Q53G53_HUMAN",), reviewed=False),
        Entry("g1", ("g1",), "An enzyme"),
    ]


def test_workbook(file):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["My proteins"], ["Entry", "Reviewed"], ["P00338", True]):
        book.active.append(row)
    book.save(saved)
    assert list(read_annotations(file(saved.getvalue()))) == [Entry("P00338", reviewed=True)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n", "it is empty. Check"),
        ("(A,B);", "these are not annotations. Give"),
        ("[Term]\nid: SO:0000001\n", "it holds no proteins and no GO terms. Check"),
    ],
)
def test_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        list(read_annotations(file(text)))


def test_demo(demo):
    entries = {entry.accession: entry for entry in read_annotations(demo / "annotations.tsv.gz")}
    assert (len(entries), entries["Q27888"].terms[0].term) == (1799, "1.1.1.27")


@pytest.mark.parametrize(
    ("path", "count"),
    [
        ("formats/uniprot/bioperl_swiss.dat", 5),
        ("formats/uniprot/biopython_multi_ex.dat", 8),
        ("proteomes/ECOLI.fasta.gz", 4363),
        ("reference/go.obo.gz", 39616),
    ],
)
def test_real_files(data, path, count):
    assert [isinstance(record, InputError) for record in read_annotations(data / path)] == [False] * count
