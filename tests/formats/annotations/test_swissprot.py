import gzip

import pytest
from Bio import SwissProt

from rio_db.formats.annotations.entry import Entry, Term
from rio_db.formats.annotations.swissprot import read_swissprot

TODAY = """\
ID   LDHA_HUMAN              Reviewed;         332 AA.
AC   P00338; B4DKQ2;
AC   Q53G53;
DE   RecName: Full=L-lactate dehydrogenase A chain {ECO:0000305};
DE            EC=1.1.1.27 {ECO:0000269|PubMed:1};
DE   AltName: Full=LDH muscle subunit;
GN   Name=LDHA {ECO:0000312|HGNC:HGNC:6535}; ORFNames=PIG19;
DR   GO; GO:0004459; F:L-lactate dehydrogenase activity; IDA:UniProtKB.
//
"""
OLD = """\
ID   LDHM_HUMAN     STANDARD;      PRT;   331 AA.
AC   P00338;
DE   L-LACTATE DEHYDROGENASE M CHAIN (EC
DE   1.1.1.27) (LDH-A).
GN   LDHA.
//
"""
EC = Term("ec", "1.1.1.27")


def read(text):
    return list(read_swissprot(text.splitlines(), "u.dat"))


def test_today():
    aliases, terms = ("B4DKQ2", "Q53G53", "LDHA_HUMAN"), (EC, Term("go", "GO:0004459", "IDA"))
    name = "L-lactate dehydrogenase A chain"
    assert read(TODAY) == [Entry("P00338", aliases, name, "LDHA", True, terms, ("ec", "go"))]


@pytest.mark.parametrize("genes", ["LDHA.", "LDHA OR LDH1.", "(LDHA OR LDH1) AND LDH2."])
def test_old_style(genes):
    name = "L-LACTATE DEHYDROGENASE M CHAIN"
    expected = Entry("P00338", ("LDHM_HUMAN",), name, "LDHA", True, (EC,), ("ec", "go"))
    assert read(OLD.replace("LDHA.", genes)) == [expected]


def test_trembl():
    (entry,) = read(TODAY.replace("Reviewed", "Unreviewed").replace("Name=LDHA", "OrderedLocusNames=b1"))
    assert (entry.reviewed, entry.gene) == (False, None)


def test_bad_entries_are_reported_and_passed():
    unclosed, entry, nameless, last = read(OLD[:-3] + OLD + OLD.replace("AC ", "XX ") + OLD[:-3])
    assert entry.accession == "P00338"
    assert str(unclosed) == "u.dat, line 6: the entry before this one has no closing `//`. Add it."
    assert str(nameless) == "u.dat, line 17: this entry has no ID or AC line. Restore it."
    assert str(last) == "u.dat, line 22: the last entry has no closing `//`. Download the file again."


def test_real_entries_agree_with_biopython(data):
    with gzip.open(data / "formats/uniprot/emboss_sprot.dat.gz", "rt") as stream:
        entries = read(stream.read())
        stream.seek(0)
        for entry, record in zip(entries, SwissProt.parse(stream), strict=True):
            assert [entry.accession, *entry.aliases] == [*record.accessions, record.entry_name]
            go = [link[1] for link in record.cross_references if link[0] == "GO"]
            assert [term.term for term in entry.terms if term.kind == "go"] == go
