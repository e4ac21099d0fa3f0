import numpy as np

from rio_db.inference.relations import relations


def test_a_weak_pair_is_not_one_to_one_beside_a_likely_one():
    likely = np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]], bool)
    assert relations(likely, np.array([0, 1, 1]))[0, 1:].tolist() == [1, 2]
