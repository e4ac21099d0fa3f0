"""A query's tree as a picture, after the paper's Figures 8 and 10."""

from collections import Counter
from collections.abc import Iterator
from typing import TextIO

from rio_db.choices import SUPPORTS
from rio_db.formats.markup import element
from rio_db.formats.names import entry_of
from rio_db.formats.trees import drawing as draw
from rio_db.formats.trees.drawing import FOCUS, INK, LEFT, MARGIN, MUTED, ROW, TREE_WIDTH, cut, row_y, text
from rio_db.formats.trees.layout import Placed, is_likely_ortholog, lay_out, number
from rio_db.formats.trees.node import Node
from rio_db.results import LIKELY

_CELLS_X, _CELL = 408, 34
_COLUMNS = {"ortholog": "o", "overlap_ortholog": "v", "super_ortholog": "s", "subtree_neighbor": "n"}
_NAME_X = _CELLS_X + len(_COLUMNS) * _CELL + 8
_DESCRIPTION_X = _NAME_X + 236
_LEGEND_HEIGHT = 92

# Blue against the focus' vermilion, and a ramp of lightness, stay apart in every kind of colour blindness.
_BLUE = "#08519c"
_BLUES = ((90, _BLUE), (70, "#2171b5"), (50, "#9ecae1"), (10, "#deebf7"), (0, "#f4f8fd"))


def write_svg(out: TextIO, root: Node, title: str) -> None:
    placed = lay_out(root)
    rows = [place for place in placed if not place.parts]
    scale, bottom = TREE_WIDTH / (placed[-1].reach or 1), row_y(len(rows))
    pieces = [
        *_heading(_count(root.leaves()), len(rows)),
        *(draw.group(_tooltip(place.node), _row(place, scale)) for place in rows),
        *draw.branches(placed, scale, _tooltip),
        *draw.scale_bar(bottom + 8, scale),
        *_legend(bottom + 8),
    ]
    draw.write_picture(out, f"{title}: the gene tree of {rows[0].node.name}", bottom + _LEGEND_HEIGHT, pieces)


def _heading(leaves: int, rows: int) -> Iterator[str]:
    size = f"{leaves:,} sequences" + (f" in {rows} rows" if rows < leaves else "")
    yield text(MARGIN, row_y(-1), f"{size}, rooted by fewest duplications", MUTED)
    for column, letter in enumerate(_COLUMNS.values()):
        yield text(_CELLS_X + (column + 0.5) * _CELL, row_y(-1), f"{letter} %", MUTED, anchor="middle")
    yield text(_NAME_X, row_y(-1), "Sequence", MUTED)
    yield text(_DESCRIPTION_X, row_y(-1), "Description", MUTED)


def _row(place: Placed, scale: float) -> Iterator[str]:
    """A leaf or a wedge, with its supports, name and description."""
    node, leaves = place.node, place.node.leaves()
    x, tip, y = LEFT + place.depth * scale, LEFT + place.reach * scale, row_y(place.row)
    is_query, likely = place.leads_to_query, any(map(is_likely_ortholog, leaves))
    colour = FOCUS if is_query else _BLUE if likely else INK
    yield from draw.band(place, scale, _CELLS_X)
    if place.collapsed or "stands_for" in node.properties:
        yield draw.wedge(x, tip, y, _shade(max(number(leaf, "ortholog") for leaf in leaves)))
    if is_query:
        yield _diamond(x, y)
        yield text((_CELLS_X + _NAME_X - 8) / 2, y, "query", FOCUS, anchor="middle", bold=True)
    for column, key in enumerate(_COLUMNS):
        if support := max(number(leaf, key) for leaf in leaves):
            yield from _cell(_CELLS_X + column * _CELL, y, support)
    if place.collapsed:
        name, description = (
            f"{_count(leaves):,} sequences: {_origin(leaves)}",
            _clade_description(node, leaves),
        )
    else:
        name, description = node.name, str(node.properties.get("description", ""))
        if node.properties.get("role") == "co-query":
            colour, description = FOCUS, f"(in this run) {description}"
        if "stands_for" in node.properties:
            name = f"{entry_of(name)} and {_count(leaves) - 1:,} more"
            description = f"({_origin(leaves)}) {node.properties.get('consensus', description)}"
    yield text(_NAME_X, y, cut(name, 30, keep_end=not place.collapsed), colour, bold=is_query)
    yield text(_DESCRIPTION_X, y, cut(description, 49), MUTED if place.collapsed else INK)


def _count(leaves: list[Node]) -> int:
    return sum(int(leaf.properties.get("stands_for", 1)) for leaf in leaves)


def _species(leaves: list[Node]) -> list[str]:
    listed = (str(leaf.properties.get("stands_for_species", leaf.species)) for leaf in leaves)
    return sorted({code for codes in listed for code in codes.split()})


def _origin(leaves: list[Node]) -> str:
    species = _species(leaves)
    return ", ".join(species) if len(species) < 3 else f"{len(species)} species"


def _clade_description(node: Node, leaves: list[Node]) -> str:
    """The clade's consensus, or else its commonest description, or else some of its names."""
    own = sum(leaf.properties.get("role") == "co-query" for leaf in leaves)
    described = Counter(words for leaf in leaves if (words := leaf.properties.get("description")))
    names = ", ".join(entry_of(leaf.name) for leaf in leaves[:3])
    examples = f"e.g. {max(described, key=described.__getitem__, default=names)}"
    return (f"({own} in this run) " if own else "") + str(node.properties.get("consensus", examples))


def _tooltip(node: Node) -> str:
    facts = node.properties
    if node.children:
        leaves = node.leaves()
        lines = [
            f"{'Duplication' if node.duplication else 'Speciation'} above {_count(leaves):,} sequences",
            facts.get("consensus"),
            node.support is not None and f"Branch support: {node.support:.0f}%",
            cut(", ".join(_species(leaves)), 120),
        ]
    else:
        lines = [
            node.name,
            facts.get("description"),
            node.scientific_name or node.species,
            "stands_for" in facts
            and cut(f"Stands for {_count([node]):,} members, of {', '.join(_species([node]))}", 200),
            "identical" in facts and cut(f"Identical: {facts['identical']}", 200),
            *(f"{key.replace('_', ' ')}: {facts[key]:.0f}%" for key in SUPPORTS if key in facts),
            "distance" in facts and f"distance: {facts['distance']:.4f}",
        ]
    return "\n".join(str(line) for line in lines if line)


def _legend(y: float) -> Iterator[str]:
    first, second, third = y + 22, y + 42, y + 62
    yield _diamond(LEFT + 6, first) + text(LEFT + 22, first, "query", MUTED)
    yield draw.dot(LEFT + 100, first) + text(
        LEFT + 112, first, "duplication (other forks: speciation)", MUTED
    )
    yield from draw.support_key(second)
    yield draw.wedge(LEFT - 2, LEFT + 14, third, None)
    yield text(LEFT + 22, third, "several members, with their highest supports", MUTED)
    for column, support in enumerate((10, 50, 70, 90)):
        yield from _cell(_CELLS_X + column * _CELL, first, support)
    yield text(
        _NAME_X, first, "support: the percentage of resampled trees with this relation to the query", MUTED
    )
    letters = "o: ortholog, v: overlap ortholog, s: super-ortholog, n: subtree-neighbor"
    yield text(_NAME_X, second, letters, MUTED)
    yield text(_NAME_X, third, f"A blue name is a likely ortholog: o or v is {LIKELY} or more.", _BLUE)


def _shade(support: float) -> str | None:
    return next(colour for least, colour in _BLUES if support >= least) if support else None


def _cell(x: float, y: float, support: float) -> Iterator[str]:
    yield draw.box(x + 1, y, _CELL - 2, ROW - 2, _shade(support))
    yield text(x + _CELL / 2, y, f"{support:.0f}", "white" if support >= 70 else INK, 11, "middle")


def _diamond(x: float, y: float) -> str:
    return element("path", d=f"M{x - 5:.1f} {y:.1f}l5 -5l5 5l-5 5z", fill=FOCUS)
