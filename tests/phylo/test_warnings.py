import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo.warnings import RootedTree, red_flag
from tests.phylo import plain
from tests.phylo.cases import generators, random_children, random_lengths, to_children


def verdict(tree, leaf_lengths, orthologs):
    """The warning for leaf 0, when the inner branches have no length."""
    lengths = np.append(leaf_lengths, np.zeros(len(leaf_lengths) - 1))
    return RootedTree(to_children(tree), lengths).unusual_branch(0, np.array(orthologs, np.int32))


@pytest.mark.parametrize(("own", "expected"), [(0.49, -1), (0.5, 0), (2, 0), (2.01, 1)])
def test_one_ortholog_may_differ_twofold(own, expected):
    assert verdict(((0, 1), 2), [own, 1, 50], [1]) == expected


@pytest.mark.parametrize(("own", "expected"), [(2.9, -1), (3.1, 0), (6.9, 0), (7.1, 1)])
def test_several_orthologs_allow_two_standard_deviations(own, expected):
    assert verdict((((0, 1), (2, 3)), 4), [own, 4, 5, 6, 50], [1, 2, 3]) == expected


@pytest.mark.parametrize(("own", "expected"), [(0, -1), (5.2, 0), (10, 1)])
def test_with_no_orthologs_all_leaves_are_compared(own, expected):
    assert verdict((((0, 1), (2, 3)), ((4, 5), (6, 7))), [own, 5, 5, 5, 5, 5, 4.5, 5.5], []) == expected


def test_nearly_identical_sequences_raise_no_warning():
    assert verdict(((0, 1), 2), [0.0005, 0, 0], [1]) == verdict(((0, 1), 2), [0.0005, 0, 0], [1, 2]) == 0


@given(generators, st.integers(2, 40), st.booleans())
def test_unusual_branch_matches_the_plain_version(rng, leaves, ladder):
    children, lengths = random_children(rng, leaves), random_lengths(rng, leaves)
    if ladder:
        children[:, 0], children[:, 1] = [0, *range(leaves, 2 * leaves - 2)], range(1, leaves)
    tree = RootedTree(children, lengths)
    for count in range(5):
        query, *orthologs = rng.permutation(leaves)[: count + 1].tolist()
        expected = plain.unusual_branch(children, lengths, query, orthologs)
        assert tree.unusual_branch(query, np.array(orthologs, np.int32)) == expected


@pytest.mark.parametrize(
    ("ortholog", "neighbor", "other_species", "expected"),
    [
        ([60, 0], [0, 60], [True, True], True),
        ([59, 0], [0, 100], [True, True], False),
        ([100, 0], [0, 59], [True, True], False),
        ([100, 0], [60, 100], [True, True], False),
        ([100, 0], [0, 100], [True, False], False),
    ],
)
def test_red_flag(ortholog, neighbor, other_species, expected):
    assert red_flag(np.array(ortholog), np.array(neighbor), np.array(other_species)) is expected
