from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo.grading import grade, neighborhoods
from rio_db.phylo.guide import build_guide, spans
from tests.phylo import plain
from tests.phylo.cases import generators


def random_guide(rng, tips):
    return build_guide(rng.integers(0, 4, (tips, 200), dtype=np.uint8))[0]


@given(generators, st.integers(2, 40), st.integers(1, 12))
def test_neighborhoods_are_short_and_cut_no_small_clade(rng, tips, most):
    children = random_guide(rng, tips).children
    first, end = spans(children)
    starts = neighborhoods(children, first, end, most).tolist()
    assert (starts[0], starts[-1]) == (0, tips)
    assert all(0 < b - a <= most for a, b in pairwise(starts))
    assert all(c - a > most for a, c in zip(starts, starts[2:], strict=False))
    assert not any(
        a < start < b for a, b in zip(first, end, strict=True) if b - a <= most for start in starts
    )


@given(generators, st.integers(2, 25), st.data())
def test_grading_matches_its_definition(rng, tips, data):
    guide, apart = random_guide(rng, tips), rng.random(tips)
    count = data.draw(st.integers(1, tips))
    assert set(grade(guide, apart, count).tolist()) == plain.grade(
        guide.children, guide.breadth, apart, count
    )


def test_leaves_are_single_near_the_neighborhood_and_large_far_from_it():
    guide = random_guide(np.random.default_rng(1), 200)
    first, end = spans(guide.children)
    leaves = grade(guide, np.where(np.arange(200) < 8, 0, 0.7), 30)
    assert set(range(8)) <= set(leaves.tolist())
    assert (end - first)[leaves].sum() == 200
