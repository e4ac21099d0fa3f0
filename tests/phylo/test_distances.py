import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo.bootstrap import draw_positions
from rio_db.phylo.distances import CAP, UNIT, Estimator
from rio_db.phylo.substitution import GAP, encode
from tests.phylo import plain
from tests.phylo.cases import FAMILIES, MODELS, demo_alignment, generators, phylip_alignment, run, square

# TREE-PUZZLE has no LG, and other tables for Dayhoff and JTT, with which distances differ by 1 to 4%.
PUZZLE_MODELS = {"blosum62": "BLOSUM62", "mtrev24": "mtREV24", "vt": "VT", "wag": "WAG"}


def assert_close(found, expected):
    wrong = np.abs(found / UNIT - expected) > np.maximum(0.005 * expected, 0.002)
    assert not wrong.any(), list(zip(found[wrong] / UNIT, expected[wrong], strict=True))


def assert_likeliest(name, sequences, replicates):
    positions = draw_positions(sequences.shape[1], replicates, seed=3)
    pairs = zip(*np.tril_indices(len(sequences), -1), strict=True)
    expected = np.array([plain.distances(name, sequences[i], sequences[j], positions) for i, j in pairs])
    assert_close(Estimator(name, positions).rows(sequences), expected.T)


def evolved(rng, name, columns, times):
    """A random sequence, and a descendant after each time."""
    frequencies, rates = plain.published(name)
    first = rng.choice(20, columns, p=frequencies)
    later = [
        (rng.random((columns, 1)) > plain.expm(rates * t)[first].cumsum(axis=1)).sum(axis=1) for t in times
    ]
    return np.array([first, *later], np.uint8)


@pytest.mark.parametrize("name", MODELS)
class TestExactLikelihood:
    @pytest.mark.parametrize("family", FAMILIES)
    def test_real_families(self, name, family):
        assert_likeliest(name, demo_alignment(family, 7), 30)

    @pytest.mark.parametrize("columns", [30, 300, 10_000])
    def test_identical_to_saturated(self, name, columns):
        sequences = evolved(np.random.default_rng(columns), name, columns, [0, 0.004, 0.05, 0.5, 2, 6, 50])
        assert_likeliest(name, sequences, 15)

    @pytest.mark.parametrize("shared", [1, 2, 3, 5, 10])
    def test_barely_overlapping(self, name, shared):
        sequences = evolved(np.random.default_rng(shared), name, 60, [0.1, 0.5, 1, 1, 2, 4, 50])
        sequences[::2, :30] = sequences[1::2, 30 + shared :] = GAP
        assert_likeliest(name, sequences, 15)

    def test_every_pair_of_residues_alone(self, name):
        assert_likeliest(name, np.arange(21, dtype=np.uint8)[:, None], 0)

    def test_identical_is_zero_and_no_overlap_is_the_cap(self, name):
        sequences = np.repeat(evolved(np.random.default_rng(0), name, 80, []), 4, axis=0)
        sequences[1, :40] = sequences[2, 40:] = sequences[3] = GAP
        for row in Estimator(name, draw_positions(80, 20, 1)).rows(sequences):
            assert (row / UNIT).tolist() == [0, 0, CAP, CAP, CAP, CAP]


def test_a_curve_that_is_nearly_flat_at_its_peak():
    assert_likeliest("vt", encode(["HMHLHGGQWE", "GMGAGAAVND"]), 0)


@given(generators, st.sampled_from(FAMILIES), st.integers(1, 30))
def test_later_rows_are_the_tail_of_the_triangle(rng, family, count):
    sequences = demo_alignment(family, count)
    estimator = Estimator("blosum62", draw_positions(sequences.shape[1], 10, 1))
    first = int(rng.integers(count + 1))
    assert np.array_equal(
        estimator.rows(sequences, first), estimator.rows(sequences)[:, first * (first - 1) // 2 :]
    )


@pytest.mark.parametrize("name", MODELS)
def test_a_distance_does_not_depend_on_the_order_of_the_sequences(name):
    sequences = demo_alignment("Methyltransf_2", 30)
    estimator = Estimator(name, draw_positions(sequences.shape[1], 20, 1))
    for forward, backward in zip(estimator.rows(sequences), estimator.rows(sequences[::-1]), strict=True):
        assert np.array_equal(square(forward), square(backward)[::-1, ::-1])


def test_a_replicate_does_not_depend_on_the_other_replicates():
    sequences = demo_alignment("ADH_zinc_N", 30)
    positions = draw_positions(sequences.shape[1], 40, 1)
    together = Estimator("lg", positions).rows(sequences)
    for replicate in (0, 7, 40):
        alone = Estimator("lg", positions[[replicate]]).rows(sequences)
        assert np.array_equal(alone[0], together[replicate])


def puzzle_distances(name, sequences, folder):
    (folder / "infile").write_text(phylip_alignment(sequences))
    menus = run(["tree-puzzle", "infile"], folder, [*"kkk", *"m" * 8, "q"])
    offered = re.findall(r"Model of substitution\?\s+(\S+)", menus)[3:]
    percents = [f"{100 * frequency:.8f}" for frequency in plain.published(name)[0][:19]]
    presses = offered.index(PUZZLE_MODELS[name])
    run(["tree-puzzle", "infile"], folder, [*"kkk", *"m" * presses, "f", *percents, "y"])
    words = (folder / "infile.dist").read_text().split()[1:]
    matrix = np.array([float(word) for word in words if word[0] != "s"]).reshape(len(sequences), -1)
    return matrix[np.tril_indices(len(sequences), -1)]


@pytest.mark.parametrize("name", PUZZLE_MODELS)
@pytest.mark.parametrize("family", FAMILIES)
def test_agrees_with_tree_puzzle(name, family, tmp_path):
    sequences = demo_alignment(family, 25)
    found = Estimator(name, draw_positions(sequences.shape[1], 0, 1)).rows(sequences)[0]
    assert_close(found, puzzle_distances(name, sequences, tmp_path))


def test_plain_distances_are_those_of_replicate_0():
    sequences = demo_alignment("ADH_zinc_N", 80)
    estimator = Estimator("blosum62", draw_positions(sequences.shape[1], 5, seed=3))
    assert np.array_equal(
        estimator.plain(sequences[-1], sequences[:-1]), estimator.rows(sequences, first=79)[0]
    )
