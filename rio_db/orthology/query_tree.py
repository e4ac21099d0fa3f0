"""One query's gene tree. Trees are not stored, so its forest is grown again, to the same result."""

from contextlib import nullcontext
from dataclasses import dataclass
from typing import TextIO

import numpy as np
from sqlalchemy import Connection

from rio_db import choices
from rio_db.errors import deleted_run
from rio_db.formats.names import parse_header
from rio_db.formats.trees.newick import to_newick
from rio_db.formats.trees.node import Node
from rio_db.formats.trees.phyloxml import write_phyloxml
from rio_db.formats.trees.svg import write_svg
from rio_db.function.clade_labels import clade_labels
from rio_db.orthology.counting import leaf_supports
from rio_db.orthology.reference import Reference, Trees
from rio_db.phylo.compiled import Indices
from rio_db.phylo.consensus import branch_support
from rio_db.phylo.rooting import Reconciled
from rio_db.results import Domain, ProteinResult
from rio_db.species.tree import SpeciesTree, species_tree
from rio_db.store.runs import forests, leaves
from rio_db.store.runs.leaves import Leaf

_VOTERS = 16  # of a leaf's members, on the labels of clades


@dataclass(frozen=True)
class GeneTree:
    """A domain's tree from the plain distances, rooted and reconciled as in the paper.

    In `Node.properties`, a leaf has its `role` (query, member, or co-query in a joint run) and `description`.
    All but the query have five support values and a `distance`. A leaf of several members is named for one of
    them; `stands_for` is their number, and `stands_for_species` their species. It may have a `consensus`, as
    may an inner node.
    """

    title: str
    root: Node

    def write(self, out: TextIO, format: choices.TreeFormat) -> None:
        choices.check(format, choices.TreeFormat, "tree format")
        if format == "svg":
            self._draw(out)
        elif format == "phyloxml":
            write_phyloxml(out, self.root, self.title)
        else:
            out.write(to_newick(self.root, nhx=format == "nhx"))

    def _draw(self, out: TextIO) -> None:
        write_svg(out, self.root, self.title)


def query_tree(connection: Connection, run_id: int, protein: ProteinResult, domain: Domain) -> GeneTree:
    if (found := leaves.locate(connection, run_id, protein.name, domain)) is None:
        raise deleted_run(protein.run)
    forest_id, analysis_id = found
    forest = forests.read(connection, [forest_id])[forest_id]
    query, species = forest.analysis_ids.index(analysis_id), species_tree(connection)
    reference = Reference(connection, forest.family_id, forest.method)
    grove = next(grove for grove in reference.groves(forest) if query in grove.queries)
    [trees] = reference.grow_all([grove], species, lambda: nullcontext(connection))

    members = _members(reference, trees)
    nodes = _member_leaves(connection, reference, members, species)
    own = Leaf(f"{protein.name}/{domain.start}-{domain.end}", forest.species_id, protein.description)
    domains = leaves.queries(connection, run_id, forest_id)
    for number in grove.queries:
        shown, role = (own, "query") if number == query else (domains[number][0], "co-query")
        nodes.append(_leaf(shown, role, species))
        if identical := [copy.name for copy in domains[number] if copy.name != shown.name]:
            nodes[-1].properties["identical"] = " ".join(identical)

    row = grove.queries.index(query)
    for node, supports, distance in zip(nodes, leaf_supports(trees)[row], trees.distance[row], strict=True):
        if node.properties["role"] != "query":
            node.properties |= dict(
                zip(choices.SUPPORTS, supports.tolist(), strict=True), distance=float(distance)
            )
    samples = [reference.member_ids[own[:: -(-len(own) // _VOTERS)]].tolist() for own in members]
    nodes = join_leaves(nodes, trees.paper)
    for node, label in zip(nodes, clade_labels(connection, samples, trees.paper.children[0]), strict=True):
        if label and (node.children or "stands_for" in node.properties):
            node.properties["consensus"] = label
    return GeneTree(f"{domain.family} {domain.start}-{domain.end}", nodes[-1])


def _members(reference: Reference, trees: Trees) -> list[Indices]:
    """The positions of each leaf's members. The one whose sequence is in the trees comes first."""
    tip_of = trees.grove.attendance.tip_of
    leaf_of = np.where(tip_of >= 0, trees.leaves.of_tip[tip_of], -1)
    found = []
    for leaf, tip in enumerate(trees.leaves.tips):
        own = np.flatnonzero(leaf_of == leaf)
        found.append(own[np.argsort((tip_of[own] != tip) | ~reference.outline.whole[own], kind="stable")])
    return found


def _member_leaves(
    connection: Connection, reference: Reference, members: list[Indices], tree: SpeciesTree
) -> list[Node]:
    shown = leaves.members(connection, [int(reference.member_ids[own[0]]) for own in members])
    nodes = [_leaf(member, "member", tree) for member in shown]
    for node, own in zip(nodes, members, strict=True):
        if len(own) > 1:
            codes = sorted(tree.nodes[i].code or "" for i in set(reference.species_ids[own].tolist()))
            node.properties |= {"stands_for": len(own), "stands_for_species": " ".join(codes)}
    return nodes


def _leaf(leaf: Leaf, role: str, tree: SpeciesTree) -> Node:
    species = tree.nodes[leaf.species_id]
    node = Node(
        leaf.name, species=species.code or "", scientific_name=species.name or "", taxid=species.taxid
    )
    node.properties["role"] = role
    if description := parse_header(leaf.description or "").description:
        node.properties["description"] = description
    return node


def join_leaves(tips: list[Node], trees: Reconciled) -> list[Node]:
    """The nodes of the first tree over these leaves, the root last. Its supports are from the other trees."""
    children, lengths, duplication = (part[0] for part in trees)
    supports: list[float | None] = [None] * len(children)
    if len(trees.children) > 1 and len(tips) > 2:
        supports[:-1] = branch_support(children, trees.children[1:]).tolist()
    nodes = list(tips)
    for pair, support, event in zip(children, supports, duplication.tolist(), strict=True):
        for child in pair:
            nodes[child].length = float(lengths[child])
        nodes.append(Node(children=[nodes[child] for child in pair], support=support, duplication=event))
    if not all(side.children for side in nodes[-1].children):  # every tree has a split that cuts off one leaf
        for side in nodes[-1].children:
            side.support = None
    return nodes
