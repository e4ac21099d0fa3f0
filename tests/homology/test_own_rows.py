import pytest

from rio_db.homology.own_rows import OwnRows
from tests.support import demo_protein

LDH = demo_protein("LDH_CAEEL")[20:320]


def changed(places):
    return "".join("W" if place in places else letter for place, letter in enumerate(LDH))


@pytest.mark.parametrize(
    "row",
    [
        LDH[:100] + LDH[103:],
        "".join(letter for place, letter in enumerate(LDH) if place % 23),
        changed({150}),
        LDH[:100] + LDH[140:],
        LDH[:100] + "PGSPGSQQPGSNNH" * 2 + LDH[100:],
        LDH[:100] + LDH[100:140][::-1] + LDH[140:],
    ],
    ids=["trimmed", "much trimmed", "variant", "skipped exon", "added exon", "other exon"],
)
def test_the_same_gene_is_found(row):
    assert OwnRows([demo_protein("MDHM_CAEEL"), row]).find(LDH) == 1


@pytest.mark.parametrize("step", [10, 30, 60])
def test_a_paralog_is_not(step):
    assert OwnRows([changed(range(7, 300, step))]).find(LDH) is None
