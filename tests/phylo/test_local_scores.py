import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo.local_scores import _table, local_scores
from rio_db.phylo.substitution import GAP
from tests.phylo.cases import generators


def slow_score(one, other):
    scores = [_table()[a, b] for a, b in zip(one, other, strict=True) if a != GAP]
    return max(sum(scores[start:end]) for start in range(len(scores) + 1) for end in range(len(scores) + 1))


@given(generators, st.integers(1, 4), st.integers(1, 12))
def test_the_best_of_all_stretches(rng, count, columns):
    rows = rng.choice([0, 1, 17, GAP], (count, columns)).astype(np.uint8)
    expected = [[(slow_score(a, b) + slow_score(b, a)) / 2 for b in rows] for a in rows]
    assert local_scores(rows) == pytest.approx(np.array(expected))
