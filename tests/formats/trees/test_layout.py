import random

import pytest

from rio_db.formats.trees.layout import ROWS, lay_out
from rio_db.formats.trees.node import Node


def fork(*children):
    return Node(length=1.0, children=list(children))


def clade(name, size, **properties):
    if size == 1:
        return Node(name, 1.0, properties=properties)
    return fork(clade(name, size // 2, **properties), clade(name, size - size // 2, **properties))


def query():
    return Node("q", 1.0, properties={"role": "query"})


def rows(placed):
    return [place for place in placed if not place.parts]


def test_a_small_tree_is_whole_with_the_query_on_top():
    placed = lay_out(fork(clade("far", 1), fork(clade("near", 1), query())))
    assert [(p.node.name, p.row, p.depth, p.reach, p.leads_to_query) for p in placed] == [
        ("q", 0, 2, 2, True),
        ("near", 1, 2, 2, False),
        ("", 0.5, 1, 2, True),
        ("far", 2, 1, 1, False),
        ("", 1.25, 0, 2, True),
    ]


@pytest.mark.parametrize("size", [ROWS, ROWS + 1, 600])
def test_every_leaf_is_in_one_row(size):
    generator = random.Random(size)
    nodes = [query(), *(clade(str(number), 1) for number in range(size - 1))]
    while len(nodes) > 1:
        generator.shuffle(nodes)
        nodes.append(fork(nodes.pop(), nodes.pop()))
    shown = rows(lay_out(nodes[0]))
    assert [place.row for place in shown] == list(range(ROWS))
    names = [leaf.name for place in shown for leaf in place.node.leaves()]
    assert len(names) == len(set(names)) == size
    assert any(place.collapsed for place in shown) == (size > ROWS)


def test_neighbors_and_orthologs_open_first_and_then_the_largest_wedges():
    root = query()
    for side in clade("near", 4), clade("x", 1), clade("many", 256), clade("ortholog", 4, ortholog=80.0):
        root = fork(root, side)
    shown = rows(lay_out(root, rows=14))
    assert [p.node.name for p in shown if not p.collapsed] == ["q", *["near"] * 4, "x", *["ortholog"] * 4]
    assert [len(p.node.leaves()) for p in shown if p.collapsed] == [64] * 4


def test_the_way_to_the_query_is_never_collapsed():
    root = query()
    for _ in range(2000):
        root = fork(clade("x", 2), root)
    shown = rows(lay_out(root))
    assert len(shown) == 2001 and shown[0].node.name == "q"
