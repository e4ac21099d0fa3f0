from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo.pruning import prune
from tests.phylo.cases import generators


def unrelated(count):
    return np.random.default_rng(count).integers(0, 20, (count, 200), dtype=np.uint8)


def kept(sequences, species, most, reviewed=None):
    reviewed = np.ones(len(species), bool) if reviewed is None else np.array(reviewed)
    return prune(sequences, np.array(species, np.int32), reviewed, most).tolist()


@given(generators, st.integers(1, 40), st.integers(1, 12), st.integers(1, 45), st.sampled_from([1, 2, 21]))
def test_the_cap_is_filled_with_distinct_rows_in_order(rng, rows, species, most, letters):
    sequences = rng.integers(21 - letters, 21, (rows, 5), dtype=np.uint8)  # with gaps, and with repeats
    found = kept(sequences, rng.integers(0, species, rows), most, rng.random(rows) < 0.5)
    assert found == sorted(set(found))
    assert len(found) == min(rows, most)


def test_paralogs_stay_together():
    species = np.tile(np.arange(10), 3)
    assert list(Counter(species[kept(unrelated(30), species, 12)]).values()) == [3] * 4


def test_a_crowded_clade_is_thinned_first():
    distinct = unrelated(4)
    assert kept(distinct[[0] * 20 + [1, 2, 3]], range(23), 4) == [0, 20, 21, 22]


def test_reviewed_members_are_preferred():
    reviewed = [False, True] * 4
    assert kept(unrelated(8), range(8), 4, reviewed) == [1, 3, 5, 7]
    assert kept(unrelated(8), [0] * 8, 4, reviewed) == [1, 3, 5, 7]


def test_species_larger_than_the_cap_share_it():
    species = np.repeat(np.arange(5), 50)
    assert list(Counter(species[kept(unrelated(250), species, 20)]).values()) == [5] * 4


def test_a_species_that_does_not_fit_keeps_one_of_each_subfamily():
    subfamily = np.repeat(np.arange(8), 5)
    assert subfamily[kept(unrelated(8)[subfamily], [0] * 40, 8)].tolist() == list(range(8))
