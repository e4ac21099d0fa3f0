import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo.similarity import (
    differences,
    group_relatives,
    leaders,
    most_diverse,
    nearest,
    nearest_of_each,
)
from rio_db.phylo.substitution import encode
from tests.phylo.cases import generators

ROWS = encode(["AAAA", "AAAC", "CCCC", "AADD"])


def test_only_columns_in_common_count():
    rows = encode(["ACD-", "ACEF", "-C--", "---F"])
    assert differences(rows, rows[0]) == pytest.approx([0, 1 / 3, 0, 1])


@given(generators, st.integers(0, 6), st.integers(1, 200))
def test_differences_match_their_definition_at_any_width(rng, rows, columns):
    one, *others = rng.integers(18, 21, (1 + rows, columns), dtype=np.uint8)
    pairs = ([(a, b) for a, b in zip(row, one, strict=True) if max(a, b) < 20] for row in others)
    expected = [np.mean([a != b for a, b in own]) if own else 1 for own in pairs]
    assert differences(np.array(others, np.uint8), one).tolist() == pytest.approx(expected)


def test_each_choice_is_the_farthest_from_those_before():
    assert most_diverse(ROWS, 9, np.ones(4)) == [0, 2, 3, 1]


def test_a_weight_can_outbid_a_difference():
    assert most_diverse(ROWS, 2, np.array([1, 1, 0.25, 1])) == [0, 3]


def test_a_choice_goes_on_from_an_earlier_one():
    assert most_diverse(ROWS, 2, np.ones(4), apart=np.array([1, 0.75, -1, 1])) == [0, 3]
    assert most_diverse(ROWS, 1, np.ones(4), apart=np.array([-1, 0.25, 1, 0.5])) == [2]


@given(generators, st.integers(1, 30), st.integers(1, 12))
def test_every_row_is_in_one_group_that_is_not_overfull(rng, rows, most):
    groups = group_relatives(rng.integers(17, 21, (rows, 6), dtype=np.uint8), most)
    assert sorted(row for group in groups for row in group) == list(range(rows))
    assert max(map(len, groups)) <= most


def test_relatives_share_a_group():
    rows = encode(["AAAA", "CCCC", "DDDD", "AAAE", "CCCE", "DDDE"])
    assert sorted(group_relatives(rows, 2)) == [[0, 3], [1, 4], [2, 5]]


def test_a_few_shared_columns_do_not_make_a_sequence_nearest():
    rows = encode(["-------AAAAAAAAA", "AAAAAAAC--------"])
    assert nearest(rows, encode(["AAAAAAAA--------"])).tolist() == [1]


def test_the_nearest_of_each_group():
    groups, distances = np.array([3, 1, 3, 1, 0], np.int32), np.array([0.5, 0.2, 0.4, 0.2, np.inf])
    assert nearest_of_each(groups, distances).tolist() == [1, 2]


def test_a_row_follows_a_relative_only_if_that_is_nearer_than_the_outsiders():
    rows = encode(["AAAA", "AAAC", "AACC", "DDDD"])
    assert leaders(rows, np.array([0.1, 0.4, 0.6, 0.9])).tolist() == [0, 0, 0, 3]
    assert leaders(rows, np.array([0.1, 0.2, 0.6, 0.9])).tolist() == [0, 1, 1, 3]
