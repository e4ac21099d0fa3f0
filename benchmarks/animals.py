"""Slices of twelve animals' proteomes, and their curated groups.

A fly's or a worm's gene and a chordate's are orthologs if both are members of one group, and are not if only
one of them is.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import product
from pathlib import Path

import rio_db
from benchmarks.setting import DATA, WORKERS, kept_database, run_names
from benchmarks.truth import Pair, Score
from rio_db.formats.proteome import read_proteome

PROTOSTOMES = ("DROME", "CAEEL")
FEW = (*PROTOSTOMES, "HUMAN", "DANRE")
SPECIES = (*FEW, "CIOIN", "TETNG", "CHICK", "MONDO", "CANLF", "MOUSE", "RAT", "PANTR")
QUERY, NAME = "DROME", "animals"


def _file(species: str) -> Path:
    return DATA / "animals" / "proteomes" / f"{species}.fasta.gz"


@cache
def _species() -> dict[str, str]:
    return {protein.name: code for code in SPECIES for protein in read_proteome(_file(code)).proteins}


@cache
def _groups() -> dict[str, dict[str, str]]:
    """For each gene, its groups, and whether it is a member of each or unsure."""
    groups = defaultdict(dict)
    for group, gene, kind in map(str.split, (DATA / "animals" / "groups.tsv").read_text().splitlines()):
        groups[gene][group] = kind
    return dict(groups)


def label(one: str, other: str) -> tuple[str, bool] | None:
    """A pair's group, and whether they are orthologs. The first must be the fly's or the worm's."""
    if _species()[one] in PROTOSTOMES and _species()[other] not in PROTOSTOMES:
        ours, theirs = (_groups().get(gene, {}) for gene in (one, other))
        for group in ours | theirs:
            if "unsure" not in (ours.get(group), theirs.get(group)):
                return group, group in ours and group in theirs
    return None


def orthologs(*species: str, among: Collection[str] = SPECIES) -> list[Pair]:
    ours, theirs = ([gene for gene in _groups() if _species()[gene] in codes] for codes in (species, among))
    return [pair for pair in product(ours, theirs) if (found := label(*pair)) and found[1]]


def curated_groups() -> dict[str, set[str]]:
    """Each one's members, from the smallest group to the largest."""
    members = defaultdict(set)
    for gene, groups in _groups().items():
        for group in (group for group, kind in groups.items() if kind == "member"):
            members[group].add(gene)
    return dict(sorted(members.items(), key=lambda own: (len(own[1]), own[0])))


def group_score(found: Collection[set[str]], judged: Iterable[str]) -> Score:
    """Emms and Kelly's measure: pairs of genes, with each curated group's divided by its size less one."""
    right = wrong = true = 0.0
    for group in judged:
        members = curated_groups()[group]
        unsure = {gene for gene, groups in _groups().items() if groups.get(group) == "unsure"}
        sizes = [(len(own & members), len(own - members - unsure)) for own in found if own & members]
        right += sum(inside * (inside - 1) / 2 for inside, _ in sizes) / (len(members) - 1)
        wrong += sum(inside * outside for inside, outside in sizes) / (len(members) - 1)
        true += len(members) / 2
    return Score(right / (right + wrong), right / true)


@contextmanager
def comparison(species: Sequence[str] = SPECIES) -> Iterator[rio_db.Database]:
    with kept_database(f"animals-{len(species)}") as db:
        db.compare(list(map(_file, species)), name=NAME, workers=WORKERS)
        yield db


@contextmanager
def library() -> Iterator[rio_db.Database]:
    """The fly, annotated against the other eleven."""
    with kept_database(f"animals-{QUERY}") as db:
        if QUERY not in run_names(db):
            db.load_proteomes([_file(code) for code in SPECIES if code != QUERY], workers=WORKERS)
            db.annotate(_file(QUERY), name=QUERY, species=QUERY, workers=WORKERS)
        yield db
