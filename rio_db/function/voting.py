"""Consensus: the statements on which weighted donors agree."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from rio_db.formats.annotations.entry import first_name
from rio_db.formats.annotations.wording import is_symbol, says_nothing
from rio_db.function.ontology import Hierarchy
from rio_db.store.library.donors import AnnotatedMember

CallKind = Literal["ec", "go", "gene", "description"]
Ballot = tuple[float, frozenset[str]]  # a weight, and all the statements that it is cast for

MOST_JOINED = 4  # names of co-orthologs

_HEDGE = re.compile(r"(?i)^(probable|putative) ")
# What tells isozymes apart: "L-lactate dehydrogenase A chain", "Malate dehydrogenase 2, cytosolic".
_ISOZYME = re.compile(r"((?<=ase)( isozyme| isoform)? ([A-Z]|[IVX]+|\d+[A-Za-z]?)( chain)?)?(, .*)?$")


@dataclass(frozen=True, slots=True)
class Claims:
    """What a member can pass on. Each set also holds the wider statements that it implies."""

    ec: frozenset[str]
    go: frozenset[str]
    gene: frozenset[str] = frozenset()
    description: frozenset[str] = frozenset()

    @classmethod
    def of(cls, member: AnnotatedMember, hierarchy: Hierarchy) -> "Claims":
        return cls(
            hierarchy.implied_by_words(member.ec),
            hierarchy.implied_by_words(member.go, member.negated),
            symbols(member),
            wordings(member.description),
        )


def symbols(member: AnnotatedMember) -> frozenset[str]:
    return frozenset([member.gene] if member.gene and is_symbol(member.gene) else [])


def is_nameless(member: AnnotatedMember) -> bool:
    """Whether its description is there only to say that nothing is known."""
    return bool(member.description) and not wordings(member.description)


def weak_relation(member: AnnotatedMember, term: str, hierarchy: Hierarchy) -> str | None:
    """The relation, if all of the member's terms that imply this one have a weak one."""
    weak = {own: relation for own, _, relation in (word.partition("=") for word in member.weak.split())}
    relations = [weak.get(own, "") for own in member.go.split() if term in hierarchy.implied_by(own)]
    return min(relations, default="") or None


def has_go(member: AnnotatedMember) -> bool:
    return bool(member.go or member.negated)


def is_known(member: AnnotatedMember) -> bool:
    """Whether enough is known of a member for its lack of an EC number or a name to mean something."""
    return bool(member.ec or member.go or member.negated or wordings(member.description))


@lru_cache(maxsize=10_000)
def wordings(description: str | None) -> frozenset[str]:
    """A description without its hedge, and also without an isozyme's marks. Neither, if it says nothing."""
    if not description or says_nothing(description):
        return frozenset()
    plain = _HEDGE.sub("", first_name(description) if " EC" in description else description)
    return frozenset({plain, _ISOZYME.sub("", plain)} - {""})


def agreement(ballots: Iterable[Ballot]) -> dict[str, float]:
    """For each statement, the share of all the weight that is cast for it."""
    alike: dict[frozenset[str], float] = defaultdict(float)
    for weight, statements in ballots:
        alike[statements] += weight
    total = sum(alike.values())
    shares: dict[str, float] = defaultdict(float)
    for statements, weight in alike.items():
        share = weight / total
        for statement in statements:
            shares[statement] += share
    return dict(shares)


def agreed(shares: Mapping[str, float], quorum: float) -> list[str]:
    least = quorum - 1e-9  # so that three of five equal votes are three fifths, however they round
    return [statement for statement, share in shares.items() if share >= least]


@lru_cache(maxsize=10_000)
def in_any_case(names: frozenset[str]) -> frozenset[str]:
    return frozenset(map(str.casefold, names))


def agreed_name(ballots: Collection[Ballot], quorum: float) -> tuple[str, float] | None:
    """The longest name with a quorum in any letter case, as most of the weight spells it, and its share."""
    shares = agreement((weight, in_any_case(names)) for weight, names in ballots)
    if not (names := agreed(shares, quorum)):
        return None
    best = max(names, key=lambda name: (len(name), name))
    spellings = ((share, name) for name, share in agreement(ballots).items() if name.casefold() == best)
    return max(spellings)[1], shares[best]


def joint_name(
    ballots: Collection[Ballot], co_orthologs: Iterable[frozenset[str]], least: float
) -> tuple[str, float] | None:
    """One species' names for a few co-orthologs, such as RAB8A/RAB8B, and their share, if it is enough."""
    groups = {names for names in co_orthologs if 1 < len(in_any_case(names)) <= MOST_JOINED}
    shares = agreement(
        (weight, frozenset(joined(group) for group in groups if in_any_case(group) & in_any_case(names)))
        for weight, names in ballots
    )
    best = min(
        agreed(shares, least), key=lambda name: (-round(shares[name], 6), len(name), name), default=None
    )
    return (best, shares[best]) if best else None


def joined(names: frozenset[str]) -> str:
    return "/".join(sorted(names, key=lambda name: (name.casefold(), name)))
