"""The jobs that measure the proteomes' distances, find each family's orthologs, and number the groups."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from sqlalchemy import Connection

from rio_db.comparison.family_rows import FamilyRows
from rio_db.comparison.outgroups import Outgroups, main_domains
from rio_db.homology.aligning import aligned
from rio_db.homology.cascade import METHOD
from rio_db.homology.reuse import Artifacts
from rio_db.inference.gene_pairs import AlignedGenes, Lineages, Verdict, evidence, typical_distances
from rio_db.inference.pieces import Pieces
from rio_db.jobs import Connect, Session, Write, write_nothing
from rio_db.phylo.compiled import Floats
from rio_db.store.comparisons import comparisons, orthologs
from rio_db.store.comparisons.comparisons import Proteomes
from rio_db.store.comparisons.orthologs import ComparedProtein, PartPair, SingleDomain
from rio_db.store.homology import artifacts, gene_families
from rio_db.store.homology.artifacts import Artifact
from rio_db.store.homology.gene_families import GeneFamily
from rio_db.store.queue.queue import Job
from rio_db.store.statements import read_one_snapshot

_FAMILIES_MEASURED = 100


def aligned_genes(
    connect: Connect, comparison_id: int, compared: Proteomes, family: GeneFamily
) -> tuple[AlignedGenes, Pieces]:
    """A family whose alignment is not stored is aligned now."""
    pieces = Pieces(
        aligned(Artifacts(connect, comparison_id), family.sequences), compared.places(family.run_ids)
    )
    return AlignedGenes(pieces.rows, pieces.proteome), pieces


def measure(session: Session, jobs: Sequence[Job]) -> Write:
    comparison_id = jobs[0].owner_id
    with session.transaction() as connection:
        if not (compared := comparisons.proteomes(connection, comparison_id)):
            return write_nothing
        numbers = gene_families.most_widespread(connection, comparison_id, _FAMILIES_MEASURED)
        families = gene_families.read(connection, comparison_id, numbers)
    genes = (aligned_genes(session.transaction, comparison_id, compared, family)[0] for family in families)
    distances = typical_distances(genes, len(compared.run_ids)).astype("<f4")
    measured = Artifact("measure", str(METHOD), b"", distances.tobytes())
    return partial(artifacts.add, owner_id=comparison_id, artifacts=[measured])


def lineages(connection: Connection, comparison_id: int, compared: Proteomes) -> Lineages:
    distances = np.frombuffer(b"".join(artifacts.of_stage(connection, comparison_id, "measure")), "<f4")
    leaves, tree = np.array(compared.leaves, np.int32), np.array(compared.species_tree, np.int32)
    return Lineages(leaves, tree, distances.reshape(len(leaves), -1))


def relate(session: Session, jobs: Sequence[Job]) -> Write:
    [job] = jobs
    with session.transaction() as connection:
        read_one_snapshot(connection)
        families = gene_families.read(connection, job.owner_id, range(job.first, job.end))
        if not (families and (compared := comparisons.proteomes(connection, job.owner_id))):
            return write_nothing
        known = lineages(connection, job.owner_id, compared)
        ids = [i for f in families for i in f.protein_ids]
        domains = orthologs.single_domains(connection, ids, compared.family_ids)
    proteins: list[ComparedProtein] = []
    parts: list[PartPair] = []
    for family in families:
        genes, pieces = aligned_genes(session.transaction, job.owner_id, compared, family)
        confidence: Floats = np.zeros(genes.distances.shape)
        if np.ptp(genes.proteome):
            verdict = ask_library(session, family, pieces, domains, compared)
            confidence = evidence(genes, known).confidences(verdict)
        rows = FamilyRows(family, genes, pieces, confidence)
        proteins += rows.proteins()
        parts += rows.part_pairs

    def write(connection: Connection) -> None:
        orthologs.add_proteins(connection, job.owner_id, proteins)
        orthologs.add_part_pairs(connection, job.owner_id, parts)

    return write


def number(session: Session, jobs: Sequence[Job]) -> Write:
    def write(connection: Connection) -> None:
        orthologs.number_groups(connection, jobs[0].owner_id)
        artifacts.remove_stale(connection, jobs[0].owner_id)

    return write


def ask_library(
    session: Session, family: GeneFamily, pieces: Pieces, domains: Sequence[SingleDomain], compared: Proteomes
) -> Verdict | None:
    """For the joined rows. Of a gene in pieces, the first speaks."""
    if not (own := main_domains(family, domains)):
        return None
    key = own[0].family_id, compared.species_ids
    with session.transaction() as connection:
        outgroups = session.keep("large", key, partial(Outgroups, connection, *key))
    firsts = np.unique(pieces.row_of, return_index=True)[1]
    verdict = outgroups.verdict(family, own)
    return verdict and Verdict(*(values[np.ix_(firsts, firsts)] for values in verdict))
