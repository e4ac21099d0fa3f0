"""A gene of an animal's assembly that is really a bacterium's."""

import random

import pytest

from tests.orthology.subfamilies import fasta, mutated
from tests.support import file, rio

BACTERIA = "RICPR", "ECOLI", "PSEAE", "HAEIN", "BACSU", "HELPY", "AQUAE", "THEMA"
ANIMALS = "HUMAN", "MOUSE", "CHICK", "CAEEL"


@pytest.fixture
def run(empty):
    draw = random.Random(3)
    root = mutated(draw, "A" * 200, 1)
    animal, bacterial = mutated(draw, root, 0.2), mutated(draw, root, 0.1)
    rows = {f"G_{code}": mutated(draw, animal, 0.15) for code in ANIMALS}
    rows |= {f"G_{code}": mutated(draw, bacterial, 0.2) for code in BACTERIA}
    empty.load_families(fasta(rows))
    queries = f">own\n{mutated(draw, animal, 0.15)}\n>alien\n{mutated(draw, rows['G_RICPR'], 0.12)}\n"
    return empty.annotate(file(queries), name="r", species="DROME")


def test_it_is_flagged_counted_and_trusted_less(empty, empty_url, run):
    [(protein, clade)] = empty.sql("SELECT protein, clade FROM foreign_proteins").rows
    assert (protein, clade[:10]) == ("alien", "Rickettsia") and run.report().foreign == {clade: 1}
    own, alien = run.protein("own"), run.protein("alien")
    assert "foreign" in alien.domains[0].warnings and "foreign" not in own.domains[0].warnings
    assert {o.species for o in own.orthologs if o.confidence >= 90} >= set(ANIMALS)
    assert {o.species for o in alien.orthologs if o.confidence >= 50}.isdisjoint(ANIMALS)
    assert max(o.confidence for o in alien.orthologs) < 90
    assert "may be a contaminant" in run.explain("alien", "G_HUMAN").reasons[1].text
    assert f"It sits inside {clade}" in rio(empty_url, "show", "r", "alien").stdout
    assert clade in rio(empty_url, "report", "r").stdout


def test_the_best_ortholog_is_of_the_nearest_clade_however_near_another_is(empty, run):
    assert run.protein("own").orthologs[0].species == "CAEEL"
    assert empty.sql("SELECT best_ortholog_species FROM protein_summary WHERE protein = 'own'").rows == [
        ("CAEEL",)
    ]
