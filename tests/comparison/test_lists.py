import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rio_db.comparison.lists import UNSET, shared_lists
from tests.phylo.cases import generators


@given(generators, st.integers(1, 30), st.integers(1, 5))
def test_every_gene_reads_its_own_pairs_from_the_list_that_it_shares(rng, genes, kinds):
    kind, proteome = rng.integers(kinds, size=genes), rng.integers(8, size=genes)
    table = rng.integers(3, size=(kinds, kinds), dtype=np.int16)[np.ix_(kind, kind)]
    apart = proteome[:, None] != proteome
    holders, lists = shared_lists(np.where(apart, table, UNSET))
    assert (lists[holders][apart] == table[apart]).all() and (holders[holders] == holders).all()


def test_genes_with_the_same_orthologs_have_one_list():
    holders, lists = shared_lists(np.array([[-1, 9, 5], [9, -1, 5], [5, 5, -1]], np.int16))
    assert holders.tolist() == [0, 0, 2] and lists[0].tolist() == [9, 9, 5]
