"""The few things that raised or lowered a pair's confidence the most, in plain words.

A topic gathers some of a model's terms. Its effect is how far they move the log odds from where they would be
for a pair that could go either way.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from rio_db.inference.models import COEFFICIENTS, FittedModel, Terms
from rio_db.results import Reason

MOST = 3
_SLIGHT = 0.4  # in log odds

Effects = list[tuple[float, str]]


class _Topic(NamedTuple):
    neutral: Mapping[str, float]
    raising: str | None
    lowering: str | None


_TOPICS = (
    _Topic(
        {"stem": 0.4, "species_beside": 1.5},
        "In the trees, no long branch sets the other's relatives apart.",
        "In the trees, the other's relatives stand apart like a subfamily of their own.",
    ),
    _Topic(
        {"beyond_own_nearest": 0.15},
        "The other is the nearest gene of its species, or parted from that one only later.",
        "The other's species has a nearer gene, which is no recent copy of it.",
    ),
    _Topic(
        {"remoteness": -0.4, "protein_remoteness": -0.4},
        "They are very alike.",
        "They are so far apart that trees often mislead.",
    ),
    _Topic(
        {"stray": 0}, None, "The other is a fragment, and too unlike any whole member to have a sure place."
    ),
    _Topic({"shared_columns": 0.9}, None, "They have only part of the domain in common."),
    _Topic(
        {"copies": 0.7, "co_orthologs": 0.5},
        "There are few other copies that they could be mistaken for.",
        "There are many copies, among which a duplication is easily missed.",
    ),
    _Topic(
        {"overlap": 0.1, "near_overlap": 0.03},
        None,
        "Some proteomes have a gene on each side of the node where they part.",
    ),
    _Topic({"lengths": 0}, None, "One is much shorter than the other."),
    _Topic(
        {"behind_other_member": 0.1},
        None,
        "Another protein of the other's species matches this one better.",
    ),
    _Topic(
        {"behind_other_query": 0.15, "beyond_other_query": 0.1},
        "No protein of this run is nearer to the other.",
        "Another protein of this run is nearer to the other.",
    ),
    _Topic(
        {"match": -0.7, "partner_match": -0.7},
        "They are alike along their whole lengths.",
        "They are only faintly alike.",
    ),
    _Topic(
        {"behind_best_score": 0.2, "side_behind": 0.2, "side_holds_best": 0.7, "both_have_nearer": 0.05},
        "They are each other's best matches, or close relatives of those.",
        "One of them has a better match in the other's proteome.",
    ),
    _Topic({"beyond_expected": 0}, None, "They are farther apart than their species' orthologs would be."),
)
_LIMITS = {
    "share": "Much of one protein has no counterpart in the other.",
    "order": "Their domains are not in the same order.",
    "repeats": "They match by repeats, which many unrelated proteins have.",
    "library": "The library has only some of that species' genes, and may lack a nearer one.",
}
_DECISIVE = -20  # log odds


def of_pair(terms: Terms, *place: int) -> dict[str, float]:
    return {name: float(np.asarray(term)[place] if np.ndim(term) else term) for name, term in terms.items()}


def effects(model: FittedModel, terms: Mapping[str, float]) -> Effects:
    weights, found = COEFFICIENTS[model], []
    for topic in _TOPICS:
        own = topic.neutral.keys() & weights.keys()
        effect = sum(weights[name] * (terms[name] - topic.neutral[name]) for name in sorted(own))
        if text := topic.raising if effect > 0 else topic.lowering:
            found.append((effect, text))
    return found


def limiting(shares: Mapping[str, float]) -> Effects:
    """For a confidence that is at its ceiling: the share that is the most to blame."""
    least = min(shares, key=lambda name: shares[name])
    return [(_DECISIVE, _LIMITS[least])] if shares[least] < 1 else []


def strongest(first: Iterable[Reason], found: Effects, is_likely: bool) -> list[Reason]:
    """Those given come first. Of the rest, the strongest on the side of the verdict is always there."""
    totals: dict[str, float] = defaultdict(float)
    for effect, text in found:
        totals[text] += effect
    ranked = sorted(
        ((e, text) for text, e in totals.items() if abs(e) >= _SLIGHT), key=lambda own: -abs(own[0])
    )
    agreeing = [own for own in ranked if (own[0] > 0) == is_likely]
    rest = (Reason(text, effect > 0) for effect, text in dict.fromkeys(agreeing[:1] + ranked))
    return [*first, *rest][:MOST]


def parting(speciations: int, trees: int, kind: str = "trees") -> Reason:
    """From the number of trees in which the two part at a speciation."""
    is_speciation = 2 * speciations >= trees
    event, count = ("speciation", speciations) if is_speciation else ("duplication", trees - speciations)
    return Reason(f"They parted at a {event} that {count} of {trees} {kind} show.", is_speciation)
