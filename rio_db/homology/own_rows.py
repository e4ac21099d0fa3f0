"""Telling whether a member of a query's own species is that very gene, under another name.

An alignment's row may have been trimmed, or be from another isoform or another assembly. It then lacks some
of the query's residues or has others, but where the two overlap they differ at one place at most. A paralog's
differences are spread all along it.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from Bio.Align import PairwiseAligner

_WORD = 6
_CANDIDATES = 3
_RESIDUES_A_VARIANT = 300  # one substitution is always allowed, and another for each so many residues
_EXON = 80  # residues, at most
_SOLID = 3  # identical residues in a row; fewer than that lie between two gaps by chance

# A mismatch costs more than two gaps, so that trimmed columns are never taken for substitutions.
_ALIGNER = PairwiseAligner(
    mode="global", match_score=1, mismatch_score=-9, open_gap_score=-1.5, extend_gap_score=0, end_gap_score=0
)


class OwnRows:
    """One species' members of one family."""

    def __init__(self, members: Sequence[str]) -> None:
        self._members = members
        self._holders = defaultdict(list)
        for number, residues in enumerate(members):
            for word in _words(residues):
                self._holders[word].append(number)

    def find(self, query: str) -> int | None:
        """The member that is this domain of the same gene, if one is."""
        shared = Counter(number for word in _words(query) for number in self._holders.get(word, ()))
        for number in sorted(shared, key=lambda number: (-shared[number], number))[:_CANDIDATES]:
            member = self._members[number]
            if 4 * shared[number] > min(len(query), len(member)) and is_same_gene(query, member):
                return number
        return None


def is_same_gene(query: str, member: str) -> bool:
    ours, theirs = _ALIGNER.align(query, member)[0].aligned.tolist()
    matched = sum(end - start for start, end in ours)
    solid = [(*a, *b) for a, b in zip(ours, theirs, strict=True) if a[1] - a[0] >= _SOLID]
    substituted: list[int] = []
    for (_, our_end, _, their_end), (our_start, _, their_start, _) in pairwise(solid):
        between = sum(end - start for start, end in theirs if their_end <= start < their_start)
        substituted += range(
            their_end, their_end + min(our_start - our_end, their_start - their_end) - between
        )
    if 5 * matched < 3 * min(len(query), len(member)):
        return False
    if len(substituted) <= 1 + matched // _RESIDUES_A_VARIANT:
        return True
    span = substituted[-1] - substituted[0] + 1
    return span <= min(_EXON, matched / 2) and len(substituted) >= max(8, span / 4)


def _words(residues: str) -> set[str]:
    return {residues[at : at + _WORD] for at in range(len(residues) - _WORD + 1)}
