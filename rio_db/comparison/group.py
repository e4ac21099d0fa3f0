"""The jobs that search the proteomes against each other, and that join their genes into families."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement

import numpy as np
from sqlalchemy import Connection

from rio_db.homology import search as searching
from rio_db.homology.clustering import Genes, cluster, renumbered
from rio_db.homology.search import MATCH, RESIDUES_A_SEARCH, Matches
from rio_db.jobs import Session, Write, blocks
from rio_db.phylo.compiled import Indices
from rio_db.store.comparisons import comparisons, gene_families, searches
from rio_db.store.queue import queue
from rio_db.store.queue.queue import Job

_SECONDS_A_SEARCH = 0.3
_SECONDS_A_PAIR = 2.5e-12  # of a query's residue and a target's
_SECONDS_A_FAMILY = 0.001
_SECONDS_A_CELL = 3e-8  # of a gene's residue and a column, to align them and grow their trees
_SECONDS_A_JOB = 2.0


def search_jobs(connection: Connection, comparison_id: int, run_ids: Sequence[int]) -> Iterator[Job]:
    """Those not yet done. Each two proteomes are searched in one direction only, that of their names."""
    done, lengths = searches.among(connection, run_ids), {i: searches.lengths(connection, i) for i in run_ids}
    for query, target in combinations_with_replacement(run_ids, 2):
        job = Job("search", None, 0, comparison_id=comparison_id, run_ids=[query, target])
        for first, end, residues in blocks(lengths[query], RESIDUES_A_SEARCH):
            if (query, target, first) not in done:
                cost = _SECONDS_A_SEARCH + _SECONDS_A_PAIR * residues * sum(lengths[target])
                share = 1 / 2 if query == target else 1
                yield replace(job, cost=share * cost, first=first, end=end)


def search(session: Session, jobs: Sequence[Job]) -> Write:
    [job] = jobs
    query, target = job.run_ids or []
    with session.transaction() as connection:
        if (key := (query, target, job.first)) in searches.among(connection, [query, target]):
            return lambda connection: None
        queries = searches.sequences(connection, query, job.first, job.end - job.first)
        targets = searches.sequences(connection, target)
    matches = searching.search(queries, targets, job.first, within=query == target)
    return partial(searches.add, search=key, matches=matches.tobytes())


def group(session: Session, jobs: Sequence[Job]) -> Write:
    comparison_id = jobs[0].comparison_id or 0
    with session.transaction() as connection:
        if not (compared := comparisons.proteomes(connection, comparison_id)):
            return lambda connection: None
        ids = np.concatenate([searches.protein_ids(connection, run_id) for run_id in compared.run_ids])
        genes = Genes.of([searches.lengths(connection, run_id) for run_id in compared.run_ids])

    def all_matches() -> Iterator[Matches]:
        for query, target in combinations_with_replacement(range(len(compared.run_ids)), 2):
            with session.transaction() as connection:
                stored = searches.matches(connection, compared.run_ids[query], compared.run_ids[target])
            yield renumbered(np.frombuffer(stored, MATCH), genes, query, target)

    families, best = cluster(genes, all_matches)
    relating = [
        Job("relate", None, cost, first=first, end=end, comparison_id=comparison_id)
        for first, end, cost in blocks([_cost(family, genes) for family in families], _SECONDS_A_JOB)
    ]

    def write(connection: Connection) -> None:
        gene_families.add(connection, comparison_id, ((ids[own].tolist(), best[own]) for own in families))
        queue.add(connection, [*relating, Job("number", None, 1, comparison_id=comparison_id)])

    return write


def _cost(family: Indices, genes: Genes) -> float:
    needs_trees = 1 < len(np.unique(genes.proteome[family])) < len(family)
    cells = float(genes.lengths[family].sum()) * float(genes.lengths[family].max())
    return _SECONDS_A_FAMILY + needs_trees * _SECONDS_A_CELL * cells
