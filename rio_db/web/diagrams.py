"""Where the parts of the domain diagram, the alignment and the histogram go. The templates draw them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from rio_db.results import Domain, ProteinResult

_COLOURS = 6  # as many as the style sheet has
_LETTER = 7.5  # pixels


@dataclass(frozen=True)
class Box:
    domain: Domain
    left: float  # as percentages of the protein's length
    width: float
    lane: int  # domains that overlap go one under another
    colour: int  # one for each family

    def holds_label(self, pixels: int) -> bool:
        """Whether the family's name is likely to fit, in a diagram of this width."""
        return self.width * pixels / 100 >= _LETTER * (len(self.domain.family) + 2)


def domain_boxes(protein: ProteinResult) -> list[Box]:
    families = list(dict.fromkeys(domain.family for domain in protein.domains))
    scale = 100 / len(protein.sequence)
    lane_ends: dict[int, int] = {}
    boxes = []
    for domain in protein.domains:
        lane = next((lane for lane, end in lane_ends.items() if end < domain.start), len(lane_ends))
        lane_ends[lane] = domain.end
        left, width = (domain.start - 1) * scale, (domain.end - domain.start + 1) * scale
        boxes.append(
            Box(domain, round(left, 3), round(width, 3), lane, families.index(domain.family) % _COLOURS)
        )
    return boxes


def stretches(row: str, query: str) -> list[tuple[bool, str]]:
    """An aligned row in pieces, each with whether its residues are the query's."""
    pieces = groupby(zip(row, query, strict=True), lambda pair: pair[0] == pair[1] != "-")
    return [(same, "".join(residue for residue, _ in pairs)) for same, pairs in pieces]


def axis_ticks(most: int) -> Sequence[int]:
    """Up to six round numbers from 0, the last of which is `most` or more."""
    steps = (digit * 10**power for power in range(len(str(most)) + 1) for digit in (1, 2, 5))
    step = next(step for step in steps if 5 * step >= most)
    return range(0, max(most, 1) + step, step)
