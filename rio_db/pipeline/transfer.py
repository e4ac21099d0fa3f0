"""From a protein's relatives to the calls of each of its domains, and of the whole. See docs/functions.md."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from operator import attrgetter
from typing import Literal

from rio_db.pipeline.attribution import Architecture, Repertoire
from rio_db.pipeline.consensus import Donor, agreed, agreed_name, agreement
from rio_db.pipeline.ladder import LADDER, LIKELY, ORTHOLOGY, Panel, Vote, choose_panel
from rio_db.pipeline.lineages import Lineages
from rio_db.pipeline.terms import Hierarchy
from rio_db.results import Call
from rio_db.store.calls import CallRow, QueryDomain, Relative

QUORUM = 2 / 3 - 1e-6
MOST_DONORS = 5

Kind = Literal["ec", "go", "gene", "description"]

# For each kind of call, what lets a donor vote, and what it votes for.
_VOTING: dict[Kind, tuple[Callable[[Donor], object], Callable[[Donor], Collection[str]]]] = {
    "ec": (attrgetter("is_known"), attrgetter("ec")),
    "go": (attrgetter("go_is_known"), attrgetter("go")),
    "gene": (attrgetter("genes"), attrgetter("genes")),
    "description": (attrgetter("descriptions"), attrgetter("descriptions")),
}


@dataclass(frozen=True)
class _Poll:
    """One domain's vote on one kind of call."""

    domain: QueryDomain
    basis: str
    ballots: list[tuple[Vote, Collection[str]]]

    @cached_property
    def shares(self) -> dict[str, float]:
        return agreement((vote.weight, statements) for vote, statements in self.ballots)


@dataclass(frozen=True)
class Transfer:
    """Makes the calls of one species' proteins."""

    species_id: int
    lineages: Lineages
    hierarchy: Hierarchy
    repertoires: Mapping[int, Repertoire]  # of the queries' families and the donors'
    seen_in_kingdom: Collection[str]

    def calls(
        self,
        domains: Sequence[QueryDomain],
        relatives: Mapping[int, Sequence[Relative]],
        donors: Mapping[int, Donor],
    ) -> list[CallRow]:
        """The calls of the protein with these domains, given each analysis's relatives and each member."""
        architecture = Architecture(frozenset(domain.family_id for domain in domains), self.repertoires)
        polls: dict[Kind, list[_Poll]] = {kind: [] for kind in _VOTING}
        memberships, rows = [], []
        for domain in domains:
            related = relatives[domain.analysis_id] if domain.analysis_id else []
            memberships.append(_membership(domain, related))
            calls = memberships[-1:]
            candidates = [(r, donors[r.member_id]) for r in related if r.member_id in donors]
            for kind, poll in self._polls(domain, candidates, architecture):
                polls[kind].append(poll)
                calls += self._decide(kind, [poll])
            rows += [CallRow(domain.protein_id, domain.id, call) for call in calls]
        if len(domains) == 1:
            whole = [row.call for row in rows]
        else:
            whole = _families(memberships) + [c for kind in _VOTING for c in self._decide(kind, polls[kind])]
            if _disagree(polls["ec"]):
                whole = [replace(call, flags=[*call.flags, "domains_disagree"]) for call in whole]
        return rows + [CallRow(domains[0].protein_id, None, call) for call in whole]

    def _polls(
        self, domain: QueryDomain, candidates: Sequence[tuple[Relative, Donor]], architecture: Architecture
    ) -> Iterator[tuple[Kind, _Poll]]:
        """Each kind climbs down the ladder by itself, past donors that have nothing to say on it."""
        panels: dict[tuple[int, ...], Panel | None] = {}
        for kind, (may_vote, statements) in _VOTING.items():
            voters = [pair for pair in candidates if may_vote(pair[1])]
            key = tuple(relative.member_id for relative, _ in voters)
            if key not in panels:
                panels[key] = choose_panel(
                    voters, "red_flag" in domain.warnings, self.lineages, self.species_id
                )
            if (panel := panels[key]) and (kind != "gene" or panel.basis in ORTHOLOGY):
                ballots = [(vote, statements(architecture.admit(vote.donor))) for vote in panel.votes]
                yield kind, _Poll(domain, panel.basis, ballots)

    def _decide(self, kind: Kind, polls: Sequence[_Poll]) -> list[Call]:
        """The calls on which these domains' donors agree. Each family has one say, shared by its copies."""
        copies = Counter(poll.domain.family_id for poll in polls)
        says = [(1 / copies[poll.domain.family_id], poll) for poll in polls]
        if kind in ("gene", "description"):
            ballots = [(say * vote.weight, names) for say, poll in says for vote, names in poll.ballots]
            name = agreed_name(ballots, QUORUM)
            return [self._call(kind, *name, polls)] if name else []
        shares = polls[0].shares if len(polls) == 1 else self._pooled(says)
        terms = self.hierarchy.most_specific(agreed(shares, QUORUM))
        return [self._call(kind, term, shares[term], polls) for term in terms]

    def _pooled(self, says: Sequence[tuple[float, _Poll]]) -> dict[str, float]:
        """A family has no say on a term that is foreign to it, so a fusion keeps both of its functions."""
        pooled = {}
        for term in {term for _, poll in says for term in agreed(poll.shares, QUORUM)}:
            heard = [
                (say, poll.shares.get(term, 0))
                for say, poll in says
                if term in poll.shares or term in self.repertoires[poll.domain.family_id].terms
            ]
            pooled[term] = sum(say * share for say, share in heard) / sum(say for say, _ in heard)
        return pooled

    def _call(self, kind: Kind, term: str, share: float, polls: Sequence[_Poll]) -> Call:
        is_name = kind in ("gene", "description")
        backers = [
            (vote, poll)
            for poll in polls
            for vote, statements in poll.ballots
            if term in statements or (is_name and term.casefold() in map(str.casefold, statements))
        ]
        backers.sort(key=lambda pair: (LADDER.index(pair[1].basis), -pair[0].weight))
        poll = backers[0][1]
        support = share * max(vote.support for vote, its in backers if its.basis == poll.basis)
        flags = ["red_flag"] if "red_flag" in poll.domain.warnings else []
        if not is_name and term not in self.seen_in_kingdom:
            flags.append("other_kingdom")
        names = list(dict.fromkeys(vote.donor.name for vote, _ in backers))[:MOST_DONORS]
        return Call(kind, term, None, round(support, 1), poll.basis, names, flags)


def _membership(domain: QueryDomain, relatives: Sequence[Relative]) -> Call:
    """The bottom rung, which every domain reaches."""
    has_ortholog = any(max(r.ortholog, r.overlap_ortholog) >= LIKELY for r in relatives)
    flags = ["new_subfamily"] if domain.analysis_id and not has_ortholog else []
    return Call("family", domain.family, None, 100, "family", [], flags)


def _families(memberships: Sequence[Call]) -> list[Call]:
    """One call for each family, flagged only if all of its copies are."""
    return list({call.term: call for call in sorted(memberships, key=lambda call: not call.flags)}.values())


def _disagree(polls: Sequence[_Poll]) -> bool:
    """Whether two domains each have an EC number, or a level of one, that the other lacks."""
    numbers = {frozenset(agreed(poll.shares, QUORUM)) for poll in polls}
    return any(one - other and other - one for one, other in combinations(numbers, 2))
