"""Joining genes into families along their matches, the best first.

A match is **needed** if the two sets that it joins may well hold orthologs of each other: they are close, or
one lacks many of the other's proteomes. It is **wanted** if one lacks any, as when a fly's gene has joined
only one of its two vertebrate co-orthologs. Other matches only give **context**: the paralogs that root a
tree. Each kind comes after the one before, and fills a family to a smaller size.

A family's members share one stretch, the family's **core**. A match that lies outside the core joins nothing,
so neither a fusion nor a promiscuous domain chains two families together.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rio_db.homology.fusions import Guest, find_guests, home_stretch
from rio_db.homology.search import MATCH, Matches
from rio_db.phylo.compiled import Bools, Floats, Indices, Ints, kernel, step

LARGEST = 3000  # genes of a family
_MOST_WANTED = 220  # since among many proteomes, nearly every set lacks one

_CLOSE_BITS, _CLOSE_COVER = 0.8, 0.8  # for each residue of the query, and of its length
_FAINT_BITS, _FIRM_BITS = 35, 50
_FIRM_COVER = 0.3  # of each protein
_CORE_OVERLAP = 0.3  # of the shortest of the two cores and the match
_FAINT, _FIRM, _CLOSE = range(3)
_NEEDED, _WANTED, _CONTEXT = range(3)


class Cluster(NamedTuple):
    genes: Indices  # those whose home it is, ascending, and then its guests
    is_split: bool  # whether it was too full to take a needed match
    stretches: list[tuple[int, int] | None] | None = None  # of each gene, if any is a fusion
    guests: int = 0


class _Sets(NamedTuple):
    """The families so far, as a value for each gene."""

    proteome: Ints
    head: Ints  # one member of its family
    following: Ints  # the next member, in a ring
    size: Ints  # of its family, if it is the head
    core: Floats  # (genes, 2) where the family's core starts and ends in it
    is_split: Bools  # if it is the head


def is_close(matches: Matches, lengths: Ints) -> Bools:
    """Whether the query is so like the target that this one can search for both."""
    length, covered = lengths[matches["query"]], _span(matches, "query")
    close: Bools = (matches["bits"] >= _CLOSE_BITS * length) & (covered >= _CLOSE_COVER * length)
    return close


def _span(matches: Matches, side: str) -> Ints:
    span: Ints = matches[f"{side}_end"] - matches[f"{side}_start"]
    return span


def cluster(matches: Matches, lengths: Ints, proteome: Ints, for_profiles: bool = False) -> list[Cluster]:
    """The families of two genes or more, in the order of their first genes. See `fusions` for the guests.

    Those that are `for_profiles` have no guests, since a profile finds any part by itself. Nor do they take
    the wanted matches: a profile of many subfamilies keeps only what they all share.
    """
    if not len(matches):
        return []
    ones, others = lengths[matches["query"]], lengths[matches["target"]]
    cover = np.minimum(_span(matches, "query") / ones, _span(matches, "target") / others)
    grade = np.select(
        [is_close(matches, lengths), (matches["bits"] >= _FIRM_BITS) & (cover >= _FIRM_COVER)],
        [_CLOSE, _FIRM],
        np.where(matches["bits"] >= _FAINT_BITS, _FAINT, -1),
    )
    order = np.argsort(-matches["bits"] / np.sqrt(ones * others.astype(np.float64)), kind="stable")
    order = order[grade[order] >= _FAINT]
    links, grade = matches[order].view(np.int32).reshape(-1, MATCH.itemsize // 4), grade[order]

    every, proteomes = np.arange(len(lengths), dtype=np.int32), int(proteome.max()) + 1
    core = np.column_stack([np.zeros(len(lengths)), lengths])
    sets = _Sets(proteome, every, every.copy(), np.ones_like(every), core, np.zeros(len(every), np.bool_))
    _join(sets, links, grade, min(200 + 100 * proteomes, LARGEST), _NEEDED)
    if not for_profiles:
        _join(sets, links, grade, min(40 + 15 * proteomes, _MOST_WANTED, LARGEST), _WANTED)
    _join(sets, links, grade, min(40 + 3 * proteomes, LARGEST), _CONTEXT)

    guests = [] if for_profiles else find_guests(matches, lengths, proteome, sets.head, sets.core)
    return sorted(_families(sets, lengths, guests), key=lambda family: family.genes[0])


def _families(sets: _Sets, lengths: Ints, guests: list[Guest]) -> Iterator[Cluster]:
    visiting, of_gene = defaultdict(list), defaultdict(list)
    for guest in guests:
        visiting[guest.head].append(guest)
        of_gene[guest.gene].append(guest)
    homes = {gene: home_stretch(own, int(lengths[gene]), sets.core[gene]) for gene, own in of_gene.items()}
    order = np.argsort(sets.head, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(sets.head[order])) + 1):
        head = int(sets.head[own[0]])
        visitors = visiting.get(head, [])
        stretches = [*map(homes.get, own.tolist()), *((guest.start, guest.end) for guest in visitors)]
        if len(stretches) > 1:
            genes = np.append(own, np.array([guest.gene for guest in visitors], np.intp))
            yield Cluster(
                genes, bool(sets.is_split[head]), stretches if any(stretches) else None, len(visitors)
            )


@kernel
def _join(sets: _Sets, links: Ints, grades: Indices, room: int, kind: int) -> None:
    """Kruskal's algorithm. `links` has the columns of `MATCH`."""
    marks, scaled = np.zeros(sets.proteome.max() + 1, np.uint8), np.empty((2, 2))
    needless = {(-1, -1)}  # two heads, and their families' size: so that no two are counted twice
    for link, grade in zip(links, grades):  # noqa: B905
        a, b = link[0], link[1]
        head_a, head_b = sets.head[a], sets.head[b]
        size = sets.size[head_a] + sets.size[head_b]
        if head_a == head_b or (kind != _NEEDED and size > room):
            continue
        pair = min(head_a, head_b) << 32 | max(head_a, head_b), size
        if (grade != _CLOSE and pair in needless) or not _overlaps(sets.core, link, scaled):
            continue
        in_a, in_b, shared = _count_proteomes(sets, a, b, marks)
        if not _is_of_kind(kind, grade, in_a, in_b, shared):
            if grade == _FIRM:
                needless.add(pair)
        elif size > room:
            sets.is_split[head_a] = sets.is_split[head_b] = True
            needless.add(pair)
        else:
            _merge(sets, a, b, scaled, in_a, in_b)


@step
def _is_of_kind(kind: int, grade: int, in_a: int, in_b: int, shared: int) -> bool:
    """By how many proteomes each set has, and how many both have."""
    if kind != _NEEDED:
        return shared < max(in_a, in_b) if kind == _WANTED else grade >= _FIRM
    fewer = min(in_a, in_b)
    if grade == _CLOSE or fewer == 1 or 3 * shared <= fewer:
        return True
    return grade == _FIRM and 3 * fewer <= 2 * (in_a + in_b - shared)


@step
def _overlaps(core: Floats, link: Ints, scaled: Floats) -> bool:
    """`scaled` gets the two genes' cores, on a scale on which the match runs from 0 to 1."""
    for side in range(2):
        start, end = link[3 + 2 * side], link[4 + 2 * side]
        for bound in range(2):
            scaled[side, bound] = (core[link[side], bound] - start) / (end - start)
    shared = min(scaled[0, 1], scaled[1, 1], 1.0) - max(scaled[0, 0], scaled[1, 0], 0.0)
    return bool(shared > _CORE_OVERLAP * min(scaled[0, 1] - scaled[0, 0], scaled[1, 1] - scaled[1, 0], 1.0))


@step
def _count_proteomes(sets: _Sets, a: int, b: int, marks: Ints) -> tuple[int, int, int]:
    """Those in the one gene's family, in the other's, and in both."""
    marks[:] = 0
    for bit, gene in ((1, a), (2, b)):
        for _ in range(sets.size[sets.head[gene]]):
            marks[sets.proteome[gene]] |= bit
            gene = sets.following[gene]
    in_a = in_b = shared = 0
    for mark in marks:
        in_a, in_b, shared = in_a + (mark & 1), in_b + (mark >> 1), shared + (mark == 3)
    return in_a, in_b, shared


@step
def _merge(sets: _Sets, a: int, b: int, scaled: Floats, in_a: int, in_b: int) -> None:
    """The core shrinks to what the match covers of both, but one proteome's fragment cuts down no others'."""
    low, high = max(scaled[0, 0], scaled[1, 0], 0.0), min(scaled[0, 1], scaled[1, 1], 1.0)
    if (in_a == 1) != (in_b == 1):
        low, high = scaled[int(in_a == 1), 0], scaled[int(in_a == 1), 1]
    head, other = sets.head[a], sets.head[b]
    for side, gene in ((0, a), (1, b)):
        start, length = scaled[side, 0], scaled[side, 1] - scaled[side, 0]
        _recut(sets, gene, head, (low - start) / length, (high - start) / length)
    sets.size[head] += sets.size[other]
    sets.is_split[head] |= sets.is_split[other]
    sets.following[a], sets.following[b] = sets.following[b], sets.following[a]


@step
def _recut(sets: _Sets, gene: int, head: int, low: float, high: float) -> None:
    """Give a family a new head, and make each of its cores the same part of itself."""
    for _ in range(sets.size[sets.head[gene]]):
        start, length = sets.core[gene, 0], sets.core[gene, 1] - sets.core[gene, 0]
        sets.core[gene, 0], sets.core[gene, 1] = start + low * length, start + high * length
        sets.head[gene], gene = head, sets.following[gene]
