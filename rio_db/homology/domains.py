"""Finding domains, as `hmmsearch` does."""

from __future__ import annotations  # pyhmmer's classes are generic only for type checkers

from collections.abc import Sequence
from typing import Any

from pyhmmer.easel import DigitalSequenceBlock
from pyhmmer.plan7 import HMM, Pipeline

from rio_db.homology.prefilter import Prefilter
from rio_db.homology.profiles import AMINO, digitize
from rio_db.store.runs.domains import ScanHit

SEARCH_SPACE = 20_000  # E-values are for a proteome of this size, whatever was searched at once
MAX_EVALUE = 0.01  # for a profile without a gathering cutoff


class Targets:
    """A block of proteins, each with its id, ready to be searched. Threads may share it."""

    def __init__(self, proteins: Sequence[tuple[int, str]]) -> None:
        digitized = (digitize(number, text.replace("-", "")) for number, text in proteins)
        self._prefilter = Prefilter(DigitalSequenceBlock(AMINO, digitized))
        self._places = {number: residue_places(text) for number, text in proteins if "-" in text}

    def search(self, profile: HMM[Any], family_id: int) -> list[ScanHit]:
        if profile.cutoffs.gathering_available():
            pipeline = Pipeline(AMINO, Z=SEARCH_SPACE, domZ=SEARCH_SPACE, bit_cutoffs="gathering")
        else:
            pipeline = Pipeline(AMINO, Z=SEARCH_SPACE, domZ=SEARCH_SPACE, incE=MAX_EVALUE, incdomE=MAX_EVALUE)
        optimized = profile.to_profile(pipeline.background).to_optimized()
        hits: dict[tuple[int, int, int], ScanHit] = {}
        for match in pipeline.search_hmm(
            optimized, self._prefilter.candidates(optimized, pipeline.F1)
        ).included:
            protein_id = int(match.name)
            for domain in match.domains.included:
                aligned = domain.alignment
                bounds = [domain.env_from, domain.env_to, aligned.target_from, aligned.target_to]
                if places := self._places.get(protein_id):
                    bounds = [places[bound - 1] for bound in bounds]
                start, end, first, last = bounds
                scores, states = (domain.score, domain.i_evalue), (aligned.hmm_from, aligned.hmm_to)
                hit = ScanHit(protein_id, family_id, start, end, *scores, first, last, *states)
                hits.setdefault((protein_id, start, end), hit)
        return list(hits.values())


def residue_places(sequence: str) -> Sequence[int]:
    """Where each residue is in the user's sequence, from 1. HMMER does not see its gap signs."""
    if "-" not in sequence:
        return range(1, len(sequence) + 1)
    return [place for place, letter in enumerate(sequence, 1) if letter != "-"]
