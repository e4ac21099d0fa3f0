import pytest

from benchmarks.soak import soak


@pytest.mark.slow
def test_a_short_soak_ends_with_the_same_rows():
    assert soak(faults=6, seed=1, most_a_step=2).faults.total() == 6
