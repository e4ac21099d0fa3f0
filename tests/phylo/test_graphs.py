from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from rio_db.phylo.graphs import components
from tests.phylo.cases import generators


@given(generators, st.integers(1, 30))
def test_components_are_scipy_s(rng, count):
    linked = rng.random((count, count)) < 0.04
    found, labels = connected_components(linked := linked | linked.T)
    assert [own.tolist() for own in components(linked)] == [
        (labels == n).nonzero()[0].tolist() for n in range(found)
    ]
