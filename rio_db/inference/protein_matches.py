"""From pairs of domains to how two whole proteins match. docs/confidence.md explains each measure.

A query's domains that overlap are one **stretch**, as when it matches two related families. Each stretch, and
each of the library protein's domains, counts once for a pair of proteins, with its best partner.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rio_db.phylo.compiled import Floats, Indices, Ints
from rio_db.results import LIKELY
from rio_db.store.runs.summaries import DomainPairs, Members

Singles = NDArray[np.float32]

WHOLE = 0.7  # the share of a protein from which all of it counts as matched
_BITS, _FADING = 4.0, 1.2  # a column's bits at no distance, and how fast their log falls with the distance
_SLACK = 1.25  # so that the frayed ends of a domain cost nothing
_REPEATS = 3  # copies of a domain


class Matches(NamedTuple):
    """Pairs of a query protein and a library protein, for a block of a run's genes. All are (pairs,)."""

    query: Ints  # a place among the block's proteins, by their ids
    member: Ints  # the place in `Members` of the library protein's best domain
    genes: Ints  # a number for the pair of genes, which their isoforms' pairs share
    best: Singles  # that domain's confidence
    if_foreign: Singles  # if the query's best domain sits inside a far clade, that one's confidence; or 100
    distance: Singles  # the mean over the query's stretches
    bits: Singles  # about what an alignment of the two would score
    rival_bits: Singles  # the most that any protein of that species scores with those stretches
    query_share: Singles  # of its domains' bit scores
    member_share: Singles  # of its domains' residues
    fused_share: Singles  # the query's share that whole proteins of that species match between them
    query_length: Singles
    disorder: Singles  # of what the query matches, the share that is out of order in the other
    repeats: Singles  # and the share that is repeats
    ends: Ints  # (pairs, 4): of what is matched in the query, and in the library protein


class Claims(NamedTuple):
    """What a whole run matches of the library."""

    bits: Singles  # by `Members.part`: the best score of any query with it
    taken: Singles  # by member: its share of its protein, if it is a likely ortholog of some whole query
    takers: (
        Floats  # (proteins, 2): of the genes that take some of it, the highest number, and minus the lowest
    )

    @classmethod
    def none(cls, members: Members) -> "Claims":
        bits, taken = np.zeros((2, len(members.ids)), np.float32)
        return cls(bits, taken, np.full((len(members.ids), 2), -np.inf))

    def shared_out(self, members: Members) -> Floats:
        """By protein: the share that whole queries of several genes match between them."""
        taken = np.bincount(members.protein, self.taken, len(members.ids))
        return np.where(self.takers.sum(axis=1) > 0, np.minimum(taken, 1), 0)


def match(pairs: DomainPairs, members: Members, claims: Claims) -> Matches:
    """The block's claims are added to those given."""
    protein = np.unique(pairs.protein_ids, return_inverse=True)[1]
    stretch, stretch_share = _stretches(pairs)
    keys = protein[pairs.domain] << 32 | members.protein[pairs.member]
    order = np.lexsort((pairs.domain, pairs.member, pairs.distance, -pairs.confidence, keys))
    domain, member, confidence = pairs.domain[order], pairs.member[order], pairs.confidence[order]
    _, best, pair = np.unique(keys[order], return_index=True, return_inverse=True)
    own, theirs = _firsts(pair, stretch[domain]), _firsts(pair, member)

    def total(values: Floats, rows: Indices) -> Floats:
        return np.bincount(pair[rows], values[rows], len(best)).astype(np.float64, copy=False)

    weight, distance = confidence / confidence[best][pair], pairs.distance[order]
    size, member_size = (pairs.ends - pairs.starts + 1)[domain], members.size[member]
    in_common = np.minimum(size, member_size)
    of_query = weight * stretch_share[domain] * np.minimum(_SLACK * in_common / size, 1)
    of_member = weight * np.minimum(_SLACK * in_common, member_size) / members.protein_size[member]
    query_share, member_share = total(of_query, own), np.minimum(total(of_member, theirs), 1)
    scores = _BITS * in_common * np.exp(-_FADING * distance)
    bits = np.minimum(total(scores, own), total(scores, theirs))

    place, species = (numbered(these[domain], members.species_ids[member]) for these in (stretch, protein))
    is_likely = confidence >= LIKELY
    is_part = is_likely & (member_share >= WHOLE)[pair]
    parts = np.bincount(species[np.unique(place, return_index=True)[1]], _most(place, of_query * is_part))
    np.maximum.at(claims.bits, members.part[member], bits[pair].astype(np.float32))
    takes = is_likely & (query_share >= WHOLE)[pair]
    np.maximum.at(claims.taken, member[takes], of_member[takes].astype(np.float32))
    np.maximum.at(
        claims.takers, members.protein[member[takes]], np.outer(pairs.genes[domain[takes]], [1.0, -1])
    )

    kinds = numbered(protein, pairs.family_ids)
    is_repeat, is_behind = (np.bincount(kinds)[kinds] >= _REPEATS)[domain], np.zeros(len(pair), np.bool_)
    is_again = (np.diff(member[own]) == 0) & is_repeat[own[1:]]
    is_behind[own[1:]] = (np.diff(pair[own]) == 0) & ((np.diff(members.start[member[own]]) < 0) | is_again)
    counted, starts = weight >= 0.5, members.start[member]
    limits = -pairs.starts[domain], pairs.ends[domain], -starts, starts + member_size - 1
    is_foreign = (_most(protein, pairs.strengths * pairs.is_foreign) >= _most(protein, pairs.strengths))[
        protein
    ]
    measures = (
        confidence[best],
        np.where(is_foreign[domain[best]], _most(pair, confidence * pairs.is_foreign[domain]), 100),
        total(of_query * distance, own) / query_share,
        bits,
        _most(pair, _most(place, bits[pair])[place]),
        query_share,
        member_share,
        parts[species[best]],
        pairs.protein_lengths[domain[best]],
        total(of_query * is_behind, own) / query_share,
        total(of_query * is_repeat, own) / query_share,
    )
    return Matches._make(
        (
            protein[domain[best]].astype(np.int32),
            member[best].astype(np.int32),
            numbered(pairs.genes[domain[best]], members.gene[member[best]]),
            *(values.astype(np.float32) for values in measures),
            np.abs([_most(pair[counted], limit[counted]) for limit in limits]).astype(np.int32).T,
        )
    )


def _stretches(pairs: DomainPairs) -> tuple[Indices, Floats]:
    """Each domain's stretch, and that one's share of its protein, by their best bit scores."""
    protein = np.cumsum(np.diff(pairs.protein_ids, prepend=-1) != 0) - 1
    starts, ends = (protein << 32 | places for places in (pairs.starts, pairs.ends))
    sizes, overlaps = ends - starts + 1, np.maximum.accumulate(ends)[:-1] - starts[1:] + 1
    is_new = np.append(True, 2 * overlaps < np.minimum(sizes[:-1], sizes[1:]))
    stretch = is_new.cumsum() - 1
    strengths = _most(stretch, np.maximum(pairs.strengths, 1))
    return stretch, strengths[stretch] / np.bincount(protein[is_new], strengths)[protein]


def _most(groups: NDArray[np.integer], values: NDArray[np.number]) -> Floats:
    most = np.full(groups.max(initial=-1) + 1, -np.inf)
    np.maximum.at(most, groups, values.astype(np.float64))
    return most


def _firsts(pair: Indices, other: Indices) -> Indices:
    return np.unique(pair << 32 | other, return_index=True)[1]


def numbered(these: NDArray[np.integer], those: NDArray[np.integer]) -> Ints:
    """A number for each distinct pair of values."""
    return np.unique(these.astype(np.int64) << 32 | those, return_inverse=True)[1].astype(np.int32)
