import pytest

from rio_db.errors import InputError
from rio_db.formats.species.labels import folded
from rio_db.formats.species.species_tree import read_species_tree


def shape(node):
    return "(" + ",".join(map(shape, node.children)) + ")" if node.children else node.species


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("HUMAN", ("HUMAN", "", None)),
        ("Homo_sapiens", ("Homo_sapiens", "Homo sapiens", None)),
        ("Homo sapiens", ("Homo sapiens", "Homo sapiens", None)),
        ("'E. coli O157:H7; a'", ("E. coli O157:H7; a", "E. coli O157:H7; a", None)),
        ("HUMAN__Homo_sapiens__9606", ("HUMAN", "Homo sapiens", 9606)),
        ("[&&NHX:T=9544:S=MACMU-Rhesus_macaque]", ("MACMU", "Rhesus macaque", 9544)),
        ("Homo_sapiens[&&NHX:S=HUMAN]", ("HUMAN", "Homo sapiens", None)),
        ("[&&NHX:T=9606]", ("9606", "", 9606)),
    ],
)
def test_leaf_labels(file, label, expected):
    leaf = read_species_tree(file(f"({label},YEAST);")).children[0]
    assert (leaf.species, leaf.scientific_name, leaf.taxid) == expected


@pytest.mark.parametrize(
    ("label", "name"), [("95", ""), ("0.9/80", ""), ("95%", ""), ("Great_apes", "Great apes")]
)
def test_inner_labels(file, label, name):
    assert read_species_tree(file(f"((A,B){label},C);")).children[0].scientific_name == name


def test_single_children_go_and_polytomies_stay(file, caplog):
    assert shape(read_species_tree(file("(((A),B,C),((D)));"))) == "((A,B,C),D)"
    assert not caplog.text


def test_three_way_root_warns(file, caplog):
    assert shape(read_species_tree(file("(A,B,C);"))) == "(A,B,C)"
    assert "input: the root has three branches, so the tree may be unrooted. --outgroup" in caplog.text


@pytest.mark.parametrize(
    ("outgroup", "expected"),
    [
        ("e", "(E,((A,B),(C,D)))"),
        ("A", "(A,(B,((C,D),E)))"),
        ("fungi", "((C,D),((A,B),E))"),
        ("C, D, E", "((A,B),((C,D),E))"),
    ],
)
def test_outgroup(file, caplog, outgroup, expected):
    assert shape(read_species_tree(file("((A,B),(C,D)Fungi,E);"), outgroup)) == expected
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "outgroup", "message"),
    [
        (
            "(A_b,\n(C,'a B'));",
            None,
            "line 2, column 4: species 'a B' is repeated from line 1, column 2. Keep",
        ),
        ("(A,,B);", None, "line 1, column 4: this leaf has no name. Name it"),
        ("(A,B);\n(A,B);", None, "line 2: a second tree starts here. Keep one"),
        (f"(A,[&&NHX:S={'B' * 501}]);", None, "line 1, column 4: this name is over 500 characters"),
        ("(A,B,C);", "Z", "the outgroup 'Z' is not in the tree. Check"),
        ("((A,B),(C,D),E);", "A,C", "no one branch cuts the outgroup from the rest. Name"),
    ],
    ids=["repeated", "nameless", "two trees", "long name", "unknown outgroup", "scattered outgroup"],
)
def test_refused(file, text, outgroup, message):
    with pytest.raises(InputError, match=message):
        read_species_tree(file(text), outgroup)


def test_ladder(file):
    newick = "(" * 4999 + "s0" + "".join(f",s{number})" for number in range(1, 5000))
    xml = "<clade>" * 5000 + "<name>s0</name></clade>"
    xml += "".join(f"<clade><name>s{number}</name></clade></clade>" for number in range(1, 5000))
    for text in (newick, xml):
        root = read_species_tree(file(text), outgroup="s0")
        assert (len(root.leaves()), root.children[0].species) == (5000, "s0")


def test_folded():
    assert folded(" Isoe\u0308tes__LACUSTRIS") == folded("isoëtes lacustris")


@pytest.mark.parametrize(
    ("name", "leaves"),
    [("tree_of_life_bin_1-4.nhx", 260), ("tol_156.xml", 573), ("qfo_swisstree_speciestree.nhx", 147)],
)
def test_real_trees(data, name, leaves):
    root = read_species_tree(data / "species_trees" / name)
    assert len(root.leaves()) == leaves
    mammals = next(node for node in root.preorder() if node.scientific_name in ("Mammalia", "Eutheria"))
    assert {"HUMAN", "MOUSE", "MACMU"} <= {leaf.species for leaf in mammals.leaves()}
