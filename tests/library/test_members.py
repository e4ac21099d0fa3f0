import pytest

from rio_db.formats.families.alignment import Alignment, Row
from rio_db.library.members import select_members
from rio_db.species.tree import SpeciesTree
from rio_db.store.library.species import SpeciesNode

TREE = SpeciesTree(
    [SpeciesNode(1, None, None, None, None)] + [SpeciesNode(i, 1, f"SP{i}", None, None) for i in range(2, 12)]
)


def rows_of(texts, name="GENE_SP{}"):
    return [Row(name.format(i), None, i, text, None) for i, text in enumerate(texts, 2)]


def select(rows, profile_length=None, most=600, name="family", reference=None):
    return select_members(
        Alignment("file", 1, name, rows, 0, reference=reference), profile_length, TREE, most
    )


def aligned(selection):
    return [member.aligned for member in selection.members]


def test_pfams_letter_case_gives_the_models_columns():
    chosen = select(rows_of(["ACdeF", "A-..F", "ACd.F"]), profile_length=3)
    assert chosen.by_profile
    assert aligned(chosen) == ["ACF", "A-F", "ACF"]
    assert [member.residues for member in chosen.members] == ["ACDEF", "AF", "ACDF"]


def test_a_model_of_another_length_is_not_used_to_align():
    assert not select(rows_of(["ACdeF", "A-..F"]), profile_length=4).by_profile


def test_an_rf_line_gives_the_columns():
    assert aligned(select(rows_of(["ACDE", "ACDF"]), reference="x.xx")) == ["ADE", "ADF"]


@pytest.mark.parametrize("gap", "-.")
def test_unmarked_columns_must_be_half_full(gap):
    rows = rows_of(text.replace("-", gap) for text in ["ACDE", "AC-E", "A--E", "A--E"])
    assert aligned(select(rows)) == ["ACE", "ACE", "A-E", "A-E"]


def test_a_fragment_has_under_half_of_the_columns():
    chosen = select(rows_of(["ACDE", "ACDE", "AC--", "A---"]))
    assert aligned(chosen) == ["ACDE", "ACDE", "AC--"]
    assert chosen.fragments == 1


def test_without_a_cap_every_row_with_a_residue_in_the_columns_is_a_member():
    chosen = select(rows_of(["ACDE"] * 4 + ["A---", "----"]), most=None)
    assert [member.is_fragment for member in chosen.members] == [False] * 4 + [True]
    assert (chosen.fragments, chosen.pruned) == (1, 0)


def test_fragments_do_not_make_a_family_large_enough():
    assert (
        select(rows_of(["A" * 40] * 5 + ["A" * 10 + "-" * 30]), most=None).skip_reason
        == "fewer than 6 members"
    )


def test_pruning_does_not_depend_on_the_files_order():
    rows = rows_of(letter * 40 for letter in "ACDEFGHIKL")
    chosen = select(rows, most=6)
    assert (len(chosen.members), chosen.pruned, chosen.skip_reason) == (6, 4, None)
    assert select(rows[::-1], most=6).members == chosen.members


def test_pruning_knows_reviewed_entries_by_their_names():
    rows = rows_of(["A" * 40] * 6, "Q9XYZ1_SP{}") + rows_of(letter * 40 for letter in "CDEFGH")
    assert all(member.name.startswith("GENE") for member in select(rows, most=6).members)


@pytest.mark.parametrize(
    ("name", "members", "length", "reason"),
    [
        ("Ldh", 5, 30, "fewer than 6 members"),
        ("Ldh", 6, 30, None),
        ("Ldh", 6, 29, "mean length under 30"),
        ("zf-C2H2", 6, 39, "mean length under 40"),
        ("zf-C2H2", 6, 40, None),
    ],
)
def test_the_papers_rules(name, members, length, reason):
    assert select(rows_of(["A" * length] * members), name=name).skip_reason == reason
