import numpy as np

from rio_db.phylo.bootstrap import column_counts, draw_positions


def test_one_seed_always_gives_these_positions():
    assert draw_positions(8, 2, seed=42).tolist() == [
        [0, 1, 2, 3, 4, 5, 6, 7],
        [0, 1, 4, 5, 3, 4, 1, 0],
        [3, 6, 1, 7, 6, 6, 3, 2],
    ]


def test_more_replicates_extend_fewer_and_another_seed_differs():
    assert (draw_positions(50, 20, 1)[:6] == draw_positions(50, 5, 1)).all()
    assert (draw_positions(50, 5, 1) != draw_positions(50, 5, 2)).any()


def test_no_replicates_leaves_the_plain_alignment():
    assert draw_positions(3, 0, 1).tolist() == [[0, 1, 2]]


def test_columns_are_drawn_evenly_and_with_replacement():
    counts = column_counts(draw_positions(100, 2000, 1))[1:]
    assert np.abs(counts.mean(axis=0) - 1).max() < 0.1
    assert abs((counts == 0).mean() - 0.99**100) < 0.005


def test_column_counts():
    assert column_counts(np.array([[0, 1, 2], [1, 0, 1]], np.int32)).tolist() == [[1, 1, 1], [1, 2, 0]]
