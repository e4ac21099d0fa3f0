"""The paper's ladder: which of a query's relatives are its donors, and how much each counts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

from rio_db.pipeline.consensus import Donor
from rio_db.pipeline.lineages import Lineages
from rio_db.store.calls import Relative

ORTHOLOGY = ("super_ortholog", "ortholog", "overlap_ortholog")
LADDER = (*ORTHOLOGY, "ultra_paralog", "subtree_neighbor")
RED_FLAG_LADDER = ("subtree_neighbor", *ORTHOLOGY, "ultra_paralog")

LIKELY = 50.0  # the support from which a member puts a query on a rung
LEAST_SUPPORT = 10.0  # from which it then has a say
HALVING = 0.2  # the further distance, in substitutions a site, that halves a donor's weight
FAINTEST = 0.02  # of the strongest donor's weight


@dataclass(frozen=True, slots=True)
class Vote:
    donor: Donor
    weight: float
    support: float


@dataclass(frozen=True, slots=True)
class Panel:
    basis: str
    votes: list[Vote]  # the strongest first


def choose_panel(
    relatives: Sequence[tuple[Relative, Donor]], red_flag: bool, lineages: Lineages, species_id: int
) -> Panel | None:
    """The donors on the highest rung that has a likely one."""
    for basis in RED_FLAG_LADDER if red_flag else LADDER:
        support = attrgetter(basis)
        if any(support(relative) >= LIKELY for relative, _ in relatives):
            break
    else:
        return None
    found = [
        (support(r) * math.pow(0.5, r.distance / HALVING), support(r), donor)
        for r, donor in relatives
        if support(r) >= LEAST_SUPPORT
    ]
    least = FAINTEST * max(row[0] for row in found)
    found = sorted((row for row in found if row[0] >= least), key=lambda row: (-row[0], row[2].name))
    weights = lineages.share_out([row[2].species_id for row in found], [row[0] for row in found], species_id)
    total = sum(weights)
    return Panel(
        basis, [Vote(row[2], weight / total, row[1]) for row, weight in zip(found, weights, strict=True)]
    )
