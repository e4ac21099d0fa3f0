import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo import guide as guides
from rio_db.phylo.guide import build_guide, spans
from rio_db.phylo.similarity import differences
from tests.phylo import plain
from tests.phylo.cases import generators, random_children


def subfamilies(rng, count, each, columns=120):
    """Shuffled sequences of unrelated subfamilies, and the subfamily of each."""
    labels = rng.permutation(np.repeat(np.arange(count), each))
    founders = rng.integers(0, 20, (count, columns))
    changed = rng.random((len(labels), columns)) < 0.15
    return np.where(changed, rng.integers(0, 20, changed.shape), founders[labels]).astype(np.uint8), labels


def clades(guide):
    return [sorted(plain.leaves_of(plain.nested(guide.children, node))) for node in range(len(guide.centre))]


@given(generators, st.integers(2, 20))
def test_a_span_is_as_long_as_its_clade_and_holds_its_parts(rng, tips):
    children = random_children(rng, tips)
    first, end = spans(children)
    for node in range(2 * tips - 1):
        below = plain.leaves_of(plain.nested(children, node))
        assert sorted(first[list(below)]) == list(range(first[node], end[node]))


@pytest.mark.parametrize("at_once", [2500, 40], ids=["whole", "from samples"])
def test_each_subfamily_is_a_clade(monkeypatch, at_once):
    monkeypatch.setattr(guides, "_AT_ONCE", at_once)
    sequences, labels = subfamilies(np.random.default_rng(1), count=5, each=60)
    guide, rows = build_guide(sequences)
    assert sorted(rows) == list(range(300))
    found = clades(guide)
    assert all(clade == list(range(clade[0], clade[-1] + 1)) for clade in found)
    assert all(np.flatnonzero(labels[rows] == label).tolist() in found for label in range(5))


def test_sequences_that_are_all_alike_are_joined_too(monkeypatch):
    monkeypatch.setattr(guides, "_AT_ONCE", 10)
    guide, rows = build_guide(np.zeros((95, 30), np.uint8))
    assert sorted(rows) == clades(guide)[-1] == list(range(95))


@given(generators, st.integers(2, 16))
def test_centres_and_breadths_follow_their_definitions(rng, count):
    sequences = rng.integers(17, 21, (count, 40), dtype=np.uint8)
    guide, rows = build_guide(sequences)
    tips, found = sequences[rows], clades(guide)
    for node, (a, b) in enumerate(guide.children, count):
        alike = {tip: ((tips[found[node]] == tips[tip]) & (tips[tip] < 20)).sum() for tip in found[node]}
        assert alike[guide.centre[node]] == max(alike.values())
        across = np.mean([differences(tips[found[a]], tips[tip]) for tip in found[b]])
        assert guide.breadth[node] == pytest.approx(max(across, guide.breadth[a], guide.breadth[b]))
