from dataclasses import replace

import pytest

from rio_db import InputError
from rio_db.formats.domain_table import ListedHit, read_domain_table

NUMBERS = "1e-40 140.1 0.2 1 1 3e-44 2e-40 139.5 0.2 2 140 22 160 21 161 0.98"
HMMSEARCH = f"p1   -          333 Ldh_1_N  PF00056.26 141 {NUMBERS} a, b; c"
HMMSCAN = f"Ldh_1_N  PF00056.26 141 p1   -          333 {NUMBERS} lactate/malate dehydrogenase"
PFAM_SCAN = "p1   22  160   21  161 PF00056.26  Ldh_1_N   Domain   2  140  141  139.5  2e-40   1 CL0063"
INTERPROSCAN = (
    "p1\t0a1b\t333\tPfam\tPF00056\tlactate/malate, NAD\t22\t160\t2.0E-40\tT\t20-12-2026\tIPR001236\t-"
)
HIT = ListedHit(
    1, "p1", 333, "Ldh_1_N", "PF00056.26", 21, 161, 139.5, 2e-40, aligned=(22, 160), states=(2, 140)
)


@pytest.fixture
def read(file):
    return lambda text: list(read_domain_table(file(text), {"p1"}.__contains__))


@pytest.mark.parametrize(
    ("text", "hit"),
    [
        (HMMSEARCH, HIT),
        (HMMSCAN, HIT),
        (HMMSCAN.replace("PF00056.26", "-"), replace(HIT, accession=None)),
        (HMMSCAN.replace("p1", "p9"), replace(HIT, protein="p9")),
        (HMMSEARCH.replace("333", "333.0"), HIT),
        (PFAM_SCAN, replace(HIT, protein_length=None)),
        (",".join(PFAM_SCAN.split()), replace(HIT, protein_length=None)),
        (";".join(PFAM_SCAN.replace("9.5", "9,5").split()), replace(HIT, protein_length=None)),
        (INTERPROSCAN, ListedHit(1, "p1", 333, "PF00056", "PF00056", 22, 160, None, 2e-40, "Pfam")),
    ],
)
def test_each_layout(read, text, hit):
    assert read(text) == [hit]


def test_titles_headers_and_comments_are_passed_over(read):
    text = f"My scan of 2026\nseq_id,aln_start,aln_end\n\n# {HMMSEARCH}\n{HMMSEARCH}\n#\n# [ok]\n"
    assert read(text) == [replace(HIT, line=5)]


def test_a_scan_may_have_found_nothing(read):
    assert read("#   --- full sequence --- -- this domain --   hmm coord   ali coord   env coord\n") == []


@pytest.mark.parametrize(
    "bad",
    [HMMSEARCH[:-15], HMMSEARCH.replace("139.5", "nan"), PFAM_SCAN[:40], INTERPROSCAN.replace("333", "n/a")],
)
def test_a_bad_row_is_set_aside(read, bad):
    assert read(f"{bad}\n{HMMSEARCH}")[0].reason == "this row is not a whole hit"
    first, fault, last = read(f"{HMMSEARCH}\n{bad}\n{HMMSCAN}")
    assert (first.line, fault.line, fault.reason, last.line) == (1, 2, "this row is not a whole hit", 3)


@pytest.mark.parametrize(
    "text", ["", ">p1\nMKV\n", "p1 - Ldh_1_N PF00056.26 1e-40 140.1 0.2 2e-40 139.5 0.2 1.1 1 0 0 1 1 1 1 -"]
)
def test_another_kind_of_file_is_refused(read, text):
    with pytest.raises(InputError, match=r"no table of domain hits\. .*not --tblout"):
        read(text)
