import pytest

from rio_db import NotFoundError
from tests.support import file, toy_family


def test_a_large_family_s_tree_stands_for_every_member_and_parts_its_two_enzymes(library):
    root = library.browse.family_tree("Ldh_1_N").root
    leaves = root.leaves()
    assert len(leaves) < 64 < library.browse.family("Ldh_1_N").members
    assert (
        sum(leaf.properties.get("stands_for", 1) for leaf in leaves)
        == library.browse.family("Ldh_1_N").members
    )
    labels = {node.properties.get("consensus", "") for node in root.preorder()}
    assert {"L-lactate dehydrogenase (EC 1.1.1.27)", "L-malate dehydrogenase (EC 1.1.1.37)"} <= labels
    assert root.duplication


def test_a_small_family_has_a_leaf_for_each_member_and_names_its_clades(empty):
    one, other = toy_family().splitlines(), toy_family(seed=1).splitlines()
    empty.load_families(file("\n".join(one[:-1] + [row.replace("G", "H", 1) for row in other[2:]])))
    root = empty.browse.family_tree("Toy").root
    assert [node for node in root.preorder() if node.duplication] == [root]
    assert sorted("".join(leaf.name[0] for leaf in side.leaves()) for side in root.children) == [
        "G" * 6,
        "H" * 6,
    ]
    assert {side.properties["clade"] for side in root.children} == {"Eukaryota"}


def test_a_skipped_family_has_none(empty):
    empty.load_families(file(toy_family(species=("HUMAN", "MOUSE"))))
    with pytest.raises(NotFoundError, match="too few"):
        empty.browse.family_tree("Toy")
