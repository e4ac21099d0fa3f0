"""An orthogroup's tree as a picture, with the rest of its family around it."""

from collections.abc import Iterator
from typing import TextIO

from rio_db.formats.trees import drawing as draw
from rio_db.formats.trees.drawing import FOCUS, INK, LEFT, MARGIN, MUTED, TREE_WIDTH, cut, row_y, text
from rio_db.formats.trees.layout import Placed, lay_out
from rio_db.formats.trees.node import Node

_RUN_X, _NAME_X, _GROUP_X, _DESCRIPTION_X = 408, 530, 730, 816
_LEGEND_HEIGHT = 72


def write_group_svg(out: TextIO, root: Node, title: str) -> None:
    placed = lay_out(root)
    rows = [place for place in placed if not place.parts]
    scale, bottom = TREE_WIDTH / (placed[-1].reach or 1), row_y(len(rows))
    own, caption = sum(place.leads_to_query for place in rows), f"The gene tree of {title}"
    relatives = len(root.leaves()) - own
    headings = {
        MARGIN: f"{own:,} genes" + f", and {relatives:,} more of their family" * bool(relatives),
        _RUN_X: "Proteome",
        _NAME_X: "Protein",
        _GROUP_X: "Group",
        _DESCRIPTION_X: "Description",
    }
    pieces = [
        *(text(x, row_y(-1), label, MUTED) for x, label in headings.items()),
        *(draw.group(_tooltip(place.node), _row(place, scale)) for place in rows),
        *draw.branches(placed, scale, _tooltip),
        *draw.scale_bar(bottom + 8, scale),
        draw.dot(LEFT + 6, bottom + 30),
        text(
            LEFT + 22,
            bottom + 30,
            "duplication: a proteome is on both sides (other forks: speciation)",
            MUTED,
        ),
        *draw.support_key(bottom + 50),
    ]
    draw.write_picture(out, caption, bottom + _LEGEND_HEIGHT, pieces)


def _row(place: Placed, scale: float) -> Iterator[str]:
    leaves, y = place.node.leaves(), row_y(place.row)
    yield from draw.band(place, scale, _RUN_X - 6)
    runs, groups = (
        {leaf.species for leaf in leaves},
        {leaf.properties.get("orthogroup", "") for leaf in leaves},
    )
    if place.collapsed:
        x = LEFT + place.depth * scale
        yield draw.wedge(x, LEFT + place.reach * scale, y, None)
    colour = FOCUS if place.leads_to_query else MUTED if place.collapsed else INK
    yield text(_RUN_X, y, cut(min(runs), 17) if len(runs) == 1 else f"{len(runs)} proteomes", colour)
    name = f"{len(leaves):,} genes" if place.collapsed else cut(place.node.name, 26, keep_end=True)
    yield text(_NAME_X, y, name, colour)
    yield text(_GROUP_X, y, str(groups.pop()) if len(groups) == 1 else "several", MUTED)
    yield text(_DESCRIPTION_X, y, cut(str(place.node.properties.get("description", "")), 44))


def _tooltip(node: Node) -> str:
    if node.children:
        event = f"{'Duplication' if node.duplication else 'Speciation'} above {len(node.leaves()):,} genes"
        return event if node.support is None else f"{event}\nBranch support: {node.support:.0f}%"
    return "\n".join(filter(None, [node.name, node.species, str(node.properties.get("description", ""))]))
