"""The families whose orthologs are known, and scoring calls against them."""

import re
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from benchmarks.setting import DATA

SETS = ("swisstree", "orthobench")
LARGE_FAMILIES = (
    "Pkinase",
    "7tm_1",
    "Ras",
    "DEAD",
    "p450",
    "Mito_carr",
    "ABC_tran",
    "MFS_1",
    "AAA",
    "Ion_trans",
)

Pair = tuple[str, str]  # a query and a member
Supports = Mapping[Pair, float]


@dataclass(frozen=True)
class Family:
    """Its genes are renamed, in the order of their sequences, because some names give the answer away."""

    name: str
    rows: dict[str, str]
    pairs: dict[Pair, bool]  # whether they are orthologs; both ways round, and between species only
    paralogs: dict[str, set[str]]  # within a species too


@dataclass(frozen=True)
class TruthSet:
    name: str
    species_tree: Path
    families: list[Family]

    @property
    def pairs(self) -> dict[Pair, bool]:
        return {pair: value for family in self.families for pair, value in family.pairs.items()}

    @property
    def judged(self) -> list[Family]:
        """The 1st, 3rd... families. The novelty is fitted to the others alone."""
        return self.families[::2]


@dataclass(frozen=True)
class Score:
    precision: float
    recall: float

    @property
    def f(self) -> float:
        return 2 * self.precision * self.recall / (self.precision + self.recall or 1)


def is_judged(family: str) -> bool:
    """Whether a family of the reference library is kept from the novelty's fit."""
    return family in LARGE_FAMILIES or zlib.crc32(family.encode()) % 2 == 0


def species_of(gene: str) -> str:
    return gene.rpartition("_")[2]


def read_truth(name: str) -> TruthSet:
    folder = DATA / "truth" / name
    return TruthSet(name, folder / "species.nwk", [_family(path) for path in sorted(folder.glob("*.fasta"))])


def _family(path: Path) -> Family:
    records = sorted(
        ("".join(row.split()), name) for name, row in re.findall(r">(\S+).*\n([^>]*)", path.read_text())
    )
    renamed = {name: f"{path.stem}.{i:03}_{species_of(name)}" for i, (_, name) in enumerate(records)}
    family = Family(path.stem, {renamed[name]: row for row, name in records}, {}, {})
    for kind in ("orthologs", "paralogs"):
        for line in path.with_suffix(f".{kind}.tsv").read_text().splitlines():
            one, other = (renamed[name] for name in line.split())
            for query, member in ((one, other), (other, one)):
                if species_of(query) != species_of(member):
                    family.pairs[query, member] = kind == "orthologs"
                if kind == "paralogs":
                    family.paralogs.setdefault(query, set()).add(member)
    return family


def listed(families: Iterable[Family], counts: Callable[[Pair], bool]) -> list[dict[Pair, bool]]:
    """For each family, those of its pairs that count."""
    return [{pair: is_true for pair, is_true in family.pairs.items() if counts(pair)} for family in families]


def score(families: Iterable[Mapping[Pair, bool]], supports: Supports, least: float = 50) -> Score:
    """Means over families. One without calls has no precision, and one without orthologs has no recall."""
    precisions, recalls = [], []
    for pairs in families:
        calls = [is_true for pair, is_true in pairs.items() if supports.get(pair, 0) >= least]
        if calls:
            precisions.append(fmean(calls))
        if orthologs := sum(pairs.values()):
            recalls.append(sum(calls) / orthologs)
    return Score(fmean(precisions or [0]), fmean(recalls or [0]))
