"""The members that are a query's own gene. They stay out of its trees, or it would be its own paralog."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from rio_db.formats.names import is_reviewed, is_swissprot
from rio_db.homology.own_rows import OwnRows
from rio_db.store.runs.domains import OwnMember, Query


def with_all_twins(queries: Sequence[Query], members: Sequence[OwnMember]) -> list[Query]:
    """Each of one family's queries gains its nearly identical twin, and those of its gene's isoforms."""
    by_position, by_gene = {member.position: member for member in members}, defaultdict(list)
    for member in members:
        by_gene[member.gene].append(member.position)
    found: dict[int, set[str]] = defaultdict(set)
    for query in queries:
        found[query.gene].update(by_position[twin].gene for twin in query.twins)
    if members and (lacking := [query for query in queries if not found[query.gene]]):
        find = cache(OwnRows([member.residues for member in members]).find)
        for query in lacking:
            if (place := find(query.residues)) is not None and not _are_two_entries(query, members[place]):
                found[query.gene].add(members[place].gene)
    return [replace(q, twins=[twin for gene in found[q.gene] for twin in by_gene[gene]]) for q in queries]


def _are_two_entries(query: Query, member: OwnMember) -> bool:
    """Swiss-Prot has one entry for each gene."""
    return is_swissprot(query.protein) and member.accession is not None and is_reviewed(member.entry)
