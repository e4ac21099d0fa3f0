"""Finding the species of a sequence, wherever that is written: in a map, in its name, or in its header."""

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from rio_db.errors import RioError
from rio_db.formats.names import SPECIES_CODE, parse_header, species_code_of, without_range
from rio_db.formats.species.labels import folded
from rio_db.formats.species.species_map import SpeciesMap
from rio_db.species.taxonomy import Taxonomy

log = logging.getLogger(__name__)

_WORD = re.compile(r"[^\W_]+")
_LABEL_IN_NAME = re.compile(r"^(\d{3,})\.[A-Za-z]|^([A-Z][A-Z\d]{4})\d{5,}$")  # STRING's and eggNOG's; OMA's
_MAKES_ANOTHER_SPECIES = {"guinea", "fission", "lemur", "mole", "kangaroo", "sea", "snake", "deer"}
_UNIPROT_ENTRY = re.compile(r"(?:(?:sp|tr)\|[^|]*\|)?([A-Z\d]{1,10})_[A-Z\d]{3,5}(?:/|$)")


class SpeciesFinder:
    def __init__(self, taxonomy: Taxonomy, species_map: SpeciesMap | None = None) -> None:
        self._taxonomy, self._map = taxonomy, species_map
        self._by_code = taxonomy.species_by_code()
        self.named = cache(self._named)
        self._by_words: dict[tuple[str, ...], int | None] = {}
        for leaf in taxonomy.tree.leaves:
            for words in {_words(leaf.code or ""), _words(leaf.name or "")} - {()}:
                self._by_words[words] = None if words in self._by_words else leaf.id
        self._by_words |= {_words(leaf.code or ""): leaf.id for leaf in taxonomy.tree.leaves}
        self._longest = max(map(len, self._by_words))

    def _named(self, label: str | None) -> int | None:
        """The species with this code, taxid or name. A label that fits several fits none."""
        with suppress(RioError):
            if label and (node := self._taxonomy.find(label)) and node.code:
                return node.id
        return None

    def of(self, name: str, description: str = "") -> int | None:
        """The map decides; then a `_CODE` that ends the name; then the header; then the rest of the name."""
        if self._map and (label := self._map.get(name)):
            return self.named(label)
        if species := self._by_code.get(species_code_of(name)):
            return species
        if not description and (entry := _UNIPROT_ENTRY.match(name)):  # most rows of Pfam end here
            return (
                self._by_code.get(entry[1])
                if SPECIES_CODE.fullmatch(entry[1]) and len(entry[1]) > 4
                else None
            )
        header = parse_header(f"{name} {description}")
        if header.taxid or header.organism:
            return self.named(header.taxid) or self.named(header.organism)
        return (
            None
            if _UNIPROT_ENTRY.match(name)
            else next(filter(None, self._in_name(without_range(name))), None)
        )

    def _in_name(self, name: str) -> Iterator[int | None]:
        """As in `Homo_sapiens_g1.t1`, `HUMAN|g1`, `g1@Homo_sapiens`, `9606.ENSP01` or `HUMAN00001`."""
        words = _words(name)
        for count in range(min(len(words), self._longest), 0, -1):
            for part in words[:count], words[-count:]:
                if count == len(words) or _stands_alone(part, name, at_start=part == words[:count]):
                    yield self._by_words.get(part)
        if found := _LABEL_IN_NAME.search(name):
            yield self.named(found[1] or found[2])
        if len(words) > 1:
            yield self.named(" ".join(words[:2]))

    def warn_of_unknown_labels(self, file: str) -> None:
        for label in sorted(set(self._map.names.values())) if self._map else ():
            if self.named(label) is None:
                hint = self._taxonomy.tree.suggest(label)
                log.warning(
                    "%s: %r is no one species of the tree, so its rows are left out.%s", file, label, hint
                )


def _words(text: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(folded(text)))


def _stands_alone(part: tuple[str, ...], name: str, at_start: bool) -> bool:
    """Whether the words at an end of a longer name can be a species.

    A number cannot, or any numbered gene would have one. Nor can the `pig` of `guinea_pig`.
    """
    if "".join(part).isdigit() or len(written := _WORD.findall(name)) < 2:
        return False
    own, neighbor, *others = written if at_start else reversed(written)
    if len(part) > 1 or not own.isalpha() or own.isupper() or not neighbor.isalpha() or neighbor.isupper():
        return True
    return not others and neighbor.lower() not in _MAKES_ANOTHER_SPECIES
