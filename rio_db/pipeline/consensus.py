"""Consensus: the statements on which weighted donors agree."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from rio_db.pipeline.terms import Hierarchy, is_go
from rio_db.store.donors import AnnotatedMember

_UNINFORMATIVE = re.compile(r"\b(uncharacteri[sz]ed|hypothetical|predicted|unknown|unnamed) protein\b", re.I)
_HEDGE = re.compile(r"^(probable|putative) ", re.I)
# What tells isozymes apart: "L-lactate dehydrogenase A chain", "Malate dehydrogenase 2, cytosolic".
_ISOZYME = re.compile(r"(, .*|(?<=ase)( (isozyme|isoform))? ([A-Z]|[IVX]+|\d+[A-Za-z]?)( chain)?(, .*)?)$")


@dataclass(frozen=True, slots=True)
class Donor:
    """What a member can pass on. Each set also holds the wider statements that it implies."""

    name: str
    species_id: int
    family_ids: frozenset[int]
    ec: frozenset[str]
    go: frozenset[str]
    descriptions: tuple[str, ...]  # the most specific first
    genes: tuple[str, ...]  # none or one
    go_is_known: bool  # it has GO terms, if only negated ones

    @classmethod
    def of(cls, member: AnnotatedMember, hierarchy: Hierarchy) -> "Donor":
        terms = member.terms.split()
        go = hierarchy.closure(filter(is_go, terms), member.negated.split())
        return cls(
            name=member.name,
            species_id=member.species_id,
            family_ids=frozenset(member.family_ids),
            ec=hierarchy.closure(term for term in terms if not is_go(term)),
            go=go,
            descriptions=wordings(member.description or ""),
            genes=(member.gene,) if member.gene else (),
            go_is_known=bool(go or member.negated),
        )

    @property
    def is_known(self) -> bool:
        """Whether enough is known of it that its having no EC number means something."""
        return bool(self.ec or self.go_is_known or self.descriptions)


@lru_cache(maxsize=10_000)
def wordings(description: str) -> tuple[str, ...]:
    """A description without its hedge, then also without an isozyme's marks. Neither, if it says nothing."""
    if not description or _UNINFORMATIVE.search(description):
        return ()
    plain = _HEDGE.sub("", description)
    return tuple(dict.fromkeys(filter(None, (plain, _ISOZYME.sub("", plain)))))


def agreement(ballots: Iterable[tuple[float, Collection[str]]]) -> dict[str, float]:
    """For each statement, the share of all the weight that is on ballots with it."""
    votes: dict[str, float] = defaultdict(float)
    total = 0.0
    for weight, statements in ballots:
        total += weight
        for statement in statements:
            votes[statement] += weight
    # Rounded, so that two of three equal votes are the same share in any order.
    return {statement: round(vote / total, 9) for statement, vote in votes.items()}


def agreed(shares: Mapping[str, float], quorum: float) -> list[str]:
    return [statement for statement, share in shares.items() if share >= quorum]


def agreed_name(
    ballots: Collection[tuple[float, Collection[str]]], quorum: float
) -> tuple[str, float] | None:
    """The longest name with a quorum in any letter case, as most of the weight spells it, and its share."""
    shares = agreement((weight, {name.casefold() for name in names}) for weight, names in ballots)
    if not (names := agreed(shares, quorum)):
        return None
    best = max(names, key=lambda name: (len(name), name))
    spellings = agreement((weight, [n for n in names if n.casefold() == best]) for weight, names in ballots)
    return max(spellings, key=lambda name: (spellings[name], name)), shares[best]
