"""What the pictures of trees are made of.

A picture has no script, style sheet, id or link, so it can stand inside a web page, beside others like it.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import TextIO

from rio_db.formats.markup import element, opening
from rio_db.formats.trees.layout import Placed
from rio_db.formats.trees.node import Node
from rio_db.results import LIKELY

Tooltip = Callable[[Node], str]

WIDTH, MARGIN, _TOP, ROW = 1120, 16, 64, 17
LEFT, TREE_WIDTH = 34, 350
_STUB = 8  # the least width of a wedge

INK, MUTED, _FAINT, _WEDGE = "#1f2328", "#59636e", "#d8dce0", "#e4e7ea"
FOCUS, _BAND = "#b84a00", "#fdeedd"


def write_picture(out: TextIO, caption: str, height: float, pieces: Iterable[str]) -> None:
    canvas = {
        "xmlns": "http://www.w3.org/2000/svg",
        "viewBox": f"0 0 {WIDTH} {round(height)}",
        "font-family": "Helvetica, Arial, 'Liberation Sans', sans-serif",
        "font-size": 12,
    }
    frame = [
        opening("svg", **canvas, width=WIDTH, height=round(height), fill=INK, role="img"),
        element("title", caption),
        element("rect", width=WIDTH, height=round(height), fill="white"),
        text(MARGIN, 20, cut(caption, 110), size=15, bold=True),
    ]
    out.writelines(piece + "\n" for piece in (*frame, *pieces, "</svg>"))


def band(place: Placed, scale: float, end: float) -> Iterator[str]:
    """A row's ground, and the dots that lead from its tip to its labels."""
    y = row_y(place.row)
    yield box(MARGIN, y, WIDTH - 2 * MARGIN, ROW, _BAND if place.leads_to_query else "white")
    yield line(f"M{LEFT + place.reach * scale:.1f} {y:.1f}H{end}", _FAINT, dashes="1 3")


def branches(placed: list[Placed], scale: float, tooltip: Tooltip) -> Iterator[str]:
    yield from (group(tooltip(place.node), _fork(place, scale)) for place in placed if place.parts)
    yield from _marks(placed, scale, tooltip)


def support_key(y: float) -> Iterator[str]:
    yield text(LEFT + 6, y, "87", size=9, anchor="middle")
    yield text(LEFT + 22, y, f"branch support in %, from {LIKELY} up", MUTED)


def _fork(place: Placed, scale: float) -> Iterator[str]:
    x, y = LEFT + place.depth * scale, row_y(place.row)
    for part in reversed(place.parts):
        path = f"M{x:.1f} {y:.1f}V{row_y(part.row):.1f}H{LEFT + part.depth * scale:.1f}"
        yield line(path, FOCUS, width=1.8) if part.leads_to_query else line(path, MUTED)


def _marks(placed: list[Placed], scale: float, tooltip: Tooltip) -> Iterator[str]:
    """Duplications, and each majority's support where it covers no other. They lie over all the branches."""
    points = {place.node: (LEFT + place.depth * scale, row_y(place.row)) for place in placed}
    dots = {node: point for node, point in points.items() if node.duplication}
    yield from (group(tooltip(node), [dot(*point)]) for node, point in dots.items())
    taken: list[tuple[float, float]] = []
    for place in sorted(placed, key=lambda place: not place.leads_to_query):
        x, y = points[place.node]
        crowded = any(abs(x - other_x) < 17 and abs(y - other_y) < 8 for other_x, other_y in taken)
        crowded |= any(1 < x - dot_x < 20 and 1 < y - dot_y < 12 for dot_x, dot_y in dots.values())
        if (support := place.node.support or 0) >= LIKELY and not crowded:
            taken.append((x, y))
            yield text(x - 3.5, y - 5.5, f"{support:.0f}", "white", size=9, anchor="end", halo=True)
            yield text(x - 3.5, y - 5.5, f"{support:.0f}", size=9, anchor="end")


def scale_bar(y: float, scale: float) -> Iterator[str]:
    longest = 100 / scale
    power = 10.0 ** math.floor(math.log10(longest))
    length = max((step * power for step in (2, 5) if step * power <= longest), default=power)
    yield line(f"M{LEFT} {y - 3:.1f}v6m0 -3h{length * scale:.1f}m0 -3v6", INK)
    yield text(LEFT + length * scale + 8, y, f"{length:g} substitutions a site", MUTED)


def row_y(row: float) -> float:
    return _TOP + row * ROW


def cut(words: str, most: int, keep_end: bool = False) -> str:
    if len(words) <= most:
        return words
    return "…" + words[1 - most :] if keep_end else words[: most - 1] + "…"


def group(tooltip: str, pieces: Iterable[str]) -> str:
    return f"<g>{element('title', tooltip)}{''.join(pieces)}</g>"


def box(x: float, y: float, width: float, height: float, fill: str | None) -> str:
    return element("rect", x=x, y=y - height / 2, width=width, height=height, fill=fill)


def wedge(x: float, tip: float, y: float, fill: str | None) -> str:
    path = f"M{x:.1f} {y:.1f}L{max(tip, x + _STUB):.1f} {y - 6:.1f}v12z"
    return element("path", d=path, fill=fill or _WEDGE, stroke=MUTED)


def dot(x: float, y: float) -> str:
    return element("circle", cx=round(x, 1), cy=round(y, 1), r=3.2, fill=INK)


def line(path: str, colour: str, width: float = 1, dashes: str | None = None) -> str:
    stroke = {"stroke": colour, "stroke-width": width, "stroke-dasharray": dashes}
    return element("path", d=path, fill="none", **stroke)


def text(
    x: float,
    y: float,
    words: str,
    colour: str = INK,
    size: int = 12,
    anchor: str | None = None,
    *,
    bold: bool = False,
    halo: bool = False,
) -> str:
    """Text whose middle is at the height `y`."""
    style = {"font-size": size, "text-anchor": anchor, "font-weight": "bold" if bold else None}
    outline = {"stroke": colour, "stroke-width": 2} if halo else {}
    return element("text", words, x=round(x, 1), y=round(y + 0.35 * size, 1), fill=colour, **style, **outline)
