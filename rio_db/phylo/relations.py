"""Counting the trees in which a query stands in each of the paper's relations to every other leaf."""

from typing import NamedTuple

import numpy as np

from rio_db.phylo.compiled import Bools, Ints, kernel, step
from rio_db.phylo.rooting import Reconciled


class Relations(NamedTuple):
    """Numbers of trees, each (queries, leaves)."""

    ortholog: Ints
    super_ortholog: Ints
    ultra_paralog: Ints
    subtree_neighbor: Ints


class _Layout(NamedTuple):
    """One tree with its leaves in a row, so that each clade is a stretch of that row."""

    row: Ints  # (leaves,)
    first: Ints  # (nodes,) where a node's stretch starts
    size: Ints
    parent: Ints
    speciated: Ints  # the highest node that is reached by going up through speciations only
    duplicated: Ints  # 1 if every inner node of the clade is a duplication


def count_relations(trees: Reconciled, queries: Ints, k: int, mixed: Bools | None = None) -> Relations:
    """Count orthologs, and Definitions 1 to 3, for the given leaves.

    A `mixed` leaf stands for members of several species, so there is a speciation within it.
    """
    leaves = trees.children.shape[1] + 1
    counts = Relations(*np.zeros((4, len(queries), leaves), np.int32))
    layout = _Layout(*np.ones((6, 2 * leaves - 1), np.int32))
    if mixed is not None:
        layout.duplicated[:leaves] = ~mixed
    _count_all(trees.children, trees.duplication, queries, k, layout, counts)
    for relation in counts:
        relation[np.arange(len(queries)), queries] = 0
    return counts


@kernel
def _count_all(
    children: Ints, duplication: Bools, queries: Ints, k: int, at: _Layout, out: Relations
) -> None:
    for tree in range(len(children)):
        _lay_out(children[tree], duplication[tree], at)
        for number, query in enumerate(queries):
            _orthologs(children[tree], duplication[tree], at, query, out.ortholog[number])
            _super_orthologs(at, query, out.super_ortholog[number])
            _ultra_paralogs(at, query, out.ultra_paralog[number])
            _subtree_neighbors(at, query, k, out.subtree_neighbor[number])


@step
def _lay_out(children: Ints, duplication: Bools, at: _Layout) -> None:
    leaves, root = len(children) + 1, 2 * len(children)
    for node in range(leaves, root + 1):
        a, b = children[node - leaves, 0], children[node - leaves, 1]
        at.size[node] = at.size[a] + at.size[b]
        at.duplicated[node] = duplication[node - leaves] & at.duplicated[a] & at.duplicated[b]
    at.first[root], at.parent[root], at.speciated[root] = 0, -1, root
    for node in range(root, leaves - 1, -1):
        a, b = children[node - leaves, 0], children[node - leaves, 1]
        at.parent[a] = at.parent[b] = node
        at.first[a], at.first[b] = at.first[node], at.first[node] + at.size[a]
        at.speciated[a] = a if duplication[node - leaves] else at.speciated[node]
        at.speciated[b] = b if duplication[node - leaves] else at.speciated[node]
    for leaf in range(leaves):
        at.row[at.first[leaf]] = leaf


@step
def _add_clade(at: _Layout, node: int, counts: Ints) -> None:
    for place in range(at.first[node], at.first[node] + at.size[node]):
        counts[at.row[place]] += 1


@step
def _orthologs(children: Ints, duplication: Bools, at: _Layout, node: int, counts: Ints) -> None:
    """The leaves that part from the query at a speciation."""
    while at.parent[node] >= 0:
        inner = at.parent[node] - len(counts)
        if not duplication[inner]:
            _add_clade(at, children[inner, 0] + children[inner, 1] - node, counts)
        node = at.parent[node]


@step
def _super_orthologs(at: _Layout, query: int, counts: Ints) -> None:
    """Definition 1: only speciations lie on the path."""
    top = at.speciated[query]
    for leaf in range(len(counts)):
        counts[leaf] += at.speciated[leaf] == top


@step
def _ultra_paralogs(at: _Layout, node: int, counts: Ints) -> None:
    """Definition 2: the smallest subtree that holds both has only duplications."""
    while at.parent[node] >= 0 and at.duplicated[at.parent[node]]:
        node = at.parent[node]
    _add_clade(at, node, counts)


@step
def _subtree_neighbors(at: _Layout, node: int, k: int, counts: Ints) -> None:
    """Definition 3: below the query's k-th ancestor, or below the root if that is nearer."""
    for _ in range(k):
        if at.parent[node] >= 0:
            node = at.parent[node]
    _add_clade(at, node, counts)
