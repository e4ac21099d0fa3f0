"""A tree, as every tree reader gives it and every tree writer takes it. Nothing here recurses."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass(eq=False, repr=False, slots=True)
class Node:
    name: str = ""
    length: float | None = None
    children: list["Node"] = field(default_factory=list)
    support: float | None = None  # of the branch above
    species: str = ""  # a code, or whatever NHX's `S=` holds
    scientific_name: str = ""
    taxid: int | None = None
    duplication: bool | None = None
    properties: dict[str, float | str] = field(default_factory=dict)
    line: int | None = None  # where the node stands in its file
    column: int | None = None

    def preorder(self) -> Iterator["Node"]:
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    def postorder(self) -> list["Node"]:
        """Children before parents, and leaves from left to right."""
        return [node for node, entering in self.walk() if not entering]

    def walk(self) -> Iterator[tuple["Node", bool]]:
        """Each node with True on the way in, and with False on the way out."""
        stack = [(self, True)]
        while stack:
            node, entering = stack.pop()
            yield node, entering
            if entering:
                stack.append((node, False))
                stack.extend((child, True) for child in reversed(node.children))

    def leaves(self) -> list["Node"]:
        return [node for node in self.preorder() if not node.children]

    def without_single_children(self) -> "Node":
        """Replace each node that has one child by that child, which inherits a name if it has none."""

        def lowest(node: Node) -> Node:
            while len(node.children) == 1:
                child = node.children[0]
                if node.length is not None:
                    child.length = (child.length or 0) + node.length
                if child.children and not (child.name or child.species or child.scientific_name):
                    child.name, child.species = node.name, node.species
                    child.scientific_name, child.taxid = node.scientific_name, node.taxid
                node = child
            return node

        root = lowest(self)
        for node in root.preorder():
            node.children = [lowest(child) for child in node.children]
        return root


def parse_number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def parse_taxid(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 and int(text) else None
