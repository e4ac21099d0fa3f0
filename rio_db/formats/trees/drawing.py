"""What the pictures of trees are made of.

A picture has no script, style sheet or id, so it can stand inside a web page, beside others like it.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TextIO

from rio_db.formats.markup import element, opening
from rio_db.formats.trees.layout import Placed
from rio_db.formats.trees.node import Node
from rio_db.results import LIKELY

Tooltip = Callable[[Node], str]
_Point = tuple[float, float]

MARGIN, _TOP, ROW = 16, 64, 17
_STUB = 8  # the least width of a wedge

INK, MUTED, _FAINT, _WEDGE = "#1f2328", "#59636e", "#d8dce0", "#e4e7ea"
FOCUS, _BAND = "#b84a00", "#fdeedd"


@dataclass(frozen=True)
class Canvas:
    """The picture's width, and where the tree lies in it."""

    width: int
    margin: int
    left: int  # of the root
    right: int  # of the deepest leaf
    depth: float  # of that leaf

    @classmethod
    def of(cls, placed: list[Placed], narrow: bool) -> "Canvas":
        """A narrow one fits a phone."""
        depth = placed[-1].reach or 1
        return cls(350, 2, 6, 100, depth) if narrow else cls(1120, MARGIN, 34, 330, depth)

    @property
    def scale(self) -> float:
        return (self.right - self.left) / self.depth

    def x(self, depth: float) -> float:
        return self.left + depth * self.scale


def write_picture(out: TextIO, canvas: Canvas, caption: str, height: float, pieces: Iterable[str]) -> None:
    width, height = canvas.width, round(height)
    style = {
        "xmlns": "http://www.w3.org/2000/svg",
        "viewBox": f"0 0 {width} {height}",
        "font-family": "Helvetica, Arial, 'Liberation Sans', sans-serif",
        "font-size": 12,
    }
    frame = [
        opening("svg", **style, width=width, height=height, fill=INK, role="img"),
        element("title", caption),
        element("rect", width=width, height=height, fill="white"),
        text(canvas.margin, 20, cut(caption, width // 9), size=15, bold=True),
    ]
    out.writelines(piece + "\n" for piece in (*frame, *pieces, "</svg>"))


def band(place: Placed, canvas: Canvas) -> Iterator[str]:
    """A row's ground, and the dots that lead from its tip to its labels."""
    y, ground = row_y(place.row), _BAND if place.leads_to_query else "white"
    yield box(canvas.margin, y, canvas.width - 2 * canvas.margin, ROW, ground)
    yield line(f"M{canvas.x(place.reach):.1f} {y:.1f}H{canvas.right + _STUB}", _FAINT, dashes="1 3")


def branches(placed: list[Placed], canvas: Canvas, tooltip: Tooltip, supports: bool) -> Iterator[str]:
    """The marks come last, so that they lie over all the branches."""
    yield from (group(tooltip(place.node), _fork(place, canvas)) for place in placed if place.parts)
    points = {place.node: (canvas.x(place.depth), row_y(place.row)) for place in placed}
    dots = {node: point for node, point in points.items() if node.duplication}
    yield from (group(tooltip(node), [dot(*point)]) for node, point in dots.items())
    if supports:
        yield from _supports(placed, points, list(dots.values()))


def key(canvas: Canvas, y: float, sign: str, meaning: str) -> str:
    """A line of a legend. The sign is to lie within 16 pixels of the canvas' left."""
    return sign + text(canvas.left + 22, y, meaning, MUTED)


def support_key(canvas: Canvas, y: float) -> str:
    sign = text(canvas.left + 6, y, "87", size=9, anchor="middle")
    return key(canvas, y, sign, f"branch support in %, from {LIKELY} up")


def _fork(place: Placed, canvas: Canvas) -> Iterator[str]:
    x, y = canvas.x(place.depth), row_y(place.row)
    for part in reversed(place.parts):
        path = f"M{x:.1f} {y:.1f}V{row_y(part.row):.1f}H{canvas.x(part.depth):.1f}"
        yield line(path, FOCUS, width=1.8) if part.leads_to_query else line(path, MUTED)


def _supports(placed: list[Placed], points: Mapping[Node, _Point], dots: list[_Point]) -> Iterator[str]:
    """Each majority's, where it covers no other mark."""
    taken: list[_Point] = []
    for place in sorted(placed, key=lambda place: not place.leads_to_query):
        x, y = points[place.node]
        crowded = any(abs(x - other_x) < 17 and abs(y - other_y) < 8 for other_x, other_y in taken)
        crowded |= any(1 < x - dot_x < 20 and 1 < y - dot_y < 12 for dot_x, dot_y in dots)
        if (support := place.node.support or 0) >= LIKELY and not crowded:
            taken.append((x, y))
            yield text(x - 3.5, y - 5.5, f"{support:.0f}", "white", size=9, anchor="end", halo=True)
            yield text(x - 3.5, y - 5.5, f"{support:.0f}", size=9, anchor="end")


def scale_bar(canvas: Canvas, y: float) -> Iterator[str]:
    longest = 100 / canvas.scale
    power = 10.0 ** math.floor(math.log10(longest))
    length = max((step * power for step in (2, 5) if step * power <= longest), default=power)
    yield line(f"M{canvas.left} {y - 3:.1f}v6m0 -3h{length * canvas.scale:.1f}m0 -3v6", INK)
    yield text(canvas.x(length) + 8, y, f"substitutions a site: {length:g}", MUTED)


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
    italic: bool = False,
    halo: bool = False,
) -> str:
    """Text whose middle is at the height `y`."""
    style = {"font-size": size, "text-anchor": anchor, "font-weight": "bold" if bold else None}
    style["font-style"] = "italic" if italic else None
    outline = {"stroke": colour, "stroke-width": 2} if halo else {}
    return element("text", words, x=round(x, 1), y=round(y + 0.35 * size, 1), fill=colour, **style, **outline)
