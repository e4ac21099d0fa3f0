from collections import Counter, defaultdict
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo.mending import mend
from rio_db.phylo.species import index_species
from tests.phylo import plain
from tests.phylo.cases import generators, random_children, random_lengths, random_species_tree


def slow_mend(replicates, events):
    """List every tree that the replicates' splits can make, weigh each, and add up each node's weights."""
    leaves = len(replicates[0][0]) + 1
    seen, spreads = defaultdict(Counter), Counter()
    for children, lengths in replicates:
        nodes = set()
        for tree, branch in plain.rootings(children, lengths):
            nodes |= {frozenset(map(plain.leaves_of, node)) for node in plain.inner_nodes(tree)}
            spreads[frozenset(map(plain.leaves_of, tree))] += leaves * plain.least_variance(*branch)
        for split in nodes:
            seen[frozenset().union(*split)][split] += 1

    def weight(clade, split):
        node, count = tuple(map(tuple, split)), seen[clade][split]
        losses = events.losses(node)
        cost = 1 + losses if events.is_duplication(node) else max(losses - 2, 0)
        cost *= 1 if events.species(node[0]) & events.species(node[1]) else 0.3
        evenness = (spreads[split] / count + 1e-3) ** -3 if len(clade) == leaves else 1
        return (count / seen[clade].total()) ** 0.5 * np.exp(-cost) * evenness

    def trees(clade):
        if len(clade) == 1:
            yield 1, []
        for split in seen[clade]:
            for (left, ones), (right, others) in product(*map(trees, split)):
                yield weight(clade, split) * left * right, [split, *ones, *others]

    every, chances = list(trees(frozenset(range(leaves)))), Counter()
    total = sum(own for own, _ in every)
    for own, splits in every:
        chances.update(dict.fromkeys(splits, own / total))
    return chances


def by_split(nodes):
    splits = (frozenset(frozenset(np.flatnonzero(side).tolist()) for side in sides) for sides in nodes.leaves)
    return dict(zip(splits, nodes.chance, strict=True))


@given(generators, st.integers(2, 6), st.integers(1, 6), st.integers(2, 4))
def test_the_two_passes_against_a_list_of_all_the_trees(rng, leaves, species, degree):
    parents, tips = random_species_tree(rng, species, degree)
    of_gene = rng.choice(tips, leaves)
    replicates = [(random_children(rng, leaves), random_lengths(rng, leaves)) for _ in range(3)]
    found = by_split(mend(*map(np.stack, zip(*replicates, strict=True)), index_species(parents, of_gene)))
    expected = slow_mend(replicates, plain.Events(parents, of_gene))
    assert {split: found.get(split, 0) for split in expected} == pytest.approx(expected, abs=2e-4)
    assert found.keys() <= expected.keys()


@pytest.mark.parametrize(("misplacing", "is_mended"), [(6, True), (10, False)])
def test_a_weak_branch_moves_to_where_it_needs_no_duplication_and_a_firm_one_stays(misplacing, is_mended):
    """Genes 0 to 2 and 3 to 5 are two subfamilies of three species. Some replicates put 2 beside 5."""
    right, wrong = [[0, 1], [6, 2], [3, 4], [8, 5], [7, 9]], [[0, 1], [2, 5], [3, 4], [8, 7], [6, 9]]
    children = np.array([wrong] * misplacing + [right] * (10 - misplacing), np.int32)
    index = index_species(np.array([-1, 0, 1, 1, 0], np.int32), np.array([2, 3, 4] * 2, np.int32))
    found = by_split(mend(children, np.ones((10, 11)), index))
    assert (found.get(frozenset([frozenset([0, 1]), frozenset([2])]), 0) > 0.5) == is_mended
