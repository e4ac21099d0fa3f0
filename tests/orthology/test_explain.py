import pytest

import rio_db
from tests.orthology.subfamilies import HUMANS, ROWS, fasta, paralogous_rows
from tests.support import rio
from tests.web.serving import serving


@pytest.fixture
def run(empty):
    empty.load_families(fasta({name: row for name, row in ROWS.items() if name[:3] in ("S0_", "S1_", "S2_")}))
    empty.load_families(fasta({f"T{name[1:]}": row for name, row in paralogous_rows(5, 1).items()}, "Other"))
    queries = fasta({name: HUMANS[name] for name in ("S0_HUMAN", "S1_HUMAN")})
    return empty.annotate(queries, name="r", species="HUMAN", exclude_species=["YEAST"])


def test_an_ortholog_has_its_stored_confidence_and_reasons_for_it(run):
    why = run.explain("S0_HUMAN", "s0_mouse")
    [stored] = [o.confidence for o in run.protein("S0_HUMAN").orthologs if o.species == "MOUSE"]
    assert (why.other, why.confidence, why.is_complete) == ("S0_MOUSE", stored, True)
    assert why.reasons[0].text == "They parted at a speciation that 100 of 100 trees show."
    assert [reason.raises for reason in why.reasons] == [True] * 3


@pytest.mark.parametrize(
    ("other", "text"),
    [
        ("S1_MOUSE", "They parted at a duplication that 100 of 100 trees show."),
        ("MOUSE:S1_MOUSE", "They parted at a duplication that 100 of 100 trees show."),
        ("T0_MOUSE", "They share no analysed domain, so they were never in one tree."),
        ("S0_YEAST", "YEAST was left out of this run's trees."),
        ("S2_HUMAN", "They are of one species, and orthologs are of two."),
    ],
)
def test_a_pair_with_no_row(run, other, text):
    why = run.explain("S0_HUMAN", other)
    assert (why.confidence, why.reasons[0].text, why.reasons[0].raises) == (0, text, False)


def test_in_the_terminal_and_on_the_pages(empty, empty_url, run):
    shown = rio(empty_url, "show", "r", "S0_HUMAN", "--why", "S1_MOUSE").stdout
    assert "the confidence is under 5" in shown and "Against: They parted at a duplication" in shown
    assert (
        "no protein called 'nobody'"
        in rio(empty_url, "show", "r", "S0_HUMAN", "--why", "nobody", status=1).stderr
    )
    with serving(empty) as client:
        link = "/why?run=r&amp;protein=S0_HUMAN&amp;other=MOUSE%3AS0_MOUSE"
        assert link in client.get("/protein?run=r&protein=S0_HUMAN").text
        assert "speciation that 100 of 100" in client.get(link.replace("&amp;", "&")).text
        assert client.get("/api/why?run=r&protein=S0_HUMAN&other=S1_MOUSE").json()["confidence"] == 0
        assert client.get("/why?run=r&protein=S0_HUMAN&other=nobody").status_code == 404


def test_a_gene_name_needs_its_species(demo):
    run = demo.run("demo-CAEEL")
    with pytest.raises(rio_db.NotFoundError, match="or write SPECIES:LDHA"):
        run.explain("LDH_CAEEL", "LDHA")
    why = run.explain("LDH_CAEEL", "HUMAN:LDHA")
    assert why.other == "LDHA_HUMAN" and why.confidence >= 50
