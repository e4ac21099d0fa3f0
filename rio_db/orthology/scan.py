"""Finding domains: `hmmsearch` of a block of profiles against a block of proteins."""

from __future__ import annotations  # pyhmmer's classes are generic only for type checkers

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from pyhmmer.easel import DigitalSequenceBlock
from pyhmmer.plan7 import HMM, Pipeline

from rio_db.formats.families import hmm
from rio_db.jobs import Session, Write
from rio_db.library.profiles import AMINO, digitize
from rio_db.orthology.prefilter import Prefilter
from rio_db.store.library import families
from rio_db.store.queue.queue import Job
from rio_db.store.runs import domains, runs
from rio_db.store.runs.domains import Hit

SEARCH_SPACE = 20_000  # E-values are for a proteome of this size, whatever was searched at once
MAX_EVALUE = 0.01  # for a profile without a gathering cutoff


@dataclass(frozen=True)
class _Targets:
    prefilter: Prefilter
    places: dict[int, Sequence[int]]  # for proteins with gap signs


def scan(session: Session, jobs: Sequence[Job]) -> Write:
    [job] = jobs
    span = job.run_id, job.first, job.end
    with session.transaction() as connection:
        targets = session.keep("large", span, lambda: _targets(runs.sequences(connection, *span)))
        finders = families.finders(connection, job.family_ids or [])
    by_cutoff = Pipeline(AMINO, Z=SEARCH_SPACE, domZ=SEARCH_SPACE, bit_cutoffs="gathering")
    by_evalue = Pipeline(AMINO, Z=SEARCH_SPACE, domZ=SEARCH_SPACE, incE=MAX_EVALUE, incdomE=MAX_EVALUE)
    hits: dict[tuple[object, ...], Hit] = {}
    for family_id, stored in finders:
        profile = hmm.from_bytes(stored)
        pipeline = by_cutoff if profile.cutoffs.gathering_available() else by_evalue
        for hit in _search(pipeline, profile, family_id, targets):
            hits.setdefault(hit[:4], hit)
    return partial(domains.add_hits, run_id=job.run_id, hits=hits.values())


def _targets(proteins: list[tuple[int, str]]) -> _Targets:
    block = DigitalSequenceBlock(
        AMINO, (digitize(number, text.replace("-", "")) for number, text in proteins)
    )
    return _Targets(
        Prefilter(block), {number: residue_places(text) for number, text in proteins if "-" in text}
    )


def residue_places(sequence: str) -> Sequence[int]:
    """Where each residue is in the user's sequence, from 1. HMMER does not see its gap signs."""
    if "-" not in sequence:
        return range(1, len(sequence) + 1)
    return [place for place, letter in enumerate(sequence, 1) if letter != "-"]


def _search(pipeline: Pipeline[Any], profile: HMM[Any], family_id: int, targets: _Targets) -> Iterator[Hit]:
    optimized = profile.to_profile(pipeline.background).to_optimized()
    for match in pipeline.search_hmm(
        optimized, targets.prefilter.candidates(optimized, pipeline.F1)
    ).included:
        protein_id = int(match.name)
        for domain in match.domains.included:
            start, end = domain.env_from, domain.env_to
            if places := targets.places.get(protein_id):
                start, end = places[start - 1], places[end - 1]
            yield Hit(protein_id, family_id, start, end, domain.score, domain.i_evalue)
    pipeline.clear()
