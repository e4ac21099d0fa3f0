import io

import pytest
from lxml import etree

from rio_db import NotFoundError
from rio_db.phylo import progressive


def group_tree(db, protein):
    comparison = db.comparison("abc")
    return comparison.gene_tree(comparison.protein(protein).orthogroup)


def test_a_group_s_tree_has_its_family_around_it(compared):
    root = group_tree(compared, "a_alpha").root
    sides = [{(leaf.name[2:], leaf.properties["role"]) for leaf in side.leaves()} for side in root.children]
    assert sorted(sides, key=min) == [{("alpha", "group")}, {("beta", "relative")}]
    assert [node for node in root.preorder() if node.duplication] == [root]
    assert root.children[0].support == 100


@pytest.mark.parametrize("protein", ["a_pair", "a_single", "b_own", "a_twice", "a_alpha"])
def test_any_group_can_be_drawn(compared, protein):
    group_tree(compared, protein).write(out := io.StringIO(), "svg")
    assert protein in etree.fromstring(out.getvalue()).xpath("//*[local-name() = 'text']/text()")


def test_no_such_group(compared):
    with pytest.raises(NotFoundError, match="No orthogroup is called 'OG9'"):
        compared.comparison("abc").gene_tree("OG9")


def test_a_tree_is_grown_from_the_stored_alignment(compared, monkeypatch):
    monkeypatch.delattr(progressive, "align")
    assert len(group_tree(compared, "a_alpha").root.leaves()) == 6
