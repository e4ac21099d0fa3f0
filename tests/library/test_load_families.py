import gzip

import pytest

from rio_db import InputError, RioError, connect
from tests.support import DEMO, file, results, toy_family, toy_protein

SIX = ["HUMAN", "MOUSE", "CHICK", "DROME", "YEAST", "ARATH"]
DAMAGED = {"PF00244.old.stockholm": "unwrap", "PF00001.18_full.sample15.sto": "no closing"}


def contents(db):
    tables = "family", "member", "profile", "set_aside", "species_node"
    return [sorted(db.sql(f"TABLE store.{table}").rows, key=repr) for table in tables]


def as_fasta(stockholm, rename=lambda name: name):
    rows = (line.split() for line in stockholm.splitlines()[2:-1])
    return "".join(f">{rename(name)}\n{row}\n" for name, row in rows)


def test_loading_twice_changes_nothing(library):
    before = contents(library)
    loaded = library.load_families(DEMO / "families.sto.gz", hmm=DEMO / "families.hmm.gz")
    assert [family.unchanged for family in loaded.families] == [True] * 5
    assert contents(library) == before


def test_an_alignment_made_with_its_model_keeps_that_model(library):
    rows = library.sql(
        "SELECT length = columns, aligner FROM store.profile JOIN store.family ON id = family_id"
    ).rows
    assert rows == [(True, None)] * 5


def test_another_models_alignment_is_found_by_it_and_aligned_by_its_own(empty):
    seed = toy_family("Ldh_1_N")
    loaded = empty.load_families(file(seed), hmm=DEMO / "families.hmm.gz")
    assert [family.skip_reason for family in loaded.families] == [None] + ["a model without an alignment"] * 4
    run = empty.annotate(DEMO / "CAEEL.fasta", name="r")
    assert [(d.family, d.status) for d in run.protein("LDH_CAEEL").domains] == [
        ("Ldh_1_N", "done"),
        ("Ldh_1_C", "skipped"),
    ]


def test_models_without_alignments_leave_loaded_families_alone(library):
    library.load_families(file(toy_family()), hmm=DEMO / "families.hmm.gz")
    assert library.status().library.families == 6


def test_what_is_left_out_is_counted(empty):
    family = toy_family(species=[*SIX, "RAT", "PIG", "9BACT", "NOONE"])
    fragment = f"FRAG_HUMAN/1-20 {'-' * 40}{'A' * 20}\n//"
    [loaded] = empty.load_families(file(family.replace("//", fragment)), max_members=7).families
    assert (loaded.members, loaded.outside_tree, loaded.fragments, loaded.pruned) == (7, 2, 1, 1)


def test_the_order_of_rows_does_not_matter(empty):
    lines = toy_family().splitlines()
    empty.load_families(file("\n".join(lines)))
    [again] = empty.load_families(file("\n".join([*lines[:2], *reversed(lines[2:-1]), "//"]))).families
    assert again.unchanged


def test_settings_are_stored_with_what_they_produce(empty):
    family = toy_family()
    empty.load_families(file(family), model="WAG", bootstraps=8, seed=5)
    empty.annotate(file(toy_protein(family)), name="r", species="PIG")
    assert empty.sql("SELECT model, bootstraps, seed FROM families").rows == [("wag", 8, 5)]
    assert empty.sql("SELECT length(positions) / 2 / 60 FROM store.matrix").rows == [(9,)]
    supports = {row[0] for row in empty.sql("SELECT ortholog FROM orthology").rows}
    assert supports and all(support % 12.5 == 0 for support in supports)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"model": "pam"}, "Choose from blosum62"),
        ({"bootstraps": 0}, "between 1 and 10,000"),
        ({"max_members": 10**6}, "between 6 and 5,000"),
        ({"tree_size": 3}, "tree-size is 3. Keep it between 8 and 5,000"),
    ],
)
def test_settings_out_of_range_are_refused(empty, setting, message):
    with pytest.raises(RioError, match=message):
        empty.load_families(file(toy_family()), **setting)


def test_a_tree_size_makes_a_new_version_only_of_a_family_that_it_grades(empty):
    families = toy_family("Small") + toy_family("Large", species=SIX * 2)
    empty.load_families(file(families))
    assert [family.unchanged for family in empty.load_families(file(families), tree_size=12).families] == [
        True,
        False,
    ]
    assert empty.sql("SELECT tree_size FROM families WHERE is_current ORDER BY family").rows == [
        (12,),
        (None,),
    ]


def test_a_new_release_loads_beside_the_old_one(empty):
    old, new = toy_family() + toy_family("Dead", seed=1), toy_family(species=[*SIX, "RAT"])
    empty.load_families(file(old))
    empty.annotate(file(toy_protein(old)), name="before", species="PIG")
    before = results(empty, "before")
    loaded = empty.load_families(file(new), replace=True)
    assert (loaded.families[0].replaced, loaded.retired) == (True, 1)
    after = empty.annotate(file(toy_protein(old)), name="after", species="PIG")
    assert results(empty, "before") == before
    assert "RAT" in {member.species for member in after.protein("query").domains[0].members}
    empty.load_families(file(old))
    assert empty.sql("SELECT members FROM families WHERE is_current").rows == [(6,), (6,)]


def test_one_bad_family_is_skipped_and_listed(empty):
    text = toy_family("A") + toy_family("B").replace("G3_DROME/1-60 ", "G3_DROME/1-60 AA") + toy_family("C")
    for _ in range(2):
        loaded = empty.load_families(file(text, "three.sto"))
    assert [family.name for family in loaded.families] == ["A", "C"]
    [(name, line, reason)] = empty.sql("SELECT file, line, reason FROM set_aside").rows
    assert (name, line) == ("three.sto", 15)
    assert "has 62 columns" in reason


def test_a_refused_load_leaves_the_database_as_it_was(library, tmp_path):
    packed = gzip.compress((DEMO / "CAEEL.fasta").read_bytes())
    (tmp_path / "cut.gz").write_bytes(packed[:-50])
    before = contents(library)
    with pytest.raises(InputError, match=r"cut\.gz.*truncated"):
        library.load_families([file(toy_family()), tmp_path / "cut.gz"])
    assert contents(library) == before


def test_a_folder_of_the_users_own_families_with_a_species_table(empty, tmp_path):
    names = dict(zip(SIX, ["Homo_sapiens", "mouse", "9031", "fly", "yeast", "plant"], strict=True))
    for seed in (0, 1):
        fasta = as_fasta(toy_family(seed=seed), lambda name: f"{names[name[3:8]]}.gene{name[1]}")
        (tmp_path / f"OG000{seed}.fa").write_text(fasta)
    (tmp_path / "notes.txt").write_text("Made on Monday.\n")
    table = "gene,species\nHomo_sapiens*,Homo sapiens\nmouse*,mouse\n9031*,9031\n"
    table += "fly.gene3,DROME\nyeast*,YEAST\nplant*,ARATH"
    loaded = empty.load_families(tmp_path, species_map=file(table))
    assert [(family.name, family.members) for family in loaded.families] == [("OG0000", 6), ("OG0001", 6)]
    assert [record.file for record in loaded.set_aside] == [str(tmp_path / "notes.txt")]


def test_codes_find_their_species_in_a_tree_of_names(empty):
    tree = "(((((Homo_sapiens,'Mus musculus'),Gallus_gallus),Danio_rerio),Drosophila_melanogaster),Zea_mays);"
    empty.init(file(tree))
    family = toy_family(species=["HUMAN", "MOUSE", "CHICK", "DANRE", "DROME", "MAIZE"])
    assert empty.load_families(file(family)).families[0].members == 6


@pytest.mark.slow
def test_every_real_alignment_loads_or_is_refused_with_its_line(data, empty):
    for path in sorted((data / "formats" / "alignments").iterdir()):
        if path.name in DAMAGED:
            with pytest.raises(InputError, match=rf"line \d+: .*{DAMAGED[path.name]}"):
                empty.load_families(path)
        elif "pairs5043" not in path.name:  # its thousands of profiles take minutes to build
            loaded = empty.load_families(path)
            assert loaded.families, path
            assert all(record.name for record in loaded.set_aside), path


def test_a_second_family_of_one_name_is_set_aside(empty):
    loaded = empty.load_families([file(toy_family(), "a.sto"), file(toy_family(seed=1), "b.sto")])
    assert empty.sql("SELECT file FROM families").rows == [("a.sto",)]
    [record] = loaded.set_aside
    assert (record.file, record.name) == ("b.sto", "Toy")
    assert "an earlier family, in a.sto" in record.reason


def test_a_misspelt_species_in_the_table_is_named(empty, caplog):
    empty.load_families(file(toy_family()), species_map=file("G0_HUMAN\tHomo sapeins\n", "map.tsv"))
    assert "map.tsv: 'Homo sapeins' is no one species of the tree" in caplog.text
    assert "Did you mean HUMAN" in caplog.text


def test_what_an_interrupted_load_staged_binds_nothing(empty, empty_url):
    def interrupt(progress):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        connect(empty_url, progress=interrupt).load_families(file(toy_family()))
    assert empty.sql("SELECT is_staged FROM store.family").rows == [(True,)]
    with pytest.raises(RioError, match="No family has members yet"):
        empty.load_annotations(file("Entry\tEC number\nG0_HUMAN\t1.1.1.1\n"))
    empty.init(file("(ARATH,(YEAST,(DROME,(CHICK,(MOUSE,HUMAN)))));"))
    assert empty.sql("TABLE store.family").rows == []
