"""Which of a donor's functions may belong to a domain that the query lacks.

Annotations describe whole proteins. A term is attributed to the family in which it is most common.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from rio_db.pipeline.consensus import Donor
from rio_db.pipeline.terms import Hierarchy, is_go
from rio_db.store.donors import TermSet

RARE = 0.02  # a term that fewer of a family's proteins have is not kept in its repertoire
MARGIN = 0.25  # by how much a term must be more common in another family to belong to that one
ENZYME_FAMILY = 0.25  # the share of enzymes from which a family can account for an activity
TYPICAL = 0.5


@dataclass(frozen=True, slots=True)
class Repertoire:
    """The shares of a family's annotated proteins that have each term, and that have any EC number."""

    terms: Mapping[str, float]
    enzymes: float

    @classmethod
    def of(cls, term_sets: Iterable[TermSet], hierarchy: Hierarchy) -> "Repertoire":
        counts: Counter[str] = Counter()
        proteins = enzymes = 0
        for found in term_sets:
            terms = found.terms.split()
            counts.update(list(hierarchy.closure(terms, found.negated.split())) * found.proteins)
            proteins += found.proteins
            enzymes += found.proteins * (not all(map(is_go, terms)))
        shares = {term: count / proteins for term, count in counts.items() if count >= RARE * proteins}
        return cls(shares, enzymes / max(proteins, 1))


class Architecture:
    """The families of a query's domains, and so what it can take from a donor."""

    def __init__(self, family_ids: frozenset[int], repertoires: Mapping[int, Repertoire]) -> None:
        self._family_ids, self._repertoires = family_ids, repertoires
        self._shares: dict[str, float] = {}
        for family_id in family_ids:
            for term, share in repertoires[family_id].terms.items():
                if share > self._shares.get(term, 0):
                    self._shares[term] = share
        self._is_enzyme = any(repertoires[family_id].enzymes >= ENZYME_FAMILY for family_id in family_ids)
        self._foreign: dict[int, set[str]] = {}

    def admit(self, donor: Donor) -> Donor:
        """The donor without the terms that the query has no domain for. With them go its names."""
        foreign = set[str]().union(*map(self._belonging_to, donor.family_ids - self._family_ids))
        if donor.ec and not self._is_enzyme:  # its catalytic domain may be one that the library has pruned
            foreign |= {term for term in donor.ec | donor.go if self._shares.get(term, 0) < TYPICAL}
        if foreign.isdisjoint(donor.ec) and foreign.isdisjoint(donor.go):
            return donor
        return replace(donor, ec=donor.ec - foreign, go=donor.go - foreign, descriptions=(), genes=())

    def _belonging_to(self, family_id: int) -> set[str]:
        if family_id not in self._foreign:
            shares = self._repertoires[family_id].terms.items()
            self._foreign[family_id] = {t for t, share in shares if share >= self._shares.get(t, 0) + MARGIN}
        return self._foreign[family_id]
