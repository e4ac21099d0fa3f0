"""One query's gene tree. Trees are not stored, so its forest is grown again, to the same result."""

from dataclasses import dataclass
from typing import TextIO

from sqlalchemy import Connection

from rio_db import choices
from rio_db.errors import deleted_run
from rio_db.formats.names import parse_header
from rio_db.formats.trees.layout import SUPPORTS
from rio_db.formats.trees.newick import to_newick
from rio_db.formats.trees.node import Node
from rio_db.formats.trees.phyloxml import write_phyloxml
from rio_db.formats.trees.svg import write_svg
from rio_db.function.clade_labels import clade_labels
from rio_db.orthology.analyse import Reference, Trees, read_trees
from rio_db.phylo.consensus import branch_support
from rio_db.results import Domain, ProteinResult
from rio_db.species.tree import SpeciesTree, species_tree
from rio_db.store.runs import forests, leaves
from rio_db.store.runs.leaves import Leaf


@dataclass(frozen=True)
class GeneTree:
    """A domain's tree from the plain distances, rooted and reconciled as in the paper.

    In `Node.properties`, a leaf has its `role` (query, member, or co-query in a joint run) and `description`.
    All but the query have five support values and a `distance`. An inner node may have a `consensus`.
    """

    title: str
    root: Node

    def write(self, out: TextIO, format: choices.TreeFormat) -> None:
        choices.check(format, choices.TreeFormat, "tree format")
        if format == "svg":
            write_svg(out, self.root, self.title)
        elif format == "phyloxml":
            write_phyloxml(out, self.root, self.title)
        else:
            out.write(to_newick(self.root, nhx=format == "nhx"))


def query_tree(connection: Connection, run_id: int, protein: ProteinResult, domain: Domain) -> GeneTree:
    if (found := leaves.locate(connection, run_id, protein.name, domain)) is None:
        raise deleted_run(protein.run)
    forest_id, analysis_id = found
    forest = forests.read(connection, [forest_id])[forest_id]
    query = forest.analysis_ids.index(analysis_id)
    species = species_tree(connection)
    trees = Reference(connection, forest.family_id, compute_if_missing=True).grow(forest, species)

    member_ids = trees.member_ids.tolist()
    nodes = [_leaf(member, "member", species) for member in leaves.members(connection, member_ids)]
    own = Leaf(f"{protein.name}/{domain.start}-{domain.end}", forest.species_id, protein.description)
    for number, copies in enumerate(leaves.queries(connection, run_id, forest_id)):
        shown, role = (own, "query") if number == query else (copies[0], "co-query")
        nodes.append(_leaf(shown, role, species))
        if identical := [copy.name for copy in copies if copy.name != shown.name]:
            nodes[-1].properties["identical"] = " ".join(identical)

    findings = read_trees(trees, forest.k)
    for place, node in enumerate(nodes):
        if node.properties["role"] != "query":
            for key in (*SUPPORTS, "distance"):
                node.properties[key] = float(getattr(findings, key)[query, place])
    labels = clade_labels(connection, member_ids, trees.paper.children[0])
    return GeneTree(f"{domain.family} {domain.start}-{domain.end}", _join(nodes, trees, labels))


def _leaf(leaf: Leaf, role: str, tree: SpeciesTree) -> Node:
    species = tree.nodes[leaf.species_id]
    node = Node(
        leaf.name, species=species.code or "", scientific_name=species.name or "", taxid=species.taxid
    )
    node.properties["role"] = role
    if description := parse_header(leaf.description or "").description:
        node.properties["description"] = description
    return node


def _join(tips: list[Node], trees: Trees, labels: list[str | None]) -> Node:
    """Tree 0 of the paper's reading, over these leaves."""
    children, lengths, duplication = (part[0] for part in trees.paper)
    supports = [*branch_support(children, trees.paper.children[1:]).tolist(), None]
    nodes = list(tips)
    for pair, support, event, label in zip(children, supports, duplication.tolist(), labels, strict=True):
        for child in pair:
            nodes[child].length = float(lengths[child])
        nodes.append(Node(children=[nodes[child] for child in pair], support=support, duplication=event))
        if label:
            nodes[-1].properties["consensus"] = label
    root = nodes[-1]
    if not all(side.children for side in root.children):  # every tree has a split that cuts off one leaf
        for side in root.children:
            side.support = None
    return root
