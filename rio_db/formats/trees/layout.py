"""Which parts of a binary tree to show, and where. The query is any leaf of role `query` or `group`."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from rio_db.formats.trees.node import Node
from rio_db.results import LIKELY

ROWS = 60


@dataclass(frozen=True, slots=True)
class Placed:
    """A node that is shown. A leaf or a collapsed clade has its own row; a fork lies between its parts."""

    node: Node
    row: float
    depth: float  # from the root, in substitutions a site
    reach: float  # the depth of its farthest leaf
    parts: tuple["Placed", ...]
    leads_to_query: bool

    @property
    def collapsed(self) -> bool:
        return bool(self.node.children) and not self.parts


def lay_out(root: Node, rows: int = ROWS) -> list[Placed]:
    """The nodes to show, children first. The query has row 0, and the rows below it are ever less related.

    There are more than `rows` rows only if the way from the root to the query needs them.
    """
    clades = _summarise(root)
    opened = _open(root, clades, rows)
    placed: dict[Node, Placed] = {}
    free_rows = count()
    for node, depth, shown in _walk(root, clades, opened):
        parts = tuple(placed[child] for child in shown)
        row = (parts[0].row + parts[-1].row) / 2 if parts else next(free_rows)
        placed[node] = Placed(node, row, depth, depth + clades[node].height, parts, clades[node].has_query)
    return list(placed.values())


def number(node: Node, key: str) -> float:
    return float(node.properties.get(key, 0))


def is_likely_ortholog(leaf: Node) -> bool:
    if "confidence" in leaf.properties:
        return number(leaf, "confidence") >= LIKELY
    return max(number(leaf, "ortholog"), number(leaf, "overlap_ortholog")) >= LIKELY


@dataclass(frozen=True, slots=True)
class _Clade:
    size: int
    height: float
    has_query: bool
    has_ortholog: bool


def _summarise(root: Node) -> dict[Node, _Clade]:
    clades: dict[Node, _Clade] = {}
    for node in root.postorder():
        if not node.children:
            clades[node] = _Clade(
                1, 0, node.properties.get("role") in ("query", "group"), is_likely_ortholog(node)
            )
            continue
        clades[node] = _Clade(
            size=sum(clades[child].size for child in node.children),
            height=max(clades[child].height + (child.length or 0) for child in node.children),
            has_query=any(clades[child].has_query for child in node.children),
            has_ortholog=any(clades[child].has_ortholog for child in node.children),
        )
    return clades


def _open(root: Node, clades: dict[Node, _Clade], rows: int) -> set[Node]:
    """The forks to show, each of which adds a row.

    The query's ancestors come first. Up to three quarters of the rows go to the nearest clades, and one
    with likely orthologs counts as half as far. The rest split the largest wedges, to outline the family.
    """
    ancestors = [node for node in root.postorder() if node.children and clades[node].has_query]
    ancestors = ancestors or [root]
    opened = set(ancestors)
    waiting: list[tuple[float, int, int, Node]] = []
    arrivals = count()

    def offer(parent: Node, steps: int) -> None:
        for child in parent.children:
            if child.children and child not in opened:
                remoteness = (steps + 1) / (2 if clades[child].has_ortholog else 1)
                heapq.heappush(waiting, (remoteness, steps + 1, next(arrivals), child))

    for steps, ancestor in enumerate(ancestors):
        offer(ancestor, steps)
    while waiting and len(opened) + 1 < 0.75 * rows:
        _, steps, _, node = heapq.heappop(waiting)
        opened.add(node)
        offer(node, steps)
    wedges = [node for *_, node in sorted(waiting)]
    while wedges and len(opened) + 1 < rows:
        wedges.remove(largest := max(wedges, key=lambda node: clades[node].size))
        opened.add(largest)
        wedges += [child for child in largest.children if child.children]
    return opened


def _walk(
    root: Node, clades: dict[Node, _Clade], opened: set[Node]
) -> Iterator[tuple[Node, float, list[Node]]]:
    """Each node to show, after its children, with its depth and those children from the top down."""

    def rank(node: Node) -> tuple[bool, int]:
        return not clades[node].has_query, clades[node].size

    stack = [(root, 0.0, True)]
    while stack:
        node, depth, entering = stack.pop()
        shown = sorted(node.children, key=rank) if node in opened else []
        if entering:
            stack.append((node, depth, False))
            stack += [(child, depth + (child.length or 0), True) for child in reversed(shown)]
        else:
            yield node, depth, shown
