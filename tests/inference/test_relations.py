import numpy as np
import pytest

from rio_db.inference.relations import orthogroups, relations


def test_a_weak_pair_is_not_one_to_one_beside_a_likely_one():
    likely = np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]], bool)
    assert relations(likely, np.array([0, 1, 1]))[0, 1:].tolist() == [1, 2]


@pytest.mark.parametrize(("apart", "expected"), [(0.1, [[0, 1, 2]]), (0.9, [[0, 1]])])
def test_a_copy_with_no_ortholog_joins_a_group_only_from_within_it(apart, expected):
    likely = np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]], bool)
    distances = np.array([[0, 0.5, 1], [0.5, 0, apart], [1, apart, 0]])
    assert [group.tolist() for group in orthogroups(likely, np.array([0, 1, 1]), distances)] == expected
