import pytest

from benchmarks.function import AMINO, Score, TextSequence, Truth, best_hit
from rio_db.formats.annotations.entry import Entry, Term
from rio_db.formats.annotations.obo import GoTerm
from tests.support import demo_protein


def truth(*terms):
    ontology = [
        GoTerm("GO:1", "", "molecular_function", False, [], []),
        GoTerm("GO:2", "", "molecular_function", False, ["GO:1"], []),
        GoTerm("GO:3", "", "molecular_function", False, ["GO:1"], []),
        GoTerm("GO:4", "", "biological_process", False, [], []),
    ]
    return Truth([*ontology, Entry("P", terms=tuple(Term("go" if ":" in t else "ec", t) for t in terms))])


@pytest.mark.parametrize(
    ("true", "called", "score"),
    [
        ("1.1.1.27", ["1.1.1.37"], Score(3, 1, 1)),
        ("1.1.1.27", ["1.1.1.-"], Score(3, 0, 1)),
        ("1.1.1.27", [], Score(0, 0, 4)),
        ("1.1.-.-", ["1.1.1.27"], Score(2, 0, 0)),
        ("1.1.-.-", ["1.2.1.3"], Score(1, 3, 1)),
        ("GO:1", ["1.1.1.27"], None),
    ],
)
def test_ec_numbers_are_scored_by_level(true, called, score):
    assert truth(true).score_ec("P", called) == score


def test_molecular_function_is_scored_over_ancestors():
    assert truth("GO:2").score_function("P", ["GO:3", "GO:4", "1.1.1.1"]) == Score(1, 1, 1)
    assert truth("GO:4").score_function("P", ["GO:3"]) is None


def test_the_best_hit_is_the_most_similar_donor():
    query = demo_protein("LDH_CAEEL")
    donors = {"far": demo_protein("MDHM_CAEEL"), "near": query[20:200], "short": query[20:80]}
    sequences = [TextSequence(name=name, sequence=text).digitize(AMINO) for name, text in donors.items()]
    assert best_hit(query, sequences) == "near"
    assert best_hit(query, []) is None
