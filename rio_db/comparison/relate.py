"""The jobs that find the orthologs and the groups in some gene families, and that number all the groups."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from rio_db.comparison.evidence import evidence
from rio_db.comparison.outgroups import Outgroups, Verdict, main_domains
from rio_db.jobs import Session, Write
from rio_db.orthology.pooling import LEAST
from rio_db.phylo.compiled import Bools, Floats, Indices, Ints
from rio_db.phylo.graphs import components
from rio_db.results import LIKELY
from rio_db.store.comparisons import comparisons, gene_families
from rio_db.store.comparisons.comparisons import Proteomes
from rio_db.store.comparisons.gene_families import ComparedProtein, GeneFamily, SingleDomain
from rio_db.store.queue.queue import Job


def relate(session: Session, jobs: Sequence[Job]) -> Write:
    [job] = jobs
    comparison_id = job.comparison_id or 0
    with session.transaction() as connection:
        if not (compared := comparisons.proteomes(connection, comparison_id)):
            return lambda connection: None
        families = gene_families.read(connection, comparison_id, job.first, job.end)
        domains = gene_families.single_domains(connection, [i for f in families for i in f.protein_ids])
    proteins: list[ComparedProtein] = []
    for family in families:
        found = evidence(family, compared)
        confidence = found.confidences(ask_library(session, family, domains, compared))
        proteins += _proteins(family, confidence, found.distances)
    return partial(gene_families.add_proteins, comparison_id=comparison_id, proteins=proteins)


def number(session: Session, jobs: Sequence[Job]) -> Write:
    return partial(gene_families.number_groups, comparison_id=jobs[0].comparison_id or 0)


def ask_library(
    session: Session, family: GeneFamily, domains: Sequence[SingleDomain], compared: Proteomes
) -> Verdict | None:
    if not (own := main_domains(family, domains)):
        return None
    key = own[0].family_id, compared.species_ids
    with session.transaction() as connection:
        outgroups = session.keep("large", key, partial(Outgroups, connection, *key))
    return outgroups.verdict(family, own)


def _proteins(family: GeneFamily, confidence: Floats, distances: Floats) -> Iterator[ComparedProtein]:
    ids, likely = np.array(family.protein_ids), confidence >= LIKELY
    groups = orthogroups(likely, family.proteome, distances)
    leaders = {gene: family.protein_ids[group[0]] for group in groups for gene in group.tolist()}
    kinds = relations(likely, family.proteome)
    for gene, protein_id in enumerate(family.protein_ids):
        others = np.flatnonzero(confidence[gene] >= LEAST)
        own = ids[others].tolist(), confidence[gene, others].tolist(), kinds[gene, others].tolist()
        yield ComparedProtein(protein_id, family.number, leaders.get(gene), *own)


def relations(likely: Bools, proteome: Ints) -> Indices:
    """1:1, 1:n, n:1 or n:m, counted from 1, by the pair itself and those that are likely."""
    counts = np.column_stack(
        [likely[:, proteome == number].sum(axis=1) for number in range(proteome.max() + 1)]
    )
    has_others = counts[:, proteome] > likely
    kinds: Indices = 1 + has_others + 2 * has_others.T
    return kinds


def orthogroups(likely: Bools, proteome: Ints, distances: Floats) -> list[Indices]:
    """Genes that likely orthologs link, with their recent copies.

    A gene with no ortholog follows its nearest, if that is of its own proteome, and either has no ortholog or
    has one that is farther off. So no two groups are ever joined by it.
    """
    genes, has_ortholog = np.arange(len(proteome)), likely.any(axis=1)
    nearest = np.where(genes[:, None] == genes, np.inf, distances).argmin(axis=1)
    reach = np.where(has_ortholog, (distances * likely).max(axis=1), np.inf)
    follows = ~has_ortholog & (proteome[nearest] == proteome) & (distances[genes, nearest] <= reach[nearest])
    linked = likely.copy()
    linked[genes[follows], nearest[follows]] = linked[nearest[follows], genes[follows]] = True
    return [group for group in components(linked) if len(group) > 1]
