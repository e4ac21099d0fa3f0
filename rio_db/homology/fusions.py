"""Finding the genes that are fusions, so that each of their parts can be in a family.

A gene has its **home** in one family. It is a fusion if it holds, outside that family's core, nearly all of a
protein whose proteome has only the other part in that family. That stretch is then a **guest** in the
protein's family, and so is the same stretch of its relatives. But if just one proteome has the parts apart,
it may only have broken the gene. Its second part then moves in with the first.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rio_db.homology.search import Matches
from rio_db.phylo.compiled import Floats, Ints

_BITS, _RESIDUES = 50, 50
_NEARLY_ALL = 0.7
_OVERLAP = 0.2  # of a guest, with the core or with another guest
_MOST_MOVED = 3  # genes


class Guest(NamedTuple):
    gene: int
    head: int  # of the family that it visits
    start: int
    end: int


def find_guests(matches: Matches, lengths: Ints, proteome: Ints, head: Ints, core: Floats) -> list[Guest]:
    """`head` is one member of each gene's family, and is changed for those that move.

    `core` is where that family's core lies in the gene.
    """
    links = _both_ways(matches[matches["bits"] >= _BITS])
    found = _parts(links, lengths, proteome, head, core)
    relatives = links[
        (head[links[:, 0]] == head[links[:, 1]]) & np.isin(head[links[:, 0]], head[found[:, 0]])
    ]
    relatives = relatives[np.argsort(relatives[:, 0], kind="stable")]
    hosts = defaultdict(list)
    for gene in np.flatnonzero(np.isin(head, head[found[:, 1]])).tolist():
        hosts[int(head[gene])].append(gene)

    guests: dict[int, list[Guest]] = defaultdict(list)
    homes, fused = head.copy(), set(head[found[:, 0]].tolist())
    for first, part, _, start, end, *_ in found.tolist():
        own = hosts[host := int(homes[part])]
        present = set(proteome[own].tolist())
        if len(present) == 1 and len(own) <= _MOST_MOVED:
            if head[part] == host and host not in fused:
                head[own] = homes[first]
            continue
        waiting, seen = [Guest(first, host, start, end)], {first}
        while waiting:
            guest = waiting.pop()
            if proteome[guest.gene] not in present and not _clashes(guest, guests[guest.gene], core):
                guests[guest.gene].append(guest)
                further = {own.gene: own for own in _in_relatives(guest, relatives) if own.gene not in seen}
                seen |= further.keys()
                waiting += further.values()
    return sorted(guest for own in guests.values() for guest in own)


def _parts(links: Ints, lengths: Ints, proteome: Ints, head: Ints, core: Floats) -> Ints:
    """The links from a fusion to a part that is not in its family, the best first."""
    gene, other, bits, start, end, other_start, other_end = links.T
    outside = np.minimum(end, core[gene, 1]) - np.maximum(start, core[gene, 0]) < _OVERLAP * (end - start)
    is_whole = (other_end - other_start >= _NEARLY_ALL * lengths[other]) & (end - start >= _RESIDUES)
    kept = np.flatnonzero((head[gene] != head[other]) & outside & is_whole)
    kept = kept[np.argsort(-bits[kept], kind="stable")]

    keys, own = np.unique(head.astype(np.int64) << 32 | proteome, return_inverse=True)
    room = np.full(
        (len(keys), 2), np.inf
    )  # the least that a family's genes of a proteome have beside the core
    np.minimum.at(room, own, np.column_stack([core[:, 0], lengths - core[:, 1]]))
    wanted = head[gene[kept]].astype(np.int64) << 32 | proteome[other[kept]]
    place, is_after = np.minimum(keys.searchsorted(wanted), len(keys) - 1), start[kept] > core[gene[kept], 0]
    parts: Ints = links.take(
        kept[(keys[place] == wanted) & (2 * room[place, is_after * 1] < (end - start)[kept])], axis=0
    )
    return parts


def home_stretch(guests: list[Guest], length: int, core: Floats) -> tuple[int, int]:
    """What one gene's guests leave around its core."""
    middle = core.mean()
    start = max((guest.end for guest in guests if guest.end <= middle), default=0)
    return start, min((guest.start for guest in guests if guest.start > middle), default=length)


def _both_ways(matches: Matches) -> Ints:
    links = np.ascontiguousarray(matches).view(np.int32).reshape(-1, 7)
    return np.vstack([links, links[:, [1, 0, 2, 5, 6, 3, 4]]])


def _clashes(guest: Guest, others: list[Guest], core: Floats) -> bool:
    stretches = [core[guest.gene], *((other.start, other.end) for other in others)]
    overlap = max(min(guest.end, end) - max(guest.start, start) for start, end in stretches)
    return overlap >= _OVERLAP * (guest.end - guest.start) or any(
        other.head == guest.head for other in others
    )


def _in_relatives(guest: Guest, links: Ints) -> Iterator[Guest]:
    """The same stretch, in the genes whose match with this one has nearly all of it."""
    own = slice(*links[:, 0].searchsorted([guest.gene, guest.gene + 1]))
    for _, other, _, start, end, other_start, other_end in links[own].tolist():
        low, high = max(start, guest.start), min(end, guest.end)
        if high - low >= _NEARLY_ALL * (guest.end - guest.start):
            scale = (other_end - other_start) / (end - start)
            yield Guest(other, guest.head, *(other_start + round((x - start) * scale) for x in (low, high)))
