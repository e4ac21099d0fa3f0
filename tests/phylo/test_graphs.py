import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo.graphs import components
from tests.phylo.cases import generators


@given(generators, st.integers(1, 30))
def test_components_are_those_that_paths_reach(rng, count):
    linked = rng.random((count, count)) < 0.04
    linked |= linked.T
    reached = np.linalg.matrix_power(linked | np.eye(count, dtype=bool), count)
    assert [tuple(own) for own in components(linked)] == sorted({tuple(row.nonzero()[0]) for row in reached})
