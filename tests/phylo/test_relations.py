import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo.relations import count_relations
from rio_db.phylo.rooting import Reconciled, Root, reconcile
from rio_db.phylo.species import index_species
from tests.phylo import plain
from tests.phylo.cases import generators, random_children, to_children

PARENTS = np.array([-1, 0, 1, 2, 2, 1, 0], np.int32)
HUMAN, RAT, NEMATODE, WHEAT = 3, 4, 5, 6


def percents(trees, species):
    """Leaf 0's support for each other leaf, in each relation."""
    children = np.array([to_children(tree) for tree in trees])
    index = index_species(PARENTS, np.array(species, np.int32))
    rooted, _ = reconcile(children, np.ones((len(trees), 2 * len(species) - 1)), index, Root.NONE)
    counts = count_relations(rooted, np.zeros(1, np.int32), 2)
    return counts._make((100 * relation[0, 1:] / len(trees)).tolist() for relation in counts)


@given(generators, st.integers(2, 12), st.integers(0, 5), st.sampled_from([0, 0.2, 0.5, 0.8, 1]))
def test_the_four_relations_match_their_definitions(rng, leaves, k, share):
    children = np.array([random_children(rng, leaves) for _ in range(3)])
    duplication = rng.random((3, leaves - 1)) < share
    queries = rng.integers(0, leaves, 3, np.int32)
    expected = np.zeros((4, 3, leaves), int)
    for tree, events in zip(children, duplication, strict=True):
        duplications = {
            plain.leaves_of(plain.nested(tree, leaves + inner)) for inner in np.flatnonzero(events)
        }
        for number, query in enumerate(queries):
            for other in set(range(leaves)) - {query}:
                expected[:, number, other] += plain.relations(
                    plain.nested(tree), duplications, query, other, k
                )
    trees = Reconciled(children, np.ones((3, 2 * leaves - 1)), duplication)
    assert np.array_equal(count_relations(trees, queries, k), expected)


def test_figure_6():
    """Four trees to fit the caption: nematode A and wheat A are orthologs in three, and rat B in none."""
    query, nematode, wheat, rat = range(4)
    trees = [
        (((query, nematode), wheat), rat),
        (((query, nematode), wheat), rat),
        ((query, nematode), (wheat, rat)),
        ((query, wheat), (nematode, rat)),
    ]
    assert percents(trees, [HUMAN, NEMATODE, WHEAT, RAT]).ortholog == [75, 75, 0]


def test_orthologs_that_duplicated_later_are_not_super_orthologs():
    found = percents([((0, 1), (2, 3))], [HUMAN, RAT, WHEAT, WHEAT])
    assert (found.ortholog, found.super_ortholog) == ([100, 100, 100], [100, 0, 0])


def test_a_speciation_in_the_subtree_ends_ultra_paralogy():
    found = percents([(((0, 1), 2), (3, 4))], [HUMAN, HUMAN, HUMAN, HUMAN, RAT])
    assert found.ultra_paralog == found.subtree_neighbor == [100, 100, 0, 0]


def test_a_leaf_of_several_species_ends_ultra_paralogy():
    trees = Reconciled(to_children(((0, 1), 2))[None], np.ones((1, 5)), np.ones((1, 2), bool))
    found = count_relations(trees, np.zeros(1, np.int32), 2, mixed=np.array([False, False, True]))
    assert found.ultra_paralog.tolist() == [[0, 1, 0]]
