"""A query's tree as a picture, after the paper's Figures 8 and 10.

It has no script, style sheet, id or link, so it can stand inside a web page, beside others like it.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TextIO

from rio_db.choices import SUPPORTS
from rio_db.formats.markup import element, opening
from rio_db.formats.names import entry_of
from rio_db.formats.trees.layout import LIKELY, Placed, is_likely_ortholog, lay_out, number
from rio_db.formats.trees.node import Node

_WIDTH, _MARGIN, _TOP, _ROW = 1120, 16, 64, 17
_LEFT, _TREE_WIDTH = 34, 350
_CELLS_X, _CELL = 408, 34
_COLUMNS = {"ortholog": "o", "overlap_ortholog": "v", "super_ortholog": "s", "subtree_neighbor": "n"}
_NAME_X = _CELLS_X + len(_COLUMNS) * _CELL + 8
_DESCRIPTION_X = _NAME_X + 236
_STUB = 8  # the least width of a wedge
_LEGEND_HEIGHT = 92

# Blue against vermilion, and a ramp of lightness, stay apart in every kind of colour blindness.
_INK, _MUTED, _FAINT, _WEDGE, _BLUE = "#1f2328", "#59636e", "#d8dce0", "#e4e7ea", "#08519c"
_QUERY, _QUERY_BAND = "#b84a00", "#fdeedd"
_BLUES = ((90, _BLUE), (70, "#2171b5"), (50, "#9ecae1"), (10, "#deebf7"), (0, "#f4f8fd"))


def write_svg(out: TextIO, root: Node, title: str) -> None:
    placed = lay_out(root)
    rows = [place for place in placed if not place.parts]
    scale = _TREE_WIDTH / (placed[-1].reach or 1)
    bottom = _y(len(rows))
    height = round(bottom + _LEGEND_HEIGHT)
    caption = f"{title}: the gene tree of {rows[0].node.name}"
    canvas = {
        "xmlns": "http://www.w3.org/2000/svg",
        "viewBox": f"0 0 {_WIDTH} {height}",
        "font-family": "Helvetica, Arial, 'Liberation Sans', sans-serif",
        "font-size": 12,
    }
    pieces = [
        opening("svg", **canvas, width=_WIDTH, height=height, fill=_INK, role="img"),
        element("title", caption),
        element("rect", width=_WIDTH, height=height, fill="white"),
        *_heading(caption, _count(root.leaves()), len(rows)),
        *(_group(_tooltip(place.node), _row(place, scale)) for place in rows),
        *(_group(_tooltip(place.node), _fork(place, scale)) for place in placed if place.parts),
        *_marks(placed, scale),
        *_scale_bar(bottom + 8, scale),
        *_legend(bottom + 8),
        "</svg>",
    ]
    out.writelines(piece + "\n" for piece in pieces)


def _heading(caption: str, leaves: int, rows: int) -> Iterator[str]:
    yield _text(_MARGIN, 20, _cut(caption, 110), size=15, bold=True)
    size = f"{leaves:,} sequences" + (f" in {rows} rows" if rows < leaves else "")
    yield _text(_MARGIN, _y(-1), f"{size}, rooted by fewest duplications", _MUTED)
    for column, letter in enumerate(_COLUMNS.values()):
        yield _text(_CELLS_X + (column + 0.5) * _CELL, _y(-1), f"{letter} %", _MUTED, anchor="middle")
    yield _text(_NAME_X, _y(-1), "Sequence", _MUTED)
    yield _text(_DESCRIPTION_X, _y(-1), "Description", _MUTED)


def _row(place: Placed, scale: float) -> Iterator[str]:
    """A leaf or a wedge, with its supports, name and description."""
    node, leaves = place.node, place.node.leaves()
    x, tip, y = _LEFT + place.depth * scale, _LEFT + place.reach * scale, _y(place.row)
    is_query, likely = place.leads_to_query, any(map(is_likely_ortholog, leaves))
    colour = _QUERY if is_query else _BLUE if likely else _INK
    yield _box(_MARGIN, y, _WIDTH - 2 * _MARGIN, _ROW, _QUERY_BAND if is_query else "white")
    yield _line(f"M{tip:.1f} {y:.1f}H{_CELLS_X}", _FAINT, dashes="1 3")
    if place.collapsed or "stands_for" in node.properties:
        yield _wedge(x, max(tip, x + _STUB), y, _shade(max(number(leaf, "ortholog") for leaf in leaves)))
    if is_query:
        yield _diamond(x, y)
        yield _text((_CELLS_X + _NAME_X - 8) / 2, y, "query", _QUERY, anchor="middle", bold=True)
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
            colour, description = _QUERY, f"(in this run) {description}"
        if "stands_for" in node.properties:
            name = f"{entry_of(name)} and {_count(leaves) - 1:,} more"
            description = f"({_origin(leaves)}) {node.properties.get('consensus', description)}"
    yield _text(_NAME_X, y, _cut(name, 30, keep_end=not place.collapsed), colour, bold=is_query)
    yield _text(_DESCRIPTION_X, y, _cut(description, 49), _MUTED if place.collapsed else _INK)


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
    described = Counter(text for leaf in leaves if (text := leaf.properties.get("description")))
    names = ", ".join(entry_of(leaf.name) for leaf in leaves[:3])
    examples = f"e.g. {max(described, key=described.__getitem__, default=names)}"
    return (f"({own} in this run) " if own else "") + str(node.properties.get("consensus", examples))


def _fork(place: Placed, scale: float) -> Iterator[str]:
    x, y = _LEFT + place.depth * scale, _y(place.row)
    for part in reversed(place.parts):
        path = f"M{x:.1f} {y:.1f}V{_y(part.row):.1f}H{_LEFT + part.depth * scale:.1f}"
        yield _line(path, _QUERY, width=1.8) if part.leads_to_query else _line(path, _MUTED)


def _marks(placed: list[Placed], scale: float) -> Iterator[str]:
    """Duplications, and each majority's support where it covers no other. They lie over all the branches."""
    points = {place.node: (_LEFT + place.depth * scale, _y(place.row)) for place in placed}
    dots = {node: point for node, point in points.items() if node.duplication}
    yield from (_group(_tooltip(node), [_dot(*point)]) for node, point in dots.items())
    taken: list[tuple[float, float]] = []
    for place in sorted(placed, key=lambda place: not place.leads_to_query):
        x, y = points[place.node]
        crowded = any(abs(x - other_x) < 17 and abs(y - other_y) < 8 for other_x, other_y in taken)
        crowded |= any(1 < x - dot_x < 20 and 1 < y - dot_y < 12 for dot_x, dot_y in dots.values())
        if (support := place.node.support or 0) >= LIKELY and not crowded:
            taken.append((x, y))
            yield _text(x - 3.5, y - 5.5, f"{support:.0f}", "white", size=9, anchor="end", halo=True)
            yield _text(x - 3.5, y - 5.5, f"{support:.0f}", size=9, anchor="end")


def _tooltip(node: Node) -> str:
    facts = node.properties
    if node.children:
        leaves = node.leaves()
        lines = [
            f"{'Duplication' if node.duplication else 'Speciation'} above {_count(leaves):,} sequences",
            facts.get("consensus"),
            node.support is not None and f"Branch support: {node.support:.0f}%",
            _cut(", ".join(_species(leaves)), 120),
        ]
    else:
        lines = [
            node.name,
            facts.get("description"),
            node.scientific_name or node.species,
            "stands_for" in facts
            and _cut(f"Stands for {_count([node]):,} members, of {', '.join(_species([node]))}", 200),
            "identical" in facts and _cut(f"Identical: {facts['identical']}", 200),
            *(f"{key.replace('_', ' ')}: {facts[key]:.0f}%" for key in SUPPORTS if key in facts),
            "distance" in facts and f"distance: {facts['distance']:.4f}",
        ]
    return "\n".join(str(line) for line in lines if line)


def _scale_bar(y: float, scale: float) -> Iterator[str]:
    longest = 100 / scale
    power = 10.0 ** math.floor(math.log10(longest))
    length = max((step * power for step in (2, 5) if step * power <= longest), default=power)
    yield _line(f"M{_LEFT} {y - 3:.1f}v6m0 -3h{length * scale:.1f}m0 -3v6", _INK)
    yield _text(_LEFT + length * scale + 8, y, f"{length:g} substitutions a site", _MUTED)


def _legend(y: float) -> Iterator[str]:
    first, second, third = y + 22, y + 42, y + 62
    yield _diamond(_LEFT + 6, first) + _text(_LEFT + 22, first, "query", _MUTED)
    yield _dot(_LEFT + 100, first) + _text(
        _LEFT + 112, first, "duplication (other forks: speciation)", _MUTED
    )
    yield _text(_LEFT + 6, second, "87", size=9, anchor="middle")
    yield _text(_LEFT + 22, second, f"branch support in %, from {LIKELY} up", _MUTED)
    yield _wedge(_LEFT - 2, _LEFT + 14, third, None)
    yield _text(_LEFT + 22, third, "several members, with their highest supports", _MUTED)
    for column, support in enumerate((10, 50, 70, 90)):
        yield from _cell(_CELLS_X + column * _CELL, first, support)
    yield _text(
        _NAME_X, first, "support: the percentage of resampled trees with this relation to the query", _MUTED
    )
    letters = "o: ortholog, v: overlap ortholog, s: super-ortholog, n: subtree-neighbor"
    yield _text(_NAME_X, second, letters, _MUTED)
    yield _text(_NAME_X, third, f"A blue name is a likely ortholog: o or v is {LIKELY} or more.", _BLUE)


def _y(row: float) -> float:
    return _TOP + row * _ROW


def _cut(text: str, most: int, keep_end: bool = False) -> str:
    if len(text) <= most:
        return text
    return "…" + text[1 - most :] if keep_end else text[: most - 1] + "…"


def _shade(support: float) -> str | None:
    return next(colour for least, colour in _BLUES if support >= least) if support else None


def _group(tooltip: str, pieces: Iterable[str]) -> str:
    return f"<g>{element('title', tooltip)}{''.join(pieces)}</g>"


def _cell(x: float, y: float, support: float) -> Iterator[str]:
    yield _box(x + 1, y, _CELL - 2, _ROW - 2, _shade(support))
    yield _text(x + _CELL / 2, y, f"{support:.0f}", "white" if support >= 70 else _INK, 11, "middle")


def _box(x: float, y: float, width: float, height: float, fill: str | None) -> str:
    return element("rect", x=x, y=y - height / 2, width=width, height=height, fill=fill)


def _wedge(x: float, tip: float, y: float, fill: str | None) -> str:
    return element(
        "path", d=f"M{x:.1f} {y:.1f}L{tip:.1f} {y - 6:.1f}v12z", fill=fill or _WEDGE, stroke=_MUTED
    )


def _dot(x: float, y: float) -> str:
    return element("circle", cx=round(x, 1), cy=round(y, 1), r=3.2, fill=_INK)


def _diamond(x: float, y: float) -> str:
    return element("path", d=f"M{x - 5:.1f} {y:.1f}l5 -5l5 5l-5 5z", fill=_QUERY)


def _line(path: str, colour: str, width: float = 1, dashes: str | None = None) -> str:
    stroke = {"stroke": colour, "stroke-width": width, "stroke-dasharray": dashes}
    return element("path", d=path, fill="none", **stroke)


def _text(
    x: float,
    y: float,
    text: str,
    colour: str = _INK,
    size: int = 12,
    anchor: str | None = None,
    *,
    bold: bool = False,
    halo: bool = False,
) -> str:
    """Text whose middle is at the height `y`."""
    style = {"font-size": size, "text-anchor": anchor, "font-weight": "bold" if bold else None}
    outline = {"stroke": colour, "stroke-width": 2} if halo else {}
    return element("text", text, x=round(x, 1), y=round(y + 0.35 * size, 1), fill=colour, **style, **outline)
