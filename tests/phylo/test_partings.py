import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo.partings import partings, root_weights
from rio_db.phylo.rooting import rootings
from rio_db.phylo.species import index_species
from tests.phylo import plain
from tests.phylo.cases import generators, random_children, random_lengths, random_species_tree


def slow_partings(children, lengths, events, query):
    """Root the tree in every way, and look at the node where the query parts from each leaf."""
    leaves, options = len(children) + 1, list(plain.rootings(children, lengths))
    costs = [plain.overlap_reading(tree, events)[0] for tree, _ in options]
    spreads = [leaves * plain.least_variance(*branch) for _, branch in options]
    [weights] = root_weights(np.array([costs]), np.array([spreads]))
    length = plain.branches(children, lengths)
    everything, found = frozenset(range(leaves)), np.zeros((leaves, 4))

    def branch(side):
        below = plain.leaves_of(side)
        return next(length[key] for key in (below, everything - below) if key in length)

    def depths(side):
        return [0] if isinstance(side, int) else [d + branch(part) for part in side for d in depths(part)]

    for weight, (tree, _) in zip(weights, options, strict=True):
        for node in plain.inner_nodes(tree):
            for own, other in node, node[::-1]:
                if query in plain.leaves_of(own):
                    shared = len(events.species(own) & events.species(other))
                    stem = branch(other) / (branch(other) + np.mean(depths(other)) + 0.02)
                    overlap = shared / len(events.species(node))
                    values = not shared, stem, np.log(len(events.species(other))), overlap
                    found[list(plain.leaves_of(other))] += weight * np.array(values)
    return found


@given(generators, st.integers(3, 10), st.integers(1, 8))
def test_one_walk_serves_every_root(rng, leaves, species):
    parents, tips = random_species_tree(rng, species, 2)
    of_gene, queries = rng.choice(tips, leaves), np.array([0, leaves - 1], np.int32)
    trees = [(random_children(rng, leaves), random_lengths(rng, leaves)) for _ in range(2)]
    stacked = map(np.stack, zip(*trees, strict=True))
    found = np.stack(partings(rootings(*stacked, index_species(parents, of_gene)), queries), axis=-1)
    events = plain.Events(parents, of_gene)
    for row, query in enumerate(queries.tolist()):
        expected = np.mean([slow_partings(*tree, events, query) for tree in trees], axis=0)
        assert found[row] == pytest.approx(expected, abs=1e-6)


def test_a_root_weighs_less_for_more_events_or_less_even_depths():
    [[best, costlier, uneven, alike]] = root_weights(np.array([[4, 5, 4, 4]]), np.array([[1, 1, 2, 1.0]]))
    assert best == alike > max(costlier, uneven) and min(costlier, uneven) > 0
    assert best + costlier + uneven + alike == pytest.approx(1)
