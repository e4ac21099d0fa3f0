"""One orthogroup's gene tree. Trees are not stored, so they are grown again from its family's alignment."""

from typing import TextIO

import numpy as np
from sqlalchemy import Connection

from rio_db.formats.names import parse_header
from rio_db.formats.trees.group_svg import write_group_svg
from rio_db.formats.trees.node import Node
from rio_db.homology.aligning import aligned
from rio_db.homology.reuse import Artifacts
from rio_db.inference.gene_trees import TREE_SIZE, comparable, grow
from rio_db.orthology.gene_tree import GeneTree, join_leaves
from rio_db.phylo.rooting import reconcile
from rio_db.phylo.species import index_species
from rio_db.phylo.substitution import encode
from rio_db.store.comparisons.comparisons import Proteomes
from rio_db.store.homology import gene_families
from rio_db.store.reading import compared as reading

_REPLICATES = 100


class GroupTree(GeneTree):
    """The tree of the group's family, rooted where the fewest duplications and losses are needed.

    A leaf's `species` is its run. In `Node.properties` it has its `role` (group or relative), `orthogroup`
    and `description`. Of a large family, only the group itself is in the tree, and a large tree has no
    supports.
    """

    def _draw(self, out: TextIO, narrow: bool) -> None:
        write_group_svg(out, self.root, self.title, narrow)


def group_tree(connection: Connection, comparison_id: int, compared: Proteomes, name: str) -> GeneTree:
    number = reading.family_of(connection, comparison_id, name)
    [family] = gene_families.read(connection, comparison_id, [number])
    proteome = compared.places(family.run_ids)
    labels = reading.labels(connection, comparison_id, family.protein_ids)
    shown = [gene for gene, (*_, group) in enumerate(labels) if group == name or len(labels) < TREE_SIZE]
    leaves = []
    for gene in shown:
        protein, description, group = labels[gene]
        leaves.append(leaf := Node(protein, species=compared.names[proteome[gene]]))
        facts = {"orthogroup": group, "description": parse_header(description).description}
        leaf.properties = {"role": "group" if group == name else "relative"}
        leaf.properties |= {key: value for key, value in facts.items() if value}
    rows = aligned(Artifacts.on(connection, comparison_id), family.sequences)
    sequences = comparable(encode([rows[gene] for gene in shown]))
    species = np.array(compared.leaves, np.int32)[proteome[shown]]
    index = index_species(np.array(compared.species_tree, np.int32), species)
    _, trees = reconcile(*grow(sequences, _REPLICATES * (len(shown) < 2 * TREE_SIZE)), index)
    nodes = join_leaves(leaves, trees)
    runs = {leaf: {leaf.species} for leaf in leaves}
    for node in nodes[len(leaves) :]:  # unlike a query's, these trees forgive no shared species
        one, other = (runs[child] for child in node.children)
        node.duplication, runs[node] = bool(one & other), one | other
    return GroupTree(name, nodes[-1])
