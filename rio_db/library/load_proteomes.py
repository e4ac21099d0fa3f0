"""Making a library from reference proteomes.

Their domains become the members of the given models. The proteins that are left form whole-protein families.
Those are all of one clan, so that a query goes only into the one that it matches best.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations_with_replacement
from tempfile import TemporaryFile
from typing import TypeVar

import numpy as np

from rio_db import limits
from rio_db.errors import RioError
from rio_db.formats.annotations.reader import from_header
from rio_db.formats.families import hmm as hmm_format
from rio_db.formats.families.alignment import Alignment, Row
from rio_db.formats.families.clans import Kinship, read_clans
from rio_db.formats.isoforms import GeneFinder, report_genes
from rio_db.formats.names import entry_of, is_reviewed, parse_header
from rio_db.formats.proteome import proteome_files, read_proteome, require_distinct_stems
from rio_db.formats.text import Source, name_of, stem_of
from rio_db.homology import profiles
from rio_db.homology.aligning import align
from rio_db.homology.clustering import Genes, cluster, renumbered
from rio_db.homology.domains import Targets
from rio_db.homology.search import RESIDUES_A_SEARCH, Matches, search
from rio_db.homology.settling import Settled, settle
from rio_db.jobs import blocks
from rio_db.library.load_annotations import add_entries
from rio_db.library.loader import GivenProfile, Loader, Settings, spool_models
from rio_db.results import Progress, ProteomeLoad, SetAside
from rio_db.species.guessing import guess_species
from rio_db.store.connection import Store
from rio_db.store.library import families
from rio_db.store.library.loading import loading
from rio_db.store.runs.domains import ScanHit

Item = TypeVar("Item")
Result = TypeVar("Result")

CLAN = "whole proteins"

_FEWEST = 2  # a proteome is a species' whole gene set, so few members are no sign of missing ones
_ROOM = 20  # characters of a name, for its range


@dataclass(frozen=True, slots=True)
class _Protein:
    name: str
    description: str
    sequence: str  # without gap signs
    species_id: int
    file: str


@dataclass(frozen=True)
class _Threads:
    """HMMER, FAMSA and MMseqs2 all let other threads run."""

    count: int
    progress: Callable[[Progress], None]

    def map(self, stage: str, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        pool = ThreadPoolExecutor(self.count)
        try:
            for done, result in enumerate(pool.map(function, items), 1):
                self.progress(Progress(stage, done, len(items), done / len(items)))
                yield result
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def load_proteomes(
    store: Store,
    sources: Iterable[Source],
    settings: Settings,
    *,
    hmm: Source | None,
    clans: Source | None,
    replace_all: bool,
    threads: int,
    progress: Callable[[Progress], None],
) -> ProteomeLoad:
    kinships, pool = read_clans(clans) if clans else [], _Threads(threads, progress)
    files = sorted((file for source in sources for file in proteome_files(source)), key=stem_of)
    with TemporaryFile() as spool, loading(store) as connection:
        models = spool_models(hmm, spool, progress) if hmm else []
        proteins, set_aside = _read(store, files, settings.genes)
        domains = _domains(models, kinships, proteins, pool)
        covered = {domain.hit.protein_id for _, found in domains for domain in found}
        relatives = _relatives([p for number, p in enumerate(proteins) if number not in covered], pool)
        if not domains and not relatives:
            raise RioError("None of these proteins has a relative among the others. Give more proteomes.")

        settings = replace(settings, fewest=_FEWEST, genes=GeneFinder(isoforms=False))
        with Loader(connection, models, settings) as loader:
            loader.files |= set(map(name_of, files))
            loader.set_aside += set_aside
            for family in pool.map("align domains", partial(_domain_family, proteins), domains):
                loader.add(*family)
            for alignment, model in pool.map("align proteins", _whole_family, relatives):
                loader.add(alignment, model)
                kinships.append(Kinship("", alignment.name, CLAN))
            loaded = loader.finish(hmm, kinships, replace_all)
            outdated = families.retire_all_but(connection, loader.ids, CLAN)
            add_entries(connection, (from_header(p.name, p.description) for p in proteins))
    loaded = replace(loaded, retired=loaded.retired + outdated, in_clans=loaded.in_clans - len(relatives))
    return ProteomeLoad(len(proteins), len(covered), sum(map(len, relatives)), loaded)


def _read(store: Store, files: Sequence[Source], genes: GeneFinder) -> tuple[list[_Protein], list[SetAside]]:
    """Each gene's primary isoform. A name that stands in several proteomes gets its file's in front."""
    require_distinct_stems(files)
    proteomes = [genes.with_genes(read_proteome(file)) for file in files]
    genes.require_map_used()
    uses = Counter(protein.name for proteome in proteomes for protein in proteome.proteins)
    proteins = []
    with store.begin() as connection:
        for file, proteome in zip(files, proteomes, strict=True):
            stem, path = stem_of(file), name_of(file)
            leaf = guess_species(connection, proteome.proteins, file)
            report_genes(path, proteome)
            for p in (protein for protein in proteome.proteins if protein.primary is None):
                name = (p.name if uses[p.name] == 1 else f"{stem}:{p.name}")[: limits.NAME_LENGTH - _ROOM]
                proteins.append(_Protein(name, p.description, p.sequence.replace("-", ""), leaf.id, path))
    return proteins, [record for proteome in proteomes for record in proteome.set_aside]


def _domains(
    models: Sequence[GivenProfile], kinships: Sequence[Kinship], proteins: Sequence[_Protein], pool: _Threads
) -> list[tuple[GivenProfile, list[Settled]]]:
    """The models that have enough hits to make a family, once those of a clan have competed."""
    if not models:
        return []
    targets = Targets([(number, protein.sequence) for number, protein in enumerate(proteins)])

    def find(number: int) -> list[ScanHit]:
        return targets.search(hmm_format.from_bytes(models[number].read()), number)

    by_protein, by_model = defaultdict(list), defaultdict(list)
    for hits in pool.map("find domains", find, range(len(models))):
        for hit in hits:
            by_protein[hit.protein_id].append(hit)
    known = {key: kinship for kinship in kinships for key in (kinship.name, kinship.accession) if key}
    library = {
        number: known.get((m.accession or "").partition(".")[0])
        or known.get(m.name, Kinship("", m.name, None))
        for number, m in enumerate(models)
    }
    for _, hits in sorted(by_protein.items()):
        for domain in settle(hits, library):
            by_model[domain.hit.family_id].append(domain)
    return [(models[number], found) for number, found in sorted(by_model.items()) if len(found) >= _FEWEST]


def _domain_family(
    proteins: Sequence[_Protein], found: tuple[GivenProfile, list[Settled]]
) -> tuple[Alignment, GivenProfile]:
    model, domains = found
    hits = [domain.hit for domain in domains]
    owners = [proteins[hit.protein_id] for hit in hits]
    residues = [domain.residues(owner.sequence) for owner, domain in zip(owners, domains, strict=True)]
    texts = profiles.align_together(hmm_format.from_bytes(model.read()), residues)
    rows = [
        Row(f"{owner.name}/{hit.start}-{hit.end}", None, owner.species_id, text, None)
        for owner, hit, text in zip(owners, hits, texts, strict=True)
    ]
    return Alignment(owners[0].file, 1, model.name, rows, 0, model.accession, model.description), model


def _relatives(proteins: Sequence[_Protein], pool: _Threads) -> list[list[_Protein]]:
    """Those that are in a family, family by family."""
    by_file = defaultdict(list)
    for protein in proteins:
        by_file[protein.file].append(protein.sequence)
    if not (proteomes := list(by_file.values())):
        return []
    lengths = [list(map(len, sequences)) for sequences in proteomes]
    genes = Genes.of(lengths)
    searches = [
        (query, target, first, end)
        for query, target in combinations_with_replacement(range(len(proteomes)), 2)
        for first, end, _ in blocks(lengths[query], RESIDUES_A_SEARCH)
    ]

    def run(asked: tuple[int, int, int, int]) -> Matches:
        query, target, first, end = asked
        matches = search(proteomes[query][first:end], proteomes[target], first, within=query == target)
        return renumbered(matches, genes, query, target)

    found = list(pool.map("search", run, searches))
    return [[proteins[gene] for gene in family] for family in cluster(genes, lambda: found).families]


def _whole_family(proteins: Sequence[_Protein]) -> tuple[Alignment, GivenProfile]:
    """It is named after a member, if possible a reviewed one, or else one with a description."""
    texts = align([protein.sequence for protein in proteins])
    filled = np.array([np.frombuffer(text.encode(), np.uint8) != ord("-") for text in texts]).sum(axis=0)
    match = filled >= min(len(texts) / 2, filled.max())
    match &= match.cumsum() <= limits.MATCH_COLUMNS
    profile = hmm_format.to_bytes(profiles.build(texts, match, None))
    namesake = min(proteins, key=lambda p: (not is_reviewed(p.name), not p.description))
    name, description = (
        f"{entry_of(namesake.name)}-like",
        parse_header(namesake.description).description or None,
    )
    rows = [
        Row(f"{protein.name}/1-{len(text) - text.count('-')}", None, protein.species_id, text, None)
        for protein, text in zip(proteins, texts, strict=True)
    ]
    reference = "".join(".x"[is_match] for is_match in match.tolist())
    alignment = Alignment(namesake.file, 1, name, rows, 0, description=description, reference=reference)
    return alignment, GivenProfile(name, None, description, int(match.sum()), lambda: profile)
