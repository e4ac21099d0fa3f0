"""The ladder: which of a query's relatives are its donors, and how much each counts.

`benchmarks.function` measures a change to the rungs or the numbers. Tune them only on C. elegans and E. coli.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from rio_db.function.species_weights import Lineages
from rio_db.results import LIKELY
from rio_db.store.library.donors import AnnotatedMember
from rio_db.store.runs.calls import Relative

ORTHOLOGY = ("super_ortholog", "confidence", "overlap_ortholog", "ortholog")
RUNGS = (*ORTHOLOGY, "ultra_paralog", "subtree_neighbor")
_LADDER = ("confidence", "ultra_paralog", "subtree_neighbor")
_WITHOUT_CONFIDENCE = tuple(rung for rung in RUNGS if rung != "confidence")

LEAST_SUPPORT = 20  # from which a member has a say, once a likely one has put the query on its rung
_HALVING = 0.15  # the further distance, in substitutions a site, that halves a donor's strength
_FAINTEST = 0.05  # of the strongest donor's strength


class Vote(NamedTuple):
    donor: AnnotatedMember
    weight: float
    support: float


@dataclass(frozen=True, slots=True)
class WeightedDonors:
    basis: str  # the rung
    votes: list[Vote]  # the strongest donor first; the weights add up to 1


def choose_donors(
    relatives: Sequence[tuple[Relative, AnnotatedMember]],
    has_confidence: bool,
    lineages: Lineages,
    species_id: int,
) -> WeightedDonors | None:
    """The donors on the highest rung that has a likely one."""
    for basis in _LADDER if has_confidence else _WITHOUT_CONFIDENCE:
        support_of = attrgetter(basis)
        votes = [
            Vote(donor, support * 0.5 ** (relative.distance / _HALVING), support)
            for relative, donor in relatives
            if (support := support_of(relative)) >= LEAST_SUPPORT
        ]
        if any(vote.support >= LIKELY for vote in votes):
            return WeightedDonors(basis, _balanced(votes, lineages, species_id))
    return None


def _balanced(votes: list[Vote], lineages: Lineages, species_id: int) -> list[Vote]:
    least = _FAINTEST * max(vote.weight for vote in votes)
    votes = sorted((v for v in votes if v.weight >= least), key=lambda v: (-v.weight, v.donor.name))
    weights = lineages.share_out([v.donor.species_id for v in votes], [v.weight for v in votes], species_id)
    total = sum(weights)
    return [Vote(v.donor, weight / total, v.support) for v, weight in zip(votes, weights, strict=True)]
