import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo.species import index_species, merge_genes
from tests.phylo import plain
from tests.phylo.cases import generators, random_species_tree


def test_absent_species_and_the_nodes_that_joined_them_are_cut():
    parents = np.array([-1, 0, 1, 2, 2, 1, 1, 0], np.int32)  # (((3, 4), 5, 6), 7)
    index = index_species(parents, np.array([6, 3, 6], np.int32))
    assert index.of_gene.tolist() == [2, 1, 2]
    assert (index.depth.tolist(), index.degree.tolist()) == ([0, 1, 1], [2, 0, 0])


@given(generators, st.sampled_from([1, 2, 5, 20, 64, 65, 150]), st.integers(1, 200), st.integers(2, 6))
def test_the_tables_describe_the_cut_down_tree(rng, species, genes, widest):
    parents, leaves = random_species_tree(rng, species, widest)
    of_gene = rng.choice(leaves, genes)
    index = index_species(parents, of_gene)
    nodes = range(len(index.depth))
    clades = [
        frozenset(of_gene[(node <= index.of_gene) & (index.of_gene < index.end[node])]) for node in nodes
    ]
    assert len(set(clades)) == len(clades)
    assert set(clades) == set(plain.Events(parents, of_gene).clades)
    for a, b in rng.choice(nodes, (20, 2)):
        assert clades[index.ancestor[a, b]] == min((c for c in clades if clades[a] | clades[b] <= c), key=len)
        assert index.depth[a] == sum(clades[a] < clade for clade in clades)
        assert index.degree[a] == sum(
            clades[n] < clades[a] for n in nodes if index.depth[n] == index.depth[a] + 1
        )
        assert np.bitwise_count(index.clade[a] & index.clade[b]).sum() == len(clades[a] & clades[b])


def test_a_gene_is_alone_if_its_leaf_has_no_other_of_its_species():
    index = index_species(np.array([-1, 0, 1, 1, 0], np.int32), np.array([2, 3, 4], np.int32))  # ((2, 3), 4)
    genes, leaf_of = np.array([[0, 0, 1, 0, 2, 2], [0, 0, 0, 1, 1, -1]], np.int32)
    merged, alone = merge_genes(index, genes, leaf_of, leaves=2)
    assert merged.of_gene.tolist() == [1, 0]
    assert alone[:5].tolist() == [False, False, True, True, True]
