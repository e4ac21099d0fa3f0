"""The clades by which a page offers to filter a list."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from rio_db.results import Species

_FAMILIAR = (
    "Bacteria", "Archaea", "Viridiplantae", "Fungi", "Metazoa", "Arthropoda", "Vertebrata", "Mammalia",
)  # fmt: skip


@dataclass(frozen=True)
class Clades:
    counts: dict[str, int]  # of the list's rows in each named clade and species, the most first

    @classmethod
    def of(cls, codes: Iterable[str], tree: Iterable[Species]) -> "Clades":
        """`codes` has the species of each row."""
        names = {one.code: {*one.lineage, one.name or one.code} for one in tree}
        counts = Counter(name for code in codes for name in names[code])
        return cls(dict(sorted(counts.items(), key=lambda item: (-item[1], item[0]))))

    @property
    def familiar(self) -> dict[str, int]:
        return {name: self.counts[name] for name in _FAMILIAR if name in self.counts}
