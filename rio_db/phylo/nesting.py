"""A family's groups in every clade of the species tree, each inside one of the clade above.

A clade's groups are made by joining its children's. Two genes of different children belong together if they
are orthologs. Two of one child do if they parted only after that child's branch had begun.

The genes come in the order of the tree's leaves, so a clade's genes lie side by side. A **level** is a depth
in the species tree, and a group is known by its first gene.
"""

from typing import NamedTuple

import numpy as np

from rio_db.phylo.compiled import Floats, Ints, kernel, step

_JOINED = 0.4  # the mean chance from which two groups are one


class Pairs(NamedTuple):
    """Each is (genes, genes)."""

    orthologs: Floats  # the chance that they are
    level: Ints  # the median over the trees, of the clade on whose branch or at whose split they part
    by_then: Floats  # the share of the trees that part them there or later


class Nested(NamedTuple):
    """Each is (genes, levels). A gene is a group of its own at its leaf."""

    group: Ints
    membership: Floats  # the mean chance that it belongs with the others of its group
    link: Floats  # its mean chance to be the ortholog of those across the clade's split; -1 if there are none


def nest(lineage: Ints, pairs: Pairs) -> Nested:
    """`lineage` has each gene's clade at each level, and then its leaf again, at least once."""
    found = Nested(np.empty_like(lineage), np.ones(lineage.shape), np.full(lineage.shape, -1.0))
    found.group[:] = np.arange(len(lineage))[:, None]
    _nest(lineage, pairs, found)
    return found


@kernel
def _nest(lineage: Ints, pairs: Pairs, found: Nested) -> None:
    clades = []
    for level in range(lineage.shape[1] - 1):
        start = 0
        for end in range(1, len(lineage) + 1):
            if end == len(lineage) or lineage[end, level] != lineage[start, level]:
                if lineage[start, level + 1] != lineage[start, level]:
                    clades.append((level, start, end))
                start = end
    for place in range(len(clades) - 1, -1, -1):
        level, start, end = clades[place]
        _join(lineage[:, level + 1], pairs, found.group, level, start, end)
    for level, start, end in clades:
        if level:
            _postpone(lineage, pairs, found.group, level, start, end)
        _tally(lineage[:, level + 1], pairs, found, level, start, end)


@kernel
def _join(child: Ints, pairs: Pairs, group: Ints, level: int, start: int, end: int) -> None:
    """The surest two first."""
    part, count = np.empty(end, np.int64), 0
    for gene in range(start, end):
        first = group[gene, level + 1]
        part[gene] = count if first == gene else part[first]
        count += first == gene
    sums = np.zeros((count, count, 4), np.float32)  # the chances and the pairs: across the split, and within
    for i in range(start, end):
        for j in range(start, end):
            kind = 2 * (child[i] == child[j])
            as_copies = pairs.by_then[i, j] * (pairs.level[i, j] > level)
            sums[part[i], part[j], kind] += as_copies if kind else pairs.orthologs[i, j]
            sums[part[i], part[j], kind + 1] += 1
    into, spans = np.arange(count), np.zeros(count, np.bool_)
    offers = [(-_chance(sums, i, j, False), i, j) for i in range(count) for j in range(i)]
    for _, a, b in sorted([offer for offer in offers if -offer[0] >= _JOINED]):
        kept, gone = min(into[a], into[b]), max(into[a], into[b])
        if kept != gone and _chance(sums, kept, gone, spans[kept] & spans[gone]) >= _JOINED:
            spans[kept] |= spans[gone] or sums[kept, gone, 1] > 0
            for other in range(count):
                into[other] = kept if into[other] == gone else into[other]
                for kind in range(4):
                    sums[kept, other, kind] += sums[gone, other, kind]
                    sums[other, kept, kind] = sums[kept, other, kind]
    firsts = np.empty(count, np.int64)
    for gene in range(end - 1, start - 1, -1):
        firsts[into[part[gene]]] = gene
    for gene in range(start, end):
        group[gene, level] = firsts[into[part[gene]]]


@step
def _chance(sums: Floats, a: int, b: int, both_span: bool) -> float:
    """By their pairs of either kind. But two sets that each reach across the split need both kinds."""
    across: float = sums[a, b, 0] / max(sums[a, b, 1], 1)
    within: float = sums[a, b, 2] / max(sums[a, b, 3], 1)
    return min(across, within) if both_span and sums[a, b, 3] else max(across, within)


@kernel
def _postpone(lineage: Ints, pairs: Pairs, group: Ints, level: int, start: int, end: int) -> None:
    """A duplication that would need a loss straight after it is put later, where the trees may well be wrong.

    The copies of one gene that each reach only one child become one. If that one's first fork is another
    duplication, it joins the likeliest other copy: trees draw a fast-growing branch toward their root.
    """
    child, own, above = lineage[:, level + 1], group[:, level], group[:, level - 1]
    spans, first, last = np.zeros(end, np.bool_), np.full(end, -1), np.full(end, -1)
    for gene in range(start, end):
        spans[own[gene]] |= child[gene] != child[own[gene]]
    for gene in range(start, end):
        if not spans[own[gene]]:
            first[above[gene]] = gene if first[above[gene]] < 0 else first[above[gene]]
            own[gene], last[above[gene]] = first[above[gene]], gene
    for parent in range(end):
        if first[parent] < last[parent] and _doubles(lineage, group, level, first[parent], last[parent]):
            lone, host, best = first[parent], first[parent], -1.0
            for gene in range(start, end):
                chance = pairs.orthologs[lone, gene] + pairs.level[lone, gene]
                if above[gene] == parent and own[gene] != lone and chance > best:
                    host, best = own[gene], chance
            for gene in range(start, end):
                own[gene] = min(lone, host) if own[gene] in (lone, host) else own[gene]


@step
def _doubles(lineage: Ints, group: Ints, level: int, first: int, last: int) -> bool:
    """Whether a group is several in the last clade that has all of it, if that is a later one."""
    fork = level
    while fork < lineage.shape[1] - 1 and lineage[first, fork + 1] == lineage[last, fork + 1]:
        fork += 1
    several, spans = False, fork == lineage.shape[1] - 1
    for gene in range(first, last + 1):
        if group[gene, level] == first:
            several |= group[gene, fork] != first
            spans = spans or lineage[gene, fork + 1] != lineage[group[gene, fork], fork + 1]
    return fork > level and several and spans


@step
def _tally(child: Ints, pairs: Pairs, found: Nested, level: int, start: int, end: int) -> None:
    for i in range(start, end):
        inside, others, outside, links, across = 0.0, 0, 0.0, 0.0, 0
        for j in range(start, end):
            chance = max(pairs.orthologs[i, j], pairs.by_then[i, j] * (pairs.level[i, j] > level))
            if found.group[i, level] != found.group[j, level]:
                outside = max(outside, chance)
            elif i != j:
                inside, others = inside + chance, others + 1
                links += pairs.orthologs[i, j] * (child[i] != child[j])
                across += child[i] != child[j]
        found.membership[i, level] = inside / others if others else 1 - outside
        found.link[i, level] = links / across if across else -1
