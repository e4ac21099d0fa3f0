"""Any file of trees: Newick, NHX, Nexus or phyloXML, told apart by content."""

from collections.abc import Iterator

from rio_db.errors import InputError
from rio_db.formats.text import Source, look_ahead, name_of, read_lines
from rio_db.formats.trees.newick import read_newick
from rio_db.formats.trees.node import Node
from rio_db.formats.trees.phyloxml import read_phyloxml


def read_trees(source: Source) -> Iterator[Node]:
    """Each tree of a file, at least one, with no node that has a single child."""
    file = name_of(source)
    head, lines = look_ahead(read_lines(source), 1)
    reader = read_phyloxml if head and head[0].startswith("<") else read_newick
    tree = None
    for written in reader(lines, file):
        tree = written.without_single_children()
        if not tree.children:
            problem = "this is not a tree of two or more leaves. Give Newick, NHX, Nexus or phyloXML."
            raise InputError(file, problem, tree.line)
        yield tree
    if tree is None:
        raise InputError(file, "there is no tree in it. Give Newick, NHX, Nexus or phyloXML.")
