"""A user's choice of how genes are known, and the isoform that stands for each gene of a proteome."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rio_db.errors import RioError
from rio_db.formats.gene_clues import NamedSequence
from rio_db.formats.gene_map import read_gene_map
from rio_db.formats.genes import FoundGenes, find_genes
from rio_db.formats.names import is_swissprot, without_range
from rio_db.formats.proteome import Protein, Proteome
from rio_db.formats.text import Source

log = logging.getLogger(__name__)


class GeneFinder:
    """Records that a gene map lists none of are told by their headers, as if there were no map."""

    def __init__(self, gene_map: Source | None = None, isoforms: bool = True) -> None:
        if gene_map and not isoforms:
            raise RioError("Give either --gene-map or --no-isoforms, not both.")
        self._map, self._isoforms = read_gene_map(gene_map) if gene_map else None, isoforms
        self._is_used, self._unlisted = False, ""

    def find(self, records: Sequence[NamedSequence]) -> FoundGenes:
        """The records are of one species."""
        if not self._isoforms:
            return FoundGenes([None] * len(records), None)
        if self._map and any(self._map.get(without_range(record.name)) for record in records):
            self._is_used = True
            return find_genes(records, self._map.get)
        self._unlisted = self._unlisted or records[0].name
        return find_genes(records)

    def require_map_used(self) -> None:
        if self._map and self._unlisted and not self._is_used:
            raise self._map.mismatch(self._unlisted)

    def with_genes(self, proteome: Proteome) -> Proteome:
        found, proteins = self.find(proteome.proteins), list(proteome.proteins)
        by_gene = defaultdict(list)
        for position, gene in enumerate(found.ids):
            if gene:
                by_gene[gene].append(position)
        for gene, positions in by_gene.items():
            primary = min(positions, key=lambda position: _precedence(proteins[position]))
            for position in positions:
                other = None if position == primary else primary
                proteins[position] = replace(proteins[position], gene_id=gene, primary=other)
        return Proteome(proteins, proteome.set_aside, found.rule)


def _precedence(protein: Protein) -> tuple[bool, bool, int, str]:
    """UniProt's canonical sequence, or else the longest."""
    is_variant = protein.description.startswith("Isoform ")
    return (
        is_variant,
        not is_swissprot(protein.name),
        protein.sequence.count("-") - len(protein.sequence),
        protein.name,
    )
