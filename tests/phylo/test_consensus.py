from statistics import mean

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from rio_db.phylo.bootstrap import draw_positions
from rio_db.phylo.consensus import branch_support, tree_support
from rio_db.phylo.distances import Estimator
from rio_db.phylo.joining import neighbor_join
from tests.phylo import plain
from tests.phylo.cases import (
    FAMILIES,
    demo_alignment,
    generators,
    random_children,
    read_newick,
    run,
    to_children,
)

sizes = st.integers(2, 12) | st.sampled_from([64, 65, 130])


def similar_trees(rng, leaves, count):
    """One tree, with up to three pairs of leaves swapped in each copy."""
    first, trees = random_children(rng, leaves), []
    for _ in range(count):
        names = np.arange(2 * leaves - 1, dtype=np.int32)
        for a, b in rng.integers(0, leaves, (rng.integers(4), 2)):
            names[[a, b]] = names[[b, a]]
        trees.append(names[first])
    return np.array(trees)


@given(generators, sizes, st.integers(1, 9))
def test_tree_support_matches_the_plain_version(rng, leaves, count):
    trees = similar_trees(rng, leaves, count)
    assert tree_support(trees) == pytest.approx(plain.tree_support(trees))


@given(generators, st.integers(4, 12))
def test_tree_support_of_unrelated_trees(rng, leaves):
    trees = np.array([random_children(rng, leaves) for _ in range(20)])
    assert tree_support(trees) == pytest.approx(plain.tree_support(trees))


@given(generators, sizes, st.integers(1, 6))
@example(np.random.default_rng(0), 2, 1)
@example(np.random.default_rng(0), 3, 1)
def test_branch_support_matches_the_plain_version(rng, leaves, count):
    trees = similar_trees(rng, leaves, count + 1)
    tree, others = trees[0], [plain.splits(plain.nested(other)) for other in trees[1:]]
    expected = []
    for node in range(leaves, 2 * leaves - 2):
        split = plain.split_of(plain.leaves_of(plain.nested(tree, node)), frozenset(range(leaves)))
        expected.append(100 * mean(len(split) in (1, leaves - 1) or split in other for other in others))
    assert branch_support(tree, trees[1:]).tolist() == pytest.approx(expected)


def test_the_root_does_not_matter():
    children = random_children(np.random.default_rng(0), 9)
    trees = np.array([to_children(tree) for tree, _ in plain.rootings(children, np.ones(17))])
    assert tree_support(trees) == 100
    assert (branch_support(children, trees) == 100).all()


def newick(tree):
    return f"({','.join(map(newick, tree))})" if isinstance(tree, tuple) else f"s{tree}"


@pytest.mark.parametrize("family", FAMILIES)
def test_agrees_with_phylip_consense(family, tmp_path):
    sequences = demo_alignment(family, 30)
    triangles = Estimator("blosum62", draw_positions(sequences.shape[1], 100, 1)[1:]).rows(sequences)
    trees, _ = neighbor_join(triangles, np.arange(30, dtype=np.int32), np.empty((100, 0), np.uint16), 30)
    (tmp_path / "intree").write_text("".join(newick(plain.nested(tree)) + ";\n" for tree in trees))
    run(["phylip", "consense"], tmp_path, ["y"])
    counts = read_newick((tmp_path / "outtree").read_text())
    assert tree_support(trees) == pytest.approx(mean(n for split, n in counts.items() if 1 < len(split) < 29))
