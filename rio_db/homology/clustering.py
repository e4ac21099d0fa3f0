"""Joining genes into families along their matches, the best first.

A match is **tight** if it is about as good as a gene's best, so that the two may well be orthologs. Other
matches only give **context**: the paralogs that root a tree. They come after all tight ones, and fill a
family to a smaller size.

Every member of a family shares one stretch with all the others, the family's **core**. A match that lies
outside the core joins nothing, so neither a fusion nor a promiscuous domain chains two families together.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rio_db.homology.search import MATCH, Matches
from rio_db.phylo.compiled import Bools, Floats, Indices, Ints, kernel, step

Scores = NDArray[np.uint16]

_NEARLY = 0.9  # of a best score
_HALF = 0.5
_TIGHT_BITS, _FIRM_BITS = 35, 50
_CONTEXT_COVER = 0.3  # of each protein
_CORE_OVERLAP = 0.3  # of the shortest of the two cores and the match
_LARGEST = 3000
_MATCHES_AT_ONCE = 3_000_000


@dataclass(frozen=True)
class Genes:
    """Those of all proteomes, one proteome after another."""

    lengths: Ints
    proteome: Ints

    @classmethod
    def of(cls, lengths: Sequence[Sequence[int]]) -> "Genes":
        proteome = np.repeat(np.arange(len(lengths), dtype=np.int32), list(map(len, lengths)))
        return cls(np.concatenate(lengths).astype(np.int32), proteome)


class Clusters(NamedTuple):
    families: list[Indices]  # of two genes or more, each ascending, in the order of their first genes
    best: Scores  # (genes, proteomes) the bits of each gene's best match in each proteome, or 0


def renumbered(matches: Matches, genes: Genes, queries: int, targets: int) -> Matches:
    """The matches of a search between two proteomes, with their places among all the genes."""
    among_all = matches.copy()
    for side, proteome in ("query", queries), ("target", targets):
        among_all[side] += genes.proteome.searchsorted(np.int32(proteome))
    return among_all


def cluster(genes: Genes, searches: Callable[[], Iterable[Matches]]) -> Clusters:
    """The searches are gone through twice, and never held all at once."""
    best = np.zeros((len(genes.lengths), genes.proteome.max() + 1), np.uint16)
    outside = np.zeros(len(best), np.uint16)
    for matches in searches():
        bits = _bits(matches)
        for own, other in (matches["query"], matches["target"]), (matches["target"], matches["query"]):
            np.maximum.at(best, (own, genes.proteome[other]), bits)
            np.maximum.at(outside, own, bits * (genes.proteome[own] != genes.proteome[other]))

    held, tightness, count = [np.empty(0, MATCH)], [np.empty(0, np.bool_)], 0
    for matches in searches():
        tight = _is_tight(matches, genes, best, outside)
        useful = tight | _is_context(matches, genes)
        held.append(matches[useful])
        tightness.append(tight[useful])
        if (
            count := count + len(held[-1])
        ) > _MATCHES_AT_ONCE:  # those that join nothing now seldom would later
            every, tight = np.concatenate(held), np.concatenate(tightness)
            _, joining = _join(every, tight, genes)
            held, tightness, count = [every[joining]], [tight[joining]], 0
    leaders, _ = _join(np.concatenate(held), np.concatenate(tightness), genes)

    order = np.argsort(leaders, kind="stable")
    families = np.split(order, np.flatnonzero(np.diff(leaders[order])) + 1)
    return Clusters(sorted((own for own in families if len(own) > 1), key=lambda own: own[0]), best)


def _bits(matches: Matches) -> Scores:
    return np.array(np.minimum(matches["bits"], 2**16 - 1), np.uint16)


def _is_tight(matches: Matches, genes: Genes, best: Scores, outside: Scores) -> Bools:
    a, b, bits = matches["query"], matches["target"], _bits(matches)
    bests = best[a, genes.proteome[b]], best[b, genes.proteome[a]]
    mutual = bits >= _NEARLY * np.maximum(*bests)
    one_way = (bits >= np.minimum(*bests)) & (bits >= _HALF * np.maximum(*bests)) & (bits >= _FIRM_BITS)
    nearest_of_all = bits >= _NEARLY * np.minimum(outside[a], outside[b])
    between = genes.proteome[a] != genes.proteome[b]
    tight: Bools = (bits >= _TIGHT_BITS) & (nearest_of_all | between & (mutual | one_way))
    return tight


def _is_context(matches: Matches, genes: Genes) -> Bools:
    covers = (
        (matches[f"{side}_end"] - matches[f"{side}_start"]) / genes.lengths[matches[side]]
        for side in ("query", "target")
    )
    context: Bools = (matches["bits"] >= _FIRM_BITS) & (np.minimum(*covers) >= _CONTEXT_COVER)
    return context


def _join(matches: Matches, tight: Bools, genes: Genes) -> tuple[Ints, Indices]:
    """One member of each gene's family, and the matches that made the families."""
    lengths, proteomes = genes.lengths.astype(np.float64), int(genes.proteome.max()) + 1
    strength = matches["bits"] / np.sqrt(lengths[matches["query"]] * lengths[matches["target"]])
    order = np.lexsort((-strength, ~tight))
    links = matches[order].view(np.int32).reshape(-1, MATCH.itemsize // 4)
    room = np.where(tight[order], min(200 + 100 * proteomes, _LARGEST), min(16 + 8 * proteomes, _LARGEST))
    leaders, joining = _join_in_order(links, room, np.column_stack([0 * lengths, lengths]))
    return leaders, order[joining]


@kernel
def _join_in_order(links: Ints, room: Indices, cores: Floats) -> tuple[Ints, Bools]:
    """Kruskal's algorithm. `links` has the columns of `MATCH`, and `cores` each gene's start and end."""
    leader, following = np.arange(len(cores), dtype=np.int32), np.arange(len(cores), dtype=np.int32)
    size, joining = np.ones(len(cores), np.int32), np.zeros(len(links), np.bool_)
    for number, (a, b, _, a_start, a_end, b_start, b_end) in enumerate(links):
        if leader[a] == leader[b] or size[leader[a]] + size[leader[b]] > room[number]:
            continue
        # The two cores, on a scale on which the match runs from 0 to 1
        a_low, a_high = (
            (cores[a, 0] - a_start) / (a_end - a_start),
            (cores[a, 1] - a_start) / (a_end - a_start),
        )
        b_low, b_high = (
            (cores[b, 0] - b_start) / (b_end - b_start),
            (cores[b, 1] - b_start) / (b_end - b_start),
        )
        low, high = max(a_low, b_low, 0.0), min(a_high, b_high, 1.0)
        if high - low <= _CORE_OVERLAP * min(a_high - a_low, b_high - b_low, 1.0):
            continue
        joining[number], head = True, leader[a]
        size[head] += size[leader[b]]
        _narrow(
            cores,
            following,
            leader,
            a,
            head,
            (low - a_low) / (a_high - a_low),
            (high - a_low) / (a_high - a_low),
        )
        _narrow(
            cores,
            following,
            leader,
            b,
            head,
            (low - b_low) / (b_high - b_low),
            (high - b_low) / (b_high - b_low),
        )
        following[a], following[b] = following[b], following[a]
    return leader, joining


@step
def _narrow(
    cores: Floats, following: Ints, leader: Ints, first: int, head: int, low: float, high: float
) -> None:
    """Cut each core of a family down to the same part of itself. `following` links the members in a ring."""
    gene = first
    while True:
        start, length = cores[gene, 0], cores[gene, 1] - cores[gene, 0]
        cores[gene, 0], cores[gene, 1], leader[gene] = start + low * length, start + high * length, head
        gene = following[gene]
        if gene == first:
            return
