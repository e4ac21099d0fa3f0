from rio_db.formats.trees.node import Node, parse_number, parse_taxid


def test_orders():
    root = Node("r", children=[Node("x", children=[Node("a"), Node("b")]), Node("c")])
    orders = [root.preorder(), root.postorder(), root.leaves()]
    assert ["".join(node.name for node in order) for order in orders] == ["rxabc", "abxcr", "abc"]


def test_single_children_pass_on_lengths_and_clade_names():
    genus = Node("Homo", 1, [Node("HUMAN", 2)])
    root = Node("Mammalia", children=[Node(children=[genus, Node("MOUSE")])]).without_single_children()
    expected = [("Mammalia", None), ("HUMAN", 3), ("MOUSE", None)]
    assert [(node.name, node.length) for node in root.preorder()] == expected


def test_numbers():
    assert [parse_number(text) for text in ("1e-3", "inf", "nan", "")] == [0.001, None, None, None]
    assert [parse_taxid(text) for text in ("9606", "0", "²", "9" * 10)] == [9606, None, None, None]
