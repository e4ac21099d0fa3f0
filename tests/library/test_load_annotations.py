import pytest

from rio_db import RioError
from tests.support import DEMO, file, results, toy_family

TABLE = "Entry\tEntry Name\tProtein names\tGene Names\tEC number\tGene Ontology IDs\n"
OBO = "format-version: 1.2\n\n[Term]\nid: {}\nname: a term\nnamespace: molecular_function\n"


def flat(accessions, description, *go):
    lines = ["ID   ANY_HUMAN   Reviewed;   60 AA.", f"AC   {accessions};", f"DE   {description}"]
    return "\n".join([*lines, *(f"DR   GO; {term}; F:name; IDA:UniProtKB." for term in go), "//\n"])


def gaf(accession, term, qualifier="enables", evidence="IDA"):
    cells = ["UniProtKB", accession, "g", qualifier, term, "PMID:1", evidence, "", "F", "", "", "protein"]
    return "\t".join([*cells, "taxon:9606", "20200101", "UniProt"]) + "\n"


def known(db, member="G0_HUMAN"):
    sql = "SELECT description, gene, reviewed, ec, go FROM members WHERE member = %s"
    return db.sql(sql, [f"{member}/1-60"]).rows[0]


@pytest.fixture
def toy(empty):
    """Six members, of which only G0_HUMAN has an accession."""
    empty.load_families(
        file(toy_family().replace("#=GF ID Toy", "#=GF ID Toy\n#=GS G0_HUMAN/1-60 AC P11111.3"))
    )
    return empty


def test_members_are_matched_by_accession_in_any_version_or_else_by_name(toy):
    rows = (
        "P11111.7\tRENAMED_HUMAN\tLyase (EC 4.1.1.1)\tlyA lyB\t4.1.1.1\tGO:0000002; GO:0000001\n"
        "P22222\tG0_HUMAN\tTook over the name\t\t\t\n"
        "P33333\tG1_MOUSE\tHas no accession\t\t\t\n"
    )
    loaded = toy.load_annotations(file(TABLE + rows))
    assert (loaded.records, loaded.annotated, loaded.member_proteins) == (3, 2, 6)
    assert known(toy) == ("Lyase", "lyA", None, ["4.1.1.1"], ["GO:0000001", "GO:0000002"])
    assert known(toy, "G1_MOUSE")[0] == "Has no accession"
    assert toy.sql("SELECT count(*) FROM store.annotation").rows == [(2,)]


@pytest.mark.parametrize(("own", "description"), [("ENSP00000000001", "Lyase"), ("P22222", None)])
def test_an_accession_is_found_in_any_column_of_another_database_s_table(toy, own, description):
    toy.load_annotations(
        file(f"Protein stable ID\tUniProtKB/Swiss-Prot ID\tDescription\n{own}\tP11111\tLyase\n")
    )
    assert known(toy)[0] == description


def test_a_secondary_accession_is_followed_by_a_later_gaf(toy):
    entry = flat("Q99999; P11111", "OLD STYLE LYASE (EC 4.1.1.1).")
    toy.load_annotations(file(entry))
    toy.load_annotations(file(gaf("Q99999", "GO:0000001")))
    assert known(toy) == ("OLD STYLE LYASE", None, True, ["4.1.1.1"], ["GO:0000001"])


@pytest.mark.parametrize("step", [1, -1])
def test_a_primary_accession_beats_a_secondary_one_in_either_order(toy, step):
    entries = [
        flat("Q99999; P11111", "RecName: Full=Second;", "GO:0000002"),
        flat("P11111", "RecName: Full=First;", "GO:0000001"),
    ]
    toy.load_annotations(file("".join(entries[::step])))
    assert known(toy) == ("First", None, True, [], ["GO:0000001"])


def test_reloading_replaces_only_what_that_kind_of_file_says(toy):
    toy.load_annotations(file(TABLE + "P11111\t\tLyase\tlyA\t4.1.1.1\tGO:0000001\n"))
    toy.load_annotations(file(gaf("P11111", "GO:0000002") + gaf("P11111", "GO:0000003", "NOT|enables")))
    assert known(toy)[4] == ["GO:0000001", "GO:0000002"]
    toy.load_annotations(file(gaf("P11111", "GO:0000004")))
    toy.load_annotations(file(">tr|P11111|G0_HUMAN New name OS=Homo sapiens OX=9606\nMKV\n"))
    assert known(toy) == ("New name", "lyA", False, ["4.1.1.1"], ["GO:0000001", "GO:0000004"])
    toy.load_annotations(file("Entry\tEC number\nP11111\t\n"))
    assert known(toy)[3:] == ([], ["GO:0000001", "GO:0000004"])


def test_a_new_ontology_replaces_the_old(toy):
    for term in ("GO:0000001", "GO:0000002"):
        assert toy.load_annotations(file(OBO.format(term))).go_terms == 1
    assert toy.sql("SELECT id FROM store.go_term").rows == [("GO:0000002",)]


def test_a_bad_line_is_set_aside_until_the_file_is_mended(toy):
    toy.load_annotations(file(gaf("P11111", "GO:0000001") + "cut short\n", "goa.gaf"))
    assert toy.sql("SELECT file, line FROM set_aside").rows == [("goa.gaf", 2)]
    assert known(toy)[4] == ["GO:0000001"]
    toy.load_annotations(file(gaf("P11111", "GO:0000001"), "goa.gaf"))
    assert not toy.sql("TABLE set_aside").rows


def test_a_refused_load_changes_nothing(toy):
    toy.load_annotations(file(TABLE + "P11111\t\tLyase\t\t4.1.1.1\t\n"))
    tables = "annotation", "annotation_term", "go_term", "annotation_version"
    before = [toy.sql(f"SELECT * FROM store.{table}").rows for table in tables]
    more_than_a_batch = file(TABLE + "P11111\t\tLigase\t\t6.1.1.1\t\n" * 5001)
    with pytest.raises(RioError, match=r"notes\.txt.*these are not annotations"):
        toy.load_annotations(
            [more_than_a_batch, file(OBO.format("GO:0000001")), file("hello\n", "notes.txt")]
        )
    assert [toy.sql(f"SELECT * FROM store.{table}").rows for table in tables] == before


def test_annotations_need_families(empty):
    with pytest.raises(RioError, match="Load families first"):
        empty.load_annotations(DEMO / "annotations.tsv.gz")


def test_a_later_load_refreshes_the_calls_and_redoes_no_tree(demo):
    jobs = "SELECT id, finished_at FROM store.job WHERE kind <> 'call' ORDER BY id"
    before, finished = results(demo, "demo-CAEEL"), demo.sql(jobs).rows
    lactate = demo.sql("SELECT DISTINCT member_accession FROM members WHERE '1.1.1.27' = ANY (ec)").rows
    demo.load_annotations(file("Entry\tEC number\n" + "".join(f"{row[0]}\t1.1.1.999\n" for row in lactate)))
    assert [c.term for c in demo.run("demo-CAEEL").protein("LDH_CAEEL").calls if c.kind == "ec"] == [
        "1.1.1.999"
    ]
    assert demo.sql(jobs).rows == finished
    demo.load_annotations(DEMO / "annotations.tsv.gz")
    assert results(demo, "demo-CAEEL") == before
