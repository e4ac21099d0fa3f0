"""Which of a donor's functions may belong to a domain that the query lacks.

Annotations describe whole proteins, so a term is attributed to the families in which it is common.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from rio_db.function.ontology import Hierarchy
from rio_db.function.voting import Claims, is_known
from rio_db.store.library.donors import AnnotatedMember

_RARE = 0.02  # a term that fewer of a family's proteins have is not in its repertoire
_MARGIN = 0.25  # by how much a term must be more common in another family to belong to that one
_ENZYME_FAMILY = 0.15  # the share of enzymes from which a family can account for an activity
_TYPICAL = 0.5


@dataclass(frozen=True, slots=True)
class Repertoire:
    """The shares of a family's annotated proteins that have each term, and that have any EC number."""

    proteins: int
    terms: Mapping[str, float]
    enzymes: float

    @classmethod
    def of(cls, members: Iterable[AnnotatedMember], hierarchy: Hierarchy) -> "Repertoire":
        proteins = {member.protein_key: member for member in members if is_known(member)}.values()
        counts: Counter[str] = Counter()
        for protein in proteins:
            counts.update(hierarchy.implied_by_words(f"{protein.ec} {protein.go}", protein.negated))
        total = max(len(proteins), 1)
        shares = {term: count / total for term, count in counts.items() if count >= _RARE * total}
        return cls(len(proteins), shares, sum(bool(protein.ec) for protein in proteins) / total)


class Architecture:
    """The families of a query's domains, and so what it can take from donors."""

    def __init__(
        self, family_ids: set[int], repertoires: Mapping[int, Repertoire], hierarchy: Hierarchy
    ) -> None:
        self._family_ids, self._repertoires, self._hierarchy = family_ids, repertoires, hierarchy
        self._own = [repertoires[family_id] for family_id in family_ids]
        self._is_enzyme = any(own.enzymes >= _ENZYME_FAMILY for own in self._own)

    def admit(self, donors: Sequence[AnnotatedMember]) -> list[Claims]:
        """Each donor's claims without the terms that the query has no domain for. With those go its names.

        Large families are pruned, so the library knows only some of a protein's domains. One donor's family
        is therefore suspected in all, and any enzyme is suspect if the query has no enzyme's domain.
        """
        foreign = {
            term
            for family_id in {i for donor in donors for i in donor.family_ids} - self._family_ids
            for term, share in self._repertoires[family_id].terms.items()
            if share >= _MARGIN and share >= self._share(term) + _MARGIN
        }
        return [self._without(donor, foreign) for donor in donors]

    def _without(self, donor: AnnotatedMember, foreign: set[str]) -> Claims:
        claims = Claims.of(donor, self._hierarchy)
        if claims.ec and not self._is_enzyme:
            foreign = foreign | {term for term in claims.ec | claims.go if self._share(term) < _TYPICAL}
        if claims.ec or claims.go:
            whole = foreign.isdisjoint(claims.ec) and foreign.isdisjoint(claims.go)
        else:  # there are no terms to tell which domain it is named for
            whole = not any(self._repertoires[i].proteins for i in set(donor.family_ids) - self._family_ids)
        return claims if whole else Claims(claims.ec - foreign, claims.go - foreign)

    def _share(self, term: str) -> float:
        return max([own.terms.get(term, 0) for own in self._own])
