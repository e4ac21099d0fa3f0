"""Which members a record of an annotation file is about."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from sqlalchemy import Connection

from rio_db.formats.annotations.entry import Entry
from rio_db.formats.names import accession_of, ids_in, unversioned
from rio_db.species.finder import SpeciesFinder
from rio_db.species.taxonomy import Taxonomy
from rio_db.species.tree import species_tree
from rio_db.store.library import annotations

_ID = re.compile(r"[^\s;,|\[\]()]*\d[^\s;,|\[\]()]*")


class Matcher:
    """A member that has a UniProt accession is matched only by that, because entry names drift.

    Any other is matched by the IDs in its name, in any version. Either may stand in any of a record's cells,
    but what a record of UniProt's cites is another entry. Records that list no aliases, as in a GAF, follow
    the matches made earlier.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.keys = annotations.member_keys(connection)
        self._aliases = annotations.aliases(connection)
        self._by_id: dict[str, dict[str, int]] = defaultdict(dict)  # each key that has it, with its species
        self.ambiguous: set[str] = set()  # IDs that stand in several species, where a record names none
        for key, name, species_id, code in annotations.members_without_accession(connection):
            prefix = re.sub(r"[\W_]", ".", code)
            for identifier in ids_in(name) | ids_in(re.sub(f"^{prefix}[_|]", "", name)):
                self._by_id[identifier][key] = species_id
        self._accessions = self.keys - {key for holders in self._by_id.values() for key in holders}

    def keys_of(self, entry: Entry) -> set[str]:
        found = self._accessions.intersection((entry.accession, *entry.aliases))
        if not accession_of(entry.accession):
            found |= self._accessions & _cited(entry)
        found |= self.keys & self._aliases.get(entry.accession, set()) - self._rivals(entry)
        if self._by_id:
            found.update(self._by_name(entry))
        if others := found - {entry.accession}:
            self._aliases.setdefault(entry.accession, set()).update(others)
        return found

    def _rivals(self, entry: Entry) -> set[str]:
        """The keys that the record's own ID may stand for. Its species decides, and no earlier match."""
        return set(self._by_id.get(unversioned(entry.accession), ()))

    def _by_name(self, entry: Entry) -> Iterator[str]:
        own = {unversioned(name) for name in (entry.accession, *entry.aliases)}
        for identifier in (own | _cited(entry)) & self._by_id.keys():
            holders = self._by_id[identifier]
            several = len(set(holders.values())) > 1
            if (several or identifier not in own) and (species := self._species(entry)):
                yield from (key for key, species_id in holders.items() if species_id == species)
            elif several:
                self.ambiguous.add(identifier)
            else:
                yield from holders

    def _species(self, entry: Entry) -> int | None:
        return self._finder.named(entry.organism) if entry.organism else None

    @cached_property
    def _finder(self) -> SpeciesFinder:
        return SpeciesFinder(Taxonomy(self._connection, species_tree(self._connection)))


def _cited(entry: Entry) -> set[str]:
    words = (word for cell in entry.references for word in _ID.findall(cell))
    return {word for word in map(unversioned, words) if not word.isdigit()}
