from functools import cache

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rio_db.homology.aligning import aligned
from rio_db.phylo import progressive
from rio_db.phylo.substitution import GAP
from tests.comparison.genomes import Evolution
from tests.phylo.cases import generators

OPEN, EXTEND, END = (round(bits * 32 * 64) for bits in (5.0, 0.3, 0.15))


def gap_cost(move, last, i, j, a, b):
    """Of a step past a residue of `a` alone (move 1) or of `b` alone (move 2), from cell (i, j)."""
    at_an_end = j in (0, len(b)) if move == 1 else i in (0, len(a))
    return END if at_an_end else EXTEND + OPEN * (move != last)


def best_score(a, b):
    @cache
    def onward(i, j, last):
        ways = [0] * ((i, j) == (len(a), len(b)))
        if i < len(a) and j < len(b):
            ways.append(64 * progressive._scores()[a[i], b[j]] + onward(i + 1, j + 1, 0))
        if i < len(a):
            ways.append(onward(i + 1, j, 1) - gap_cost(1, last, i, j, a, b))
        if j < len(b):
            ways.append(onward(i, j + 1, 2) - gap_cost(2, last, i, j, a, b))
        return max(ways)

    return onward(0, 0, 0)


def score(a, b, filled):
    total = i = j = last = 0
    for in_a, in_b in filled.T.tolist():
        move = 0 if in_a and in_b else 1 if in_a else 2
        total += -gap_cost(move, last, i, j, a, b) if move else 64 * progressive._scores()[a[i], b[j]]
        i, j, last = i + in_a, j + in_b, move
    return total


def relative(rng, sequence):
    kept = np.repeat(rng.random(len(sequence)) < 0.8, 4)[: len(sequence)]
    changed = np.where(rng.random(len(sequence)) < 0.2, rng.integers(GAP + 1, size=len(sequence)), sequence)
    return np.append(changed[kept], changed[-1]).astype(np.uint8)


@given(generators, st.integers(1, 50))
def test_two_sequences_get_the_best_alignment(rng, length):
    ancestor = rng.integers(GAP, size=length)
    a, b = relative(rng, ancestor), relative(rng, ancestor)
    assert score(a, b, progressive.align([a, b])) == best_score(a, b)


@given(generators, st.integers(1, 12), st.integers(1, 80))
def test_every_residue_has_a_cell_and_every_column_a_residue(rng, count, length):
    ancestor = rng.integers(GAP, size=length)
    sequences = [relative(rng, ancestor) for _ in range(count)]
    filled = progressive.align(sequences)
    assert filled.sum(axis=1).tolist() == list(map(len, sequences)) and filled.any(axis=0).all()


@given(generators, st.integers(1, 200), st.integers(1, 200))
def test_the_longest_common_subsequence_against_its_slow_version(rng, one, other):
    a, b = (rng.integers(4, size=size).astype(np.uint8) for size in (one, other))
    row = [0] * (other + 1)
    for letter in a:
        above, row = row, [0]
        for place in range(other):
            row.append(above[place] + 1 if letter == b[place] else max(row[-1], above[place + 1]))
    _, gaps = progressive._spanning_tree(np.append(a, b), np.array([0, one, one + other]))
    assert np.isclose(gaps[1], (one + other - 2 * row[-1]) ** 0.75 / (row[-1] + 1))


def test_a_loop_a_fragment_and_a_repeated_sequence():
    time = Evolution()
    left, loop, right = time.new(60), "W" * 9, time.new(60)
    rows = aligned(None, [left + right, left + loop + right, right[10:], left + right])
    assert rows == [
        left + "-" * 9 + right,
        left + loop + right,
        "-" * 79 + right[10:],
        left + "-" * 9 + right,
    ]
