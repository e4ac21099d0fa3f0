"""Storing a proteome, unless it is stored already. It takes no lock, so no other command waits for it."""

import hashlib
import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection

from rio_db.formats.isoforms import GeneFinder
from rio_db.formats.proteome import Proteome, read_proteome, require_distinct_stems
from rio_db.formats.text import Source, name_of, stem_of
from rio_db.plurals import plural
from rio_db.results import SetAside
from rio_db.species.placement import Headers
from rio_db.store import proteomes

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class StoredProteome:
    """All that is still needed of a file, so that hundreds of them fit in memory."""

    id: int
    file: str
    stem: str
    checksum: str  # of the proteins' names and sequences
    genes_checksum: str  # of which of them are isoforms
    genes: int
    gene_rule: str | None
    headers: Headers
    set_aside: list[SetAside]

    def report_genes(self) -> None:
        if self.gene_rule:
            log.warning(
                "%s: its %s proteins are of %s, by %s. --gene-map or --no-isoforms overrules that.",
                self.file, f"{self.headers.count:,}", plural(self.genes, "gene"), self.gene_rule,
            )  # fmt: skip


def store_files(connection: Connection, files: Sequence[Source], genes: GeneFinder) -> list[StoredProteome]:
    """One at a time."""
    require_distinct_stems(files)
    stored = [store(connection, file, genes.with_genes(read_proteome(file))) for file in files]
    genes.require_map_used()
    return stored


def store(connection: Connection, file: Source, proteome: Proteome) -> StoredProteome:
    proteins, named, whole = proteome.proteins, hashlib.sha256(), hashlib.sha256()
    for p in proteins:
        named.update(f">{p.name}\n{p.sequence}\n".encode())
        whole.update(f"{p.description}\n{p.gene_id or ''}\n{p.primary}\n".encode())
    whole.update(named.digest())
    return StoredProteome(
        proteomes.find(connection, whole.digest()) or proteomes.add(connection, whole.digest(), proteins),
        name_of(file),
        stem_of(file),
        named.hexdigest(),
        hashlib.sha256(json.dumps([protein.primary for protein in proteins]).encode()).hexdigest(),
        sum(protein.primary is None for protein in proteins),
        proteome.gene_rule,
        Headers.of(proteins),
        proteome.set_aside,
    )
