"""EC numbers and GO terms as one hierarchy, in which a term implies all the terms above it."""

from collections.abc import Collection, Iterable
from functools import lru_cache

from rio_db.formats.annotations.obo import GoTerm

# Every protein has these, so they say nothing.
_ROOTS = frozenset({"GO:0003674", "GO:0005575", "GO:0008150"})


def is_go(term: str) -> bool:
    return term.startswith("GO:")


class Hierarchy:
    """A GO term that the ontology lacks, as all do when none is loaded, implies only itself."""

    def __init__(self, ontology: Collection[GoTerm] = ()) -> None:
        self._terms = {old: term for term in ontology for old in term.alternatives}
        self._terms |= {term.id: term for term in ontology if not (term.obsolete and term.id in self._terms)}
        self._implied: dict[str, frozenset[str]] = dict.fromkeys(_ROOTS, frozenset())
        self.implied_by_words = lru_cache(maxsize=4000)(self._implied_by_words)

    def _implied_by_words(self, terms: str, negated: str = "") -> frozenset[str]:
        """`closure`, remembered, for terms with spaces between them."""
        return self.closure(terms.split(), negated.split())

    def implied_by(self, term: str) -> frozenset[str]:
        """The term under its current id, and those above it in its aspect. An obsolete one implies none."""
        if term not in self._implied:
            self._implied[term] = frozenset()  # ends the climb if the ontology has a cycle
            self._implied[term] = self._climb(term) if is_go(term) else _ec_classes(term)
        return self._implied[term]

    def _climb(self, term: str) -> frozenset[str]:
        if (known := self._terms.get(term)) is None:
            return frozenset({term})
        if known.obsolete or known.id in _ROOTS:
            return frozenset()
        parents = (p for p in known.parents if self._terms.get(p, known).aspect == known.aspect)
        return frozenset({known.id}).union(*map(self.implied_by, parents))

    def closure(self, terms: Iterable[str], negated: Iterable[str] = ()) -> frozenset[str]:
        """All that these terms imply. A term that is negated, or lies below one that is, implies nothing."""
        implied: Iterable[frozenset[str]] = map(self.implied_by, terms)
        if denied := {self._terms[term].id if term in self._terms else term for term in negated}:
            implied = filter(denied.isdisjoint, implied)
        return frozenset().union(*implied)

    def most_specific(self, terms: Collection[str]) -> list[str]:
        """Those that no other of them implies, sorted."""
        left = set(terms)
        for term in terms:
            if term in left:
                left -= self.implied_by(term)
                left.add(term)
        return sorted(left)


def _ec_classes(number: str) -> frozenset[str]:
    """1.1.1.27 implies itself, 1.1.1.-, 1.1.-.- and 1.-.-.-."""
    parts = number.partition(".-")[0].split(".")
    return frozenset(".".join(parts[:depth] + ["-"] * (4 - depth)) for depth in range(1, len(parts) + 1))
