"""Loading families: the paper's "aln" and "hmm"."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from tempfile import TemporaryFile

from rio_db.errors import InputError, RioError
from rio_db.formats.families.alignment import Alignment, SpeciesOf
from rio_db.formats.families.clans import read_clans
from rio_db.formats.families.reader import read_alignments
from rio_db.formats.names import parse_header, species_code_of
from rio_db.formats.species.species_map import read_species_map
from rio_db.formats.text import Source, name_of
from rio_db.library.loader import Loader, Settings, spool_models
from rio_db.results import FamilyLoad, Progress, SetAside
from rio_db.species.taxonomy import Taxonomy
from rio_db.store.connection import Store

log = logging.getLogger(__name__)


def load_families(
    store: Store,
    sources: Iterable[Source],
    settings: Settings,
    *,
    hmm: Source | None,
    clans: Source | None,
    species_map: Source | None,
    replace_all: bool,
    progress: Callable[[Progress], None],
) -> FamilyLoad:
    kinships = read_clans(clans) if clans else []
    with TemporaryFile() as spool:
        models = spool_models(hmm, spool, progress) if hmm else []
        with store.begin() as connection:
            loader = Loader(connection, models, settings)
            species_of = _species_finder(Taxonomy(connection, loader.tree), species_map)
            for source in sources:
                for alignment in _sound_alignments(source, species_of, loader):
                    loader.add(alignment)
                    progress(Progress("load", len(loader.loaded)))
            return loader.finish(hmm, kinships, replace_all)


def _sound_alignments(source: Source, species_of: SpeciesOf, loader: Loader) -> Iterator[Alignment]:
    """The sound families of a file or a folder. The rest are set aside, unless there is nothing else."""
    faults, sound = [], False
    for alignment in read_alignments(source, species_of):
        loader.files.add(alignment.file)
        if isinstance(alignment, InputError):
            faults.append(alignment)
        else:
            sound = True
            yield alignment
    if not sound:
        raise (
            faults[0] if faults else InputError(name_of(source), "it holds no alignments. Check the path.")
        )
    loader.set_aside += [SetAside(fault.file, fault.line, "", fault.problem) for fault in faults]


def _species_finder(taxonomy: Taxonomy, species_map: Source | None) -> SpeciesOf:
    """A row's species is the table's for its name, or else that of its name's code, or of its header."""
    by_code = taxonomy.species_by_code()
    table = read_species_map(species_map) if species_map else None

    @cache
    def by_label(label: str | None) -> int | None:
        with suppress(RioError):  # a label that fits several species fits none
            if label and (node := taxonomy.find(label)) and node.code:
                return node.id
        return None

    for label in sorted(set(table.names.values())) if table else ():
        if by_label(label) is None:
            hint = taxonomy.tree.suggest(label)
            log.warning(
                "%s: %r is no one species of the tree, so its rows are left out.%s",
                name_of(species_map or ""),
                label,
                hint,
            )

    def species_of(name: str, description: str) -> int | None:
        if table and (label := table.get(name)):
            return by_label(label)
        if (species := by_code.get(species_code_of(name))) or not description:
            return species
        header = parse_header(description)
        return by_label(header.taxid) or by_label(header.organism)

    return species_of
