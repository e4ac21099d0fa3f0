"""Finding domains, as `hmmsearch` does, and settling which of those that overlap stand."""

from __future__ import annotations  # pyhmmer's classes are generic only for type checkers

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from pyhmmer.easel import DigitalSequenceBlock
from pyhmmer.plan7 import HMM, Pipeline

from rio_db.formats.families.clans import Kinship
from rio_db.homology.prefilter import Prefilter
from rio_db.homology.profiles import AMINO, digitize
from rio_db.store.runs.domains import Hit

SEARCH_SPACE = 20_000  # E-values are for a proteome of this size, whatever was searched at once
MAX_EVALUE = 0.01  # for a profile without a gathering cutoff


class Targets:
    """A block of proteins, each with its id, ready to be searched. Threads may share it."""

    def __init__(self, proteins: Sequence[tuple[int, str]]) -> None:
        digitized = (digitize(number, text.replace("-", "")) for number, text in proteins)
        self._prefilter = Prefilter(DigitalSequenceBlock(AMINO, digitized))
        self._places = {number: residue_places(text) for number, text in proteins if "-" in text}

    def search(self, profile: HMM[Any], family_id: int) -> list[Hit]:
        if profile.cutoffs.gathering_available():
            pipeline = Pipeline(AMINO, Z=SEARCH_SPACE, domZ=SEARCH_SPACE, bit_cutoffs="gathering")
        else:
            pipeline = Pipeline(AMINO, Z=SEARCH_SPACE, domZ=SEARCH_SPACE, incE=MAX_EVALUE, incdomE=MAX_EVALUE)
        optimized = profile.to_profile(pipeline.background).to_optimized()
        hits: dict[tuple[int, int, int], Hit] = {}
        for match in pipeline.search_hmm(
            optimized, self._prefilter.candidates(optimized, pipeline.F1)
        ).included:
            protein_id = int(match.name)
            for domain in match.domains.included:
                start, end = domain.env_from, domain.env_to
                if places := self._places.get(protein_id):
                    start, end = places[start - 1], places[end - 1]
                hit = Hit(protein_id, family_id, start, end, domain.score, domain.i_evalue)
                hits.setdefault((protein_id, start, end), hit)
        return list(hits.values())


def residue_places(sequence: str) -> Sequence[int]:
    """Where each residue is in the user's sequence, from 1. HMMER does not see its gap signs."""
    if "-" not in sequence:
        return range(1, len(sequence) + 1)
    return [place for place, letter in enumerate(sequence, 1) if letter != "-"]


def outcompeted(hits: Iterable[Hit], library: Mapping[int, Kinship]) -> Iterator[Hit]:
    """Those of one protein's hits that overlap a stronger hit to another family of their own clan."""

    def weakness(hit: Hit) -> tuple[float, float, str, int]:
        return hit.evalue or 0, -(hit.score or 0), library[hit.family_id].name, hit.start

    standing: list[Hit] = []
    for hit in sorted(hits, key=weakness):
        overlapping = (other for other in standing if other.start <= hit.end and hit.start <= other.end)
        if any(_rivals(library[hit.family_id], library[other.family_id]) for other in overlapping):
            yield hit
        else:
            standing.append(hit)


def _rivals(a: Kinship, b: Kinship) -> bool:
    nested = a.name in b.nested or b.name in a.nested
    return a.clan is not None and a.clan == b.clan and a.name != b.name and not nested
