from itertools import count

import pytest

from rio_db.formats.species.species_tree import read_species_tree
from rio_db.function.species_weights import Lineages
from rio_db.store.library.species import SpeciesNode
from tests.support import file


def tree(newick):
    """The lineages, and each species' id."""
    ids = dict(zip(read_species_tree(file(newick)).preorder(), count()))
    parents = {child: ids[node] for node in ids for child in node.children}
    nodes = [SpeciesNode(ids[n], parents.get(n), n.species or None, n.scientific_name, n.taxid) for n in ids]
    return Lineages(nodes), {node.code: node.id for node in nodes if node.code}


def test_a_clade_weighs_as_much_as_its_strongest_voter():
    lineages, ids = tree("(((((HUMAN,PANTR),MOUSE),DROME),YEAST),ECOLI);")
    voters = [ids[code] for code in ("HUMAN", "YEAST", "HUMAN", "PANTR", "MOUSE", "ECOLI")]
    weights = lineages.share_out(voters, [4, 2, 4, 4, 4, 1], ids["DROME"])
    assert weights == pytest.approx([0.5, 2, 0.5, 1, 2, 1])


def test_without_a_query_every_split_is_even():
    lineages, ids = tree("((HUMAN,MOUSE,RAT),YEAST);")
    assert lineages.share_out(list(ids.values()), [6] * 4) == pytest.approx([1, 1, 1, 3])
    assert lineages.share_out([], []) == []


@pytest.mark.parametrize(
    ("newick", "query", "kingdom"),
    [
        ("((((a,b)Metazoa,(c,d)Fungi),e),f);", "a", "a b"),
        ("((((HUMAN,new),DROME),(ARATH,MAIZE)),ECOLI);", "new", "HUMAN new DROME"),
        ("((HUMAN,ARATH),(DROME,MAIZE));", "ARATH", "ARATH MAIZE"),
        ("(((HUMAN,YEAST),(a,b)),ECOLI);", "a", "a b"),
        ("(((a,b),c),(d,e));", "a", "a b c"),
        ("(HUMAN,MOUSE,DROME);", "HUMAN", "HUMAN MOUSE DROME"),
    ],
)
def test_kingdoms_are_found_in_trees_named_or_not(newick, query, kingdom):
    lineages, ids = tree(newick)
    assert lineages.kingdom_of(ids[query]) == {ids[code] for code in kingdom.split()}
