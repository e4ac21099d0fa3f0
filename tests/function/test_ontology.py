from rio_db.formats.annotations.obo import GoTerm
from rio_db.function.ontology import Hierarchy


def term(name, *parents, aspect="molecular_function", obsolete=False, merged=()):
    return GoTerm(f"GO:{name}", name, aspect, obsolete, [f"GO:{p}" for p in parents], list(merged))


GO = Hierarchy(
    [
        term("0003674"),
        term("enzyme", "0003674"),
        term("kinase", "enzyme", "signalling", merged=["GO:old"]),
        term("lyase", "enzyme"),
        term("signalling", aspect="biological_process"),
        term("gone", "enzyme", obsolete=True),
    ]
)


def test_an_ec_number_implies_its_classes():
    assert GO.implied_by("1.1.1.n3") == {"1.-.-.-", "1.1.-.-", "1.1.1.-", "1.1.1.n3"}
    assert GO.implied_by("2.7.-.-") == {"2.-.-.-", "2.7.-.-"}


def test_a_go_term_implies_its_own_aspect_short_of_the_root():
    assert GO.implied_by("GO:kinase") == GO.implied_by("GO:old") == {"GO:kinase", "GO:enzyme"}


def test_obsolete_terms_imply_nothing_and_unknown_ones_themselves():
    assert GO.closure(["GO:gone", "GO:new"]) == {"GO:new"}
    assert Hierarchy().closure(["GO:kinase", "GO:0003674"]) == {"GO:kinase"}


def test_not_reaches_down_and_not_up():
    assert GO.closure(["GO:kinase"], negated=["GO:enzyme"]) == set()
    assert GO.closure(["GO:kinase", "GO:enzyme"], negated=["GO:old"]) == {"GO:enzyme"}


def test_only_the_most_specific_terms_are_listed():
    terms = GO.closure(["GO:kinase", "GO:lyase", "1.1.1.3", "1.1.-.-", "2.7.1.-"])
    assert GO.most_specific(terms) == ["1.1.1.3", "2.7.1.-", "GO:kinase", "GO:lyase"]


def test_a_cycle_in_the_ontology_ends():
    assert Hierarchy([term("a", "b"), term("b", "a")]).implied_by("GO:a") == {"GO:a", "GO:b"}
