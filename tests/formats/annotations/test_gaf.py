import pytest

from rio_db.formats.annotations.entry import Entry, Term
from rio_db.formats.annotations.gaf import read_gaf

LINE = (
    "UniProtKB\tP00338-2\tLDHA\t{}\tGO:0004459\tPMID:1\tIDA\t\tF\t\t\tprotein\ttaxon:9606\t20200101\tUniProt"
)


@pytest.mark.parametrize(
    ("qualifier", "negated"), [("", False), ("enables", False), ("NOT", True), ("NOT|enables", True)]
)
def test_qualifiers(qualifier, negated):
    term = Term("go", "GO:0004459", "IDA", negated)
    found = list(read_gaf(["!gaf-version: 2.2", "", LINE.format(qualifier)], "a.gaf"))
    assert found == [Entry("P00338", terms=(term,), kinds=("go",), origin="gaf")]


@pytest.mark.parametrize("bad", [LINE[:40], LINE.replace("GO:", ""), LINE.replace("P00338-2", "")])
def test_bad_line_is_reported_and_passed(bad):
    error, entry = read_gaf([bad, LINE], "a.gaf")
    assert str(error).startswith("a.gaf, line 1: this is not a GAF line")
    assert entry.accession == "P00338"
