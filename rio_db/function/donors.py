"""The paper's ladder: which of a query's relatives are its donors, and how much each counts.

The order of the rungs and the numbers here were chosen by `benchmarks.function`, on C. elegans.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from rio_db.function.species_weights import Lineages
from rio_db.store.library.donors import AnnotatedMember
from rio_db.store.runs.calls import Relative

ORTHOLOGY = ("super_ortholog", "overlap_ortholog", "ortholog")
LADDER = (*ORTHOLOGY, "ultra_paralog", "subtree_neighbor")
_RED_FLAG_LADDER = ("subtree_neighbor", *ORTHOLOGY, "ultra_paralog")

LIKELY = 50  # the support from which a member puts a query on a rung
LEAST_SUPPORT = 20  # from which another then has a say
_HALVING = 0.2  # the further distance, in substitutions a site, that halves a donor's strength
_FAINTEST = 0.05  # of the strongest donor's strength


class Vote(NamedTuple):
    donor: AnnotatedMember
    weight: float
    support: float


@dataclass(frozen=True, slots=True)
class Panel:
    basis: str  # the rung
    votes: list[Vote]  # the strongest donor first; the weights add up to 1


def choose_panel(
    relatives: Sequence[tuple[Relative, AnnotatedMember]], red_flag: bool, lineages: Lineages, species_id: int
) -> Panel | None:
    """The donors on the highest rung that has a likely one."""
    for basis in _RED_FLAG_LADDER if red_flag else LADDER:
        support_of = attrgetter(basis)
        votes = [
            Vote(donor, support * 0.5 ** (relative.distance / _HALVING), support)
            for relative, donor in relatives
            if (support := support_of(relative)) >= LEAST_SUPPORT
        ]
        if any(vote.support >= LIKELY for vote in votes):
            return Panel(basis, _balanced(votes, lineages, species_id))
    return None


def _balanced(votes: list[Vote], lineages: Lineages, species_id: int) -> list[Vote]:
    least = _FAINTEST * max(vote.weight for vote in votes)
    votes = sorted((v for v in votes if v.weight >= least), key=lambda v: (-v.weight, v.donor.name))
    weights = lineages.share_out([v.donor.species_id for v in votes], [v.weight for v in votes], species_id)
    total = sum(weights)
    return [Vote(v.donor, weight / total, v.support) for v, weight in zip(votes, weights, strict=True)]
