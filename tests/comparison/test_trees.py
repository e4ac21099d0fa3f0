import io

import numpy as np
import pytest
from lxml import etree

from rio_db import NotFoundError
from rio_db.comparison import trees
from rio_db.phylo.substitution import encode
from tests.comparison.genomes import Evolution


def test_sparse_columns_go_and_a_fragment_borrows_from_its_nearest():
    rows = encode(["ARNDCQ-", "WYVTSP-", "WYVTSPK", "AR-----", "-----P-"])
    assert (
        trees.comparable(rows).tolist() == encode(["ARNDCQ", "WYVTSP", "WYVTSP", "ARNDCQ", "WYVTSP"]).tolist()
    )


def test_graded_trees_call_what_whole_trees_do(monkeypatch):
    time = Evolution()
    root = time.new(300)
    subfamilies = [time.later(root, 0.3) for _ in range(12)]
    sequences = encode([time.later(own, 0.05) for own in subfamilies for _ in range(4)])
    species, star = np.tile(np.arange(1, 5, dtype=np.int32), 12), np.array([-1, 0, 0, 0, 0], np.int32)
    expected = np.kron(np.eye(12), 1 - np.eye(4)) > 0
    for size in 128, 24:
        monkeypatch.setattr(trees, "TREE_SIZE", size)
        clean = trees.all_partings(sequences, species, star).clean
        assert ((clean + clean.T > 1) == expected).all()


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
