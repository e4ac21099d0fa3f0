import pytest

from rio_db.errors import InputError
from rio_db.formats.annotations.entry import Entry, Term
from rio_db.formats.annotations.uniprot_table import read_uniprot_table
from rio_db.formats.table import split_cells

CURRENT = "Entry|Reviewed|Entry Name|Protein names|Gene Names|EC number|Gene Ontology IDs"
OLDER = "Entry|Status|Entry name|Protein names|Gene names  (primary )|EC number|Gene ontology (GO)"
ROW = (
    'P00338.2|reviewed|LDHA_HUMAN|LDH A (EC 1.1.1.27) (LDH-M)|LDHA PIG19|1.1.1.27|"activity [GO:0004459]; x"'
)
TERMS = (Term("ec", "1.1.1.27"), Term("go", "GO:0004459"))


def read(text, separator="\t"):
    return list(read_uniprot_table(split_cells(iter(text.replace("|", separator).split("\n")), "u"), "u"))


@pytest.mark.parametrize("separator", "\t,;")
@pytest.mark.parametrize("header", [CURRENT, OLDER, CURRENT.upper(), "My proteins, 2024\n\n" + CURRENT])
def test_forms(header, separator):
    expected = Entry("P00338", ("LDHA_HUMAN",), "LDH A", "LDHA", True, TERMS, ("ec", "go"))
    assert read(f"{header}\n{ROW}\n||\n\n{ROW}", separator) == [expected] * 2


def test_joined_pages():
    assert len(read(f"{CURRENT}\n{ROW}\n" * 2)) == 2


def test_absent_columns_say_nothing_but_empty_cells_do():
    assert read("Entry|Gene\nF13D12.2|ldh-1") == [Entry("F13D12.2", gene="ldh-1")]
    assert read("Entry|EC number\nP00338|") == [Entry("P00338", kinds=("ec",))]


def test_ec_from_names_and_go_by_aspect():
    (entry,) = read("Entry|Protein names|Gene Ontology (molecular function)\nP1|A (EC 1.1.1.27)|[GO:0004459]")
    assert entry.terms == TERMS


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("P1|1.1.1.1|x", "this row has more cells than the header. Quote"),
        ("|1.1.1.1", "this row has no Entry. Fill"),
        ("P1|1.1.2001", "'1.1.2001' is no EC number. Write"),
    ],
)
def test_bad_row_is_reported_and_passed(row, message):
    error, entry = read(f"Entry|EC\n{row}\nP2|1.1.1.27")
    assert str(error).startswith(f"u, line 2: {message}")
    assert entry.accession == "P2"


def test_no_header():
    with pytest.raises(InputError, match=r"u, line 1: these are not annotations\. Give a UniProt table"):
        read(ROW)
