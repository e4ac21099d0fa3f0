"""From pairs of domains to pairs of whole proteins. docs/confidence.md explains each term."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rio_db.inference.models import Terms, excess, log_odds, percent
from rio_db.inference.relations import LEAST, relation
from rio_db.phylo.compiled import Bools, Indices, Ints
from rio_db.results import LIKELY, SURE
from rio_db.store.runs.summaries import DomainPairs, Members, ProteinPairs

Singles = NDArray[np.float32]

_CEILING = 150  # times the share, so that two with under a third in common are never likely orthologs


class Candidates(NamedTuple):
    """Pairs of a query protein and a library protein, for a block of a run's genes."""

    protein_ids: NDArray[np.int64]  # those with an analysed domain, ascending
    query: Ints  # (pairs,) a place in the above
    member: Ints  # the place in `Members` of the library protein's best domain
    genes: Ints  # a number for the pair of genes, which their isoforms' pairs share
    best: Singles  # that domain's confidence
    share: Singles  # of the query's bit scores or of the other's residues, whichever is less
    distance: Singles  # the mean over the query's domains, weighed in the same way


def candidates(pairs: DomainPairs, members: Members) -> Candidates:
    """Each domain, on either side, counts once for a pair of proteins, with its best partner.

    It weighs its share of its protein, times that partner's confidence beside the best of all.
    """
    protein_ids, protein = np.unique(pairs.protein_ids, return_inverse=True)
    keys = protein[pairs.domain] << 32 | members.protein[pairs.member]
    order = np.lexsort((pairs.domain, pairs.member, pairs.distance, -pairs.confidence, keys))
    domain, member, confidence = pairs.domain[order], pairs.member[order], pairs.confidence[order]
    _, best, pair = np.unique(keys[order], return_index=True, return_inverse=True)
    weight = confidence / confidence[best][pair]
    strengths = np.maximum(pairs.strengths, 1)
    own = _firsts(pair, domain)
    bits = (weight * (strengths / np.bincount(protein, strengths)[protein])[domain])[own]
    theirs = _firsts(pair, member)
    query_share = np.bincount(pair[own], bits)
    member_share = np.bincount(pair[theirs], (weight * members.share[member])[theirs])
    return Candidates(
        protein_ids,
        protein[domain[best]].astype(np.int32),
        member[best].astype(np.int32),
        _numbered(pairs.genes[domain[best]], members.gene[member[best]]),
        confidence[best],
        np.minimum(query_share, member_share).astype(np.float32),
        (np.bincount(pair[own], bits * pairs.distance[order][own]) / query_share).astype(np.float32),
    )


def _firsts(pair: Indices, other: Indices) -> Indices:
    return np.unique(pair << 32 | other, return_index=True)[1]


def _numbered(these: NDArray[np.integer], those: Ints) -> Ints:
    return np.unique(these.astype(np.int64) << 32 | those, return_inverse=True)[1].astype(np.int32)


def _one_of_each(groups: Ints, chosen: Bools) -> Indices:
    """The first that is chosen, in each group that has one."""
    places = np.flatnonzero(chosen)
    return places[np.unique(groups[places], return_index=True)[1]]


def evidence(blocks: Sequence[Candidates], members: Members) -> Iterator[Terms]:
    """For each of a run's blocks."""
    nearest = np.full(len(members.ids), np.inf, np.float32)
    for found in blocks:
        np.minimum.at(nearest, members.gene[found.member], found.distance)
    for found in blocks:
        of_genes = np.full(len(found.genes), np.inf, np.float32)
        np.minimum.at(of_genes, found.genes, found.distance)
        yield {
            "best_domain": log_odds(found.best / 100),
            "whole_protein": log_odds(np.minimum(found.share, 1) * found.best / 100),
            "beyond_other_query": excess(of_genes[found.genes], nearest[members.gene[found.member]]),
        }


def protein_pairs(domain_pairs: Iterable[DomainPairs], members: Members) -> Iterator[ProteinPairs]:
    """A pair rests on the whole run, so all are pooled first. They are put in order as they are taken."""
    blocks = [candidates(pairs, members) for pairs in domain_pairs]
    confidences, likely_queries = [], np.zeros(len(members.ids), np.int32)
    for found, terms in zip(blocks, evidence(blocks, members), strict=True):
        confidence = np.minimum(percent("protein", terms), np.floor(_CEILING * found.share))
        np.add.at(
            likely_queries, members.gene[found.member[_one_of_each(found.genes, confidence >= LIKELY)]], 1
        )
        confidences.append(confidence.astype(np.float32))
    return (_related(*block, members, likely_queries) for block in zip(blocks, confidences, strict=True))


def _related(found: Candidates, confidence: Singles, members: Members, likely_queries: Ints) -> ProteinPairs:
    """`likely_queries` counts the run's genes that are likely orthologs of each of the library's."""
    kept = np.flatnonzero(confidence >= LEAST)
    kept = kept[np.lexsort((found.distance[kept], -np.minimum(confidence[kept], SURE), found.query[kept]))]
    query, member, likely = found.query[kept], found.member[kept], confidence[kept] >= LIKELY
    group, same_gene = _numbered(query, members.species_ids[member]), _numbered(query, members.gene[member])
    likely_genes = np.bincount(group[_one_of_each(same_gene, likely)], minlength=len(group))
    other_members = likely_genes[group] - np.isin(same_gene, same_gene[likely])
    pair = found.genes[kept]
    other_queries = likely_queries[members.gene[member]] - np.isin(pair, pair[likely])
    return ProteinPairs(
        found.protein_ids,
        query.searchsorted(np.arange(len(found.protein_ids) + 1)),
        members.ids[member],
        confidence[kept],
        found.distance[kept].round(4),
        relation(other_members, other_queries),
    )
