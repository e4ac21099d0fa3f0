import pytest

from rio_db.errors import InputError
from rio_db.formats.trees.newick import to_newick
from rio_db.formats.trees.reader import read_trees

PHYLOXML = "<phylogeny><clade><clade><name>A</name></clade><clade><name>B</name></clade></clade></phylogeny>"


@pytest.mark.parametrize(
    "text",
    ["((A),B);\n((A,B));", "#NEXUS\ntree a=(A,B);tree b=(A,B);", f"\n<phyloxml>{PHYLOXML * 2}</phyloxml>"],
)
def test_formats_are_told_by_content(file, text):
    assert [to_newick(tree) for tree in read_trees(file(text))] == ["(A,B);\n"] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "there is no tree"), ("<svg/>", "there is no tree"), ("\n(A);", "line 2: this is not a tree")],
)
def test_no_tree(file, text, message):
    with pytest.raises(InputError, match=f"{message}.*Give Newick"):
        list(read_trees(file(text)))
