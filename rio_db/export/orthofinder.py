"""A comparison in the layouts of OrthoFinder's tables, which CAFE and many scripts read."""

import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import TextIO

from rio_db.export.parts import file_name, joined
from rio_db.formats.table import write_tsv
from rio_db.store.reading.compared_exports import ComparedName, RelatedGene

Groups = Iterable[tuple[str, list[ComparedName]]]


def write_orthogroups(out: TextIO, runs: Sequence[str], groups: Groups) -> None:
    rows = ([name, *map(_cell, _by_run(genes, len(runs)))] for name, genes in groups)
    write_tsv(out, ["Orthogroup", *runs], rows)


def write_gene_counts(out: TextIO, runs: Sequence[str], groups: Groups) -> None:
    rows = ([name, *map(len, _by_run(genes, len(runs))), len(genes)] for name, genes in groups)
    write_tsv(out, ["Orthogroup", *runs, "Total"], rows)


def orthologue_files(runs: Sequence[str], related: Iterable[RelatedGene]) -> Iterator[tuple[str, str]]:
    """A table for each two runs. Each gene on the left of a row is an ortholog of each on the right."""
    by_run = groupby(related, lambda own: own.gene.run)
    upcoming = next(by_run, None)
    for number, run in enumerate(runs):
        rows: list[dict[tuple[str, str], list[ComparedName]]] = [defaultdict(list) for _ in runs]
        if upcoming and upcoming[0] == number:
            for own in upcoming[1]:
                for other, partners in groupby((p.gene for p in own.partners), lambda gene: gene.run):
                    rows[other][own.orthogroup or "", _cell(partners)].append(own.gene)
            upcoming = next(by_run, None)
        for other_run, found in zip(runs, rows, strict=True):
            if other_run != run:
                table = [(group, _cell(genes), partners) for (group, partners), genes in found.items()]
                write_tsv(out := io.StringIO(), ["Orthogroup", run, other_run], sorted(table))
                yield (
                    f"Orthologues_{file_name(run)}/{file_name(run)}__v__{file_name(other_run)}.tsv",
                    out.getvalue(),
                )


def _by_run(genes: Iterable[ComparedName], count: int) -> list[list[ComparedName]]:
    found: list[list[ComparedName]] = [[] for _ in range(count)]
    for gene in genes:
        found[gene.run].append(gene)
    return found


def _cell(genes: Iterable[ComparedName]) -> str:
    return joined((gene.name for gene in genes), ", ")
