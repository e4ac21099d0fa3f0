"""Nine yeasts' proteomes, with nothing in them that gives an answer away, and their curated orthologs."""

import gzip
import random
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from benchmarks.setting import DATA
from benchmarks.truth import Pair, Score
from rio_db.formats.proteome import read_proteome

FIVE = ("SCHPO", "YEAST", "LACTC", "CANAL", "PICST")
NINE = (*FIVE, "KLULA", "ZYGRC", "CANGA", "YARLI")
FITTED = ("SCHPO-YEAST", "LACTC-YEAST")
UNFITTED = ("KLULA-YEAST", "ZYGRC-YEAST", "LACTC-CANGA", "LACTC-ZYGRC")


def original(species: str) -> Path:
    return DATA / ("proteomes" if species == "YEAST" else "fungi/proteomes") / f"{species}.fasta.gz"


@cache
def _records(species: str) -> dict[str, tuple[str, str]]:
    """By each new name, the old one and the sequence. The new order tells nothing of the genome's."""
    proteins = sorted(
        read_proteome(original(species)).proteins, key=lambda p: zlib.crc32(p.sequence.encode())
    )
    return {f"{species[:2].lower()}{number}": (p.name, p.sequence) for number, p in enumerate(proteins)}


def old_name(species: str, name: str) -> str:
    return _records(species)[name][0]


def renamed_files(folder: Path, species: Iterable[str], share: float = 1) -> list[Path]:
    """With a `share` under 1, so many of the proteins are drawn, as from an incomplete assembly."""
    paths = [folder / f"{code}.fa" for code in species]
    for path in paths:
        draw = random.Random(path.stem).random
        records = (f">{name}\n{text}\n" for name, (_, text) in _records(path.stem).items() if draw() < share)
        path.write_text("".join(records))
    return paths


def truth_lines(name: str) -> list[list[str]]:
    with gzip.open(DATA / "fungi" / "truth" / name, "rt") as lines:
        return [line.split() for line in lines]


@dataclass(frozen=True)
class Curated:
    """One table of orthologs, by the genes' old names."""

    name: str

    @property
    def species(self) -> list[str]:
        return self.name.split("-")

    @cached_property
    def pairs(self) -> set[Pair]:
        return {(one, other) for one, other in truth_lines(f"{self.name}.tsv.gz")}

    @cached_property
    def without(self) -> set[str]:
        """The genes that are curated as having no ortholog."""
        return {line[0] for line in truth_lines("SCHPO.none.txt.gz")} if self.name == "SCHPO-YEAST" else set()

    @cached_property
    def listed(self) -> set[str]:
        return {gene for pair in self.pairs for gene in pair}

    def old_pair(self, one: str, other: str) -> Pair:
        return old_name(self.species[0], one), old_name(self.species[1], other)

    def truth(self, pair: Pair) -> bool | None:
        return pair in self.pairs if pair[0] in self.without or self.listed.issuperset(pair) else None

    def score(self, calls: set[Pair]) -> Score:
        """A call is judged if both of its genes stand in the table. Recall is over all of its pairs."""
        right = len(calls & self.pairs)
        return Score(right / sum(map(self.listed.issuperset, calls)), right / len(self.pairs))

    def wrongly_given(self, calls: set[Pair]) -> float:
        """The share of the genes with no ortholog that are given one."""
        return len(self.without & {gene for gene, _ in calls}) / len(self.without)
