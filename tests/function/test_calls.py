import pytest

from tests.support import DEMO, demo_protein, file, results, rio, toy_family, toy_protein

GAF = "UniProtKB\t{}\tg\t{}\t{}\tPMID:1\t{}\t\tF\t\t\tprotein\ttaxon:1\t20200101\tUniProt\n"
ANIMALS = "HUMAN", "MOUSE", "CHICK", "XENLA", "DANRE", "DROME"
FAMILY = toy_family(species=(*ANIMALS, "ARATH"))
ENTRIES = [f"G{n}_{code}" for n, code in enumerate(ANIMALS)]


def called(run, kind, protein="query"):
    return {call.term: call for call in run.protein(protein).calls if call.kind == kind}


def table(entries, ec="", go=""):
    return file(
        "Entry\tEC number\tGene Ontology IDs\n" + "".join(f"{name}\t{ec}\t{go}\n" for name in entries)
    )


@pytest.fixture
def plant(empty):
    """A plant's protein, in a family of animals and of one member of its own species, which is left out."""
    empty.load_families(file(FAMILY), bootstraps=10)
    query = file(f">query\n{toy_protein(FAMILY)}\n")
    return empty.annotate(query, name="plant", species="ARATH", exclude_species=["ARATH"])


@pytest.mark.parametrize("joint", [False, True])
def test_lactate_and_malate_dehydrogenase_are_told_apart(library, joint):
    fasta = file("".join(f">{name}\n{demo_protein(name)}\n" for name in ("LDH_CAEEL", "MDHM_CAEEL")))
    run = library.annotate(fasta, name="out", species="CAEEL", exclude_species=["CAEEL"], joint=joint)
    assert list(called(run, "ec", "LDH_CAEEL")) == ["1.1.1.27"]
    assert list(called(run, "ec", "MDHM_CAEEL")) == ["1.1.1.37"]
    assert list(called(run, "description", "LDH_CAEEL")) == ["L-lactate dehydrogenase"]
    rows = library.sql("SELECT support, donors FROM function_call WHERE kind <> 'family'").rows
    assert all(support > 0 and donors and "_CAEEL" not in str(donors) for support, donors in rows)
    numbers = library.sql("SELECT family, term FROM domain_call WHERE protein = 'LDH_CAEEL' AND kind = 'ec'")
    assert sorted(numbers.rows) == [("Ldh_1_C", "1.1.1.27"), ("Ldh_1_N", "1.1.1.27")]


def test_another_process_makes_the_same_calls_and_show_explains_them(demo, demo_url):
    before = results(demo, "demo-ARATH")
    demo.sql("DELETE FROM store.call", write=True)
    rio(demo_url, "call", "demo-ARATH", "--workers", 0)  # with another seed for its hashes
    assert results(demo, "demo-ARATH") == before
    demo.run("demo-CAEEL").call_functions()
    assert "EC 1.1.1.27" in rio(demo_url, "show", "demo-CAEEL", "LDH_CAEEL").stdout.splitlines()[1]


def test_a_left_out_species_lends_nothing_not_even_to_its_kingdom(empty, plant):
    assert [call.kind for call in plant.protein("query").calls] == ["family"]
    empty.load_annotations([table(ENTRIES, "1.1.1.1"), table(["G6_ARATH"], "1.1.1.1; 4.1.1.1")])
    assert {term: call.flags for term, call in called(plant, "ec").items()} == {"1.1.1.1": ["other_kingdom"]}
    query = file(f">query\n{toy_protein(FAMILY)}\n")
    assert called(empty.annotate(query, name="in", species="ARATH"), "ec")["1.1.1.1"].flags == []


def test_evidence_codes_filter_terms_and_not_always_holds(empty, plant):
    uncoded, electronic, both, denied = (f"GO:000000{n}" for n in range(1, 5))
    lines = [("", electronic, "IEA"), ("", both, "IEA"), ("", both, "IDA"), ("NOT", denied, "IKR")]
    gaf = file("".join(GAF.format(entry, *line) for entry in ENTRIES for line in lines))
    empty.load_annotations([table(ENTRIES, "1.1.1.1", f"{uncoded}; {electronic}; {both}; {denied}"), gaf])
    assert set(called(plant, "go")) == {uncoded, electronic, both}
    plant.call_functions(exclude_evidence=["IEA", "IKR"])
    assert set(called(plant, "go")) == {uncoded, both}
    plant.call_functions(evidence=["IDA"])
    assert (set(called(plant, "go")), set(called(plant, "ec"))) == ({both}, {"1.1.1.1"})


def test_a_later_ontology_names_terms_and_drops_general_and_obsolete_ones(empty, plant):
    empty.load_annotations(table(ENTRIES, go="GO:0000001; GO:0000002; GO:0000003"))
    assert len(called(plant, "go")) == 3
    stanzas = (
        "id: GO:0000001",
        "id: GO:0000002\nname: part\nrelationship: part_of GO:0000001",
        "id: GO:0000003\nis_obsolete: true",
    )
    empty.load_annotations(file("".join(f"[Term]\n{stanza}\n\n" for stanza in stanzas)))
    assert {term: call.name for term, call in called(plant, "go").items()} == {"GO:0000002": "part"}


def test_what_a_worker_forgets_between_blocks_changes_no_call(library, demo, monkeypatch):
    monkeypatch.setattr("rio_db.orthology.submit._PROTEINS_A_CALL_JOB", 2)
    monkeypatch.setattr("rio_db.function.calls._MEMBERS_KEPT", 0)
    library.annotate(DEMO / "CAEEL.fasta", name="r", species="CAEEL")
    assert len(library.sql("SELECT 1 FROM store.job WHERE kind = 'call'").rows) > 3
    assert results(library, "r") == results(demo, "demo-CAEEL")
