import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rio_db.phylo.bootstrap import draw_positions
from rio_db.phylo.distances import CAP, UNIT, Estimator
from rio_db.phylo.joining import neighbor_join
from tests.phylo import plain
from tests.phylo.cases import FAMILIES, demo_alignment, generators, read_newick, run, square

TOP = int(CAP * UNIT)
ROUNDING = 0.01  # of a stored distance's last unit


def join(triangles):
    triangles = np.array(triangles, np.uint16, ndmin=2)
    leaves = len(square(triangles[0]))
    nothing = np.empty((len(triangles), 0), np.uint16)
    return neighbor_join(triangles, np.arange(leaves, dtype=np.int32), nothing, leaves)


def assert_same_branches(children, lengths, expected):
    expected = {split: float(length) for split, length in expected.items()}
    assert plain.branches(children, lengths * UNIT) == pytest.approx(expected, abs=ROUNDING)


def assert_each_join_is_a_best_one(triangle, children, lengths):
    """Follow the kernel's joins, so that it may break a tie either way."""
    state = plain.Joining(square(triangle), float)
    nodes = list(state.between)
    for a, b in children:
        if len(state.between) > 2:
            criteria = state.criteria()
            assert criteria[frozenset([nodes[a], nodes[b]])] <= min(criteria.values()) + ROUNDING
        state.join(nodes[a], nodes[b])
        nodes.append(nodes[a] | nodes[b])
    assert_same_branches(children, lengths, state.branches)


def test_recovers_an_additive_tree():
    children, lengths = join(np.array([5, 9, 10, 9, 10, 8, 8, 9, 7, 3]) * 100)
    expected = {(1, 2, 3, 4): 200, (1,): 300, (2,): 400, (3,): 200, (4,): 100, (3, 4): 200, (2, 3, 4): 300}
    assert_same_branches(children[0], lengths[0], {frozenset(side): n for side, n in expected.items()})


def test_two_leaves():
    children, lengths = join([UNIT])
    assert (children.tolist(), lengths.tolist()) == ([[[0, 1]]], [[1, 0, 0]])


def test_three_leaves_with_a_negative_branch():
    children, lengths = join([100, 100, 1000])
    expected = {frozenset([1, 2]): 0, frozenset([1]): 500, frozenset([2]): 500}
    assert_same_branches(children[0], lengths[0], expected)


@given(generators, st.integers(2, 20))
def test_matches_the_plain_version(rng, leaves):
    triangle = rng.integers(0, TOP, leaves * (leaves - 1) // 2)
    children, lengths = join(triangle)
    assert_same_branches(children[0], lengths[0], plain.neighbor_join(square(triangle)))


@given(
    generators, st.integers(2, 36), st.sampled_from([[0, TOP], [0, 1, 2], [0, 0, 0, TOP], [1, *[TOP] * 9]])
)
def test_ties_and_extremes(rng, leaves, values):
    triangles = rng.choice(values, (2, leaves * (leaves - 1) // 2))
    for case in zip(triangles, *join(triangles), strict=True):
        assert_each_join_is_a_best_one(*case)


@given(generators, st.integers(2, 40), st.integers(0, 3))
def test_left_out_members_and_added_rows(rng, members, added):
    triangles = rng.integers(0, TOP, (3, (members + added) * (members + added - 1) // 2), np.uint16)
    count = rng.integers(max(2 - added, 0), members + 1)
    kept = np.sort(rng.choice(members, count, replace=False)).astype(np.int32)
    used = [*kept, *range(members, members + added)]
    cut = np.array([square(row)[np.ix_(used, used)][np.tril_indices(len(used), -1)] for row in triangles])
    stored, rows = triangles[:, : members * (members - 1) // 2], cut[:, count * (count - 1) // 2 :]
    children, lengths = neighbor_join(stored.copy(), kept, rows.copy(), len(used))
    for replicate, triangle in enumerate(cut):
        alone = join(triangle)
        assert np.array_equal(children[replicate], alone[0][0])
        assert np.array_equal(lengths[replicate], alone[1][0])
    assert_each_join_is_a_best_one(cut[-1], children[-1], lengths[-1])


@pytest.mark.parametrize("leaves", [2, 3, 4, 17, 600, 2000])
@pytest.mark.parametrize("value", [0, TOP])
def test_equal_distances_give_a_star(leaves, value):
    (children,), (lengths,) = join(np.full(leaves * (leaves - 1) // 2, value))
    assert sorted(children.ravel()) == list(range(2 * leaves - 2))
    assert (children.max(axis=1) < np.arange(leaves, 2 * leaves - 1)).all()
    lengths[children[-1]] = lengths[children[-1]].sum() * (children[-1] < leaves) / (1 + (leaves == 2))
    assert lengths * UNIT == pytest.approx([value / 2] * leaves + [0] * (leaves - 1), abs=ROUNDING)


def test_of_equal_pairs_the_first_is_joined():
    assert join(np.zeros(10))[0].tolist() == [[[0, 1], [5, 4], [6, 3], [7, 2]]]


@pytest.mark.parametrize("program", ["neighbor", "quicktree"])
@pytest.mark.parametrize("family", FAMILIES)
def test_agrees_with_other_programs(program, family, tmp_path):
    sequences = demo_alignment(family, 120)
    triangles = Estimator("blosum62", draw_positions(sequences.shape[1], 2, 1)).rows(sequences)
    for triangle, children, lengths in zip(triangles, *join(triangles), strict=True):
        rows = [
            f"s{n:<9} " + " ".join(f"{d / UNIT:.8f}" for d in row) for n, row in enumerate(square(triangle))
        ]
        (tmp_path / "infile").write_text(f"{len(rows)}\n" + "\n".join(rows) + "\n")
        if program == "neighbor":
            run(["phylip", "neighbor"], tmp_path, ["y"])
            theirs = read_newick((tmp_path / "outtree").read_text())
            (tmp_path / "outtree").unlink()
            (tmp_path / "outfile").unlink()
        else:
            theirs = read_newick(run(["quicktree", "-in", "m", "infile"], tmp_path))
        ours = plain.branches(children, lengths)
        # Sequences at distance 0 tie exactly, and are parted by branches of no length.
        assert {s for s in ours if ours[s] > 1e-4} <= theirs.keys()
        assert {s for s in theirs if abs(theirs[s]) > 1e-4} <= ours.keys()


@given(generators, st.integers(2, 100), st.sampled_from([3, 1000, 64_801]))
def test_both_kernels_make_the_same_trees(rng, leaves, values):
    """Few values give many ties, and random ones give negative branches."""
    stored = leaves + rng.integers(0, 5)
    kept = np.sort(rng.choice(stored, rng.integers(0, leaves + 1), replace=False)).astype(np.int32)
    cells = stored * (stored - 1) // 2, (leaves * (leaves - 1) - len(kept) * (len(kept) - 1)) // 2
    members, added = (rng.integers(0, values, (3, count), np.uint16) for count in cells)
    small = neighbor_join(members, kept, added, leaves)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("rio_db.phylo.joining.SMALL", 0)
        large = neighbor_join(members, kept, added, leaves)
    assert all(map(np.array_equal, small, large))
