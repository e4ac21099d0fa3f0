"""Loading families: the paper's "aln" and "hmm"."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import cache
from tempfile import TemporaryFile
from typing import IO

from sqlalchemy import Connection

from rio_db import limits
from rio_db.errors import InputError, RioError
from rio_db.formats.families import hmm as hmm_format
from rio_db.formats.families.alignment import Alignment, SpeciesOf
from rio_db.formats.families.clans import read_clans
from rio_db.formats.families.reader import read_alignments
from rio_db.formats.names import parse_header, species_code_of, unversioned
from rio_db.formats.species.species_map import read_species_map
from rio_db.formats.text import Source, name_of
from rio_db.library import profiles
from rio_db.library.checksums import checksums
from rio_db.library.members import Selection, gapped, select_members
from rio_db.library.neighborhoods import add_family
from rio_db.results import FamilyLoad, LoadedFamily, Progress, SetAside
from rio_db.species.taxonomy import Taxonomy
from rio_db.species.tree import SpeciesTree, species_tree
from rio_db.store.connection import Store
from rio_db.store.library import families, matrices
from rio_db.store.library.families import NewFamily, Resampling
from rio_db.store.runs import runs
from rio_db.store.statements import Lock, lock, prefer_indexes, refresh_statistics

log = logging.getLogger(__name__)

NO_ALIGNMENT = "a model without an alignment"


@dataclass(frozen=True)
class Settings:
    resampling: Resampling
    tree_size: int
    max_members: int | None


@dataclass(frozen=True)
class _Model:
    """A given profile. Its bytes wait in a temporary file, since all of Pfam's would fill a gigabyte."""

    name: str
    accession: str | None
    description: str | None
    length: int
    spool: IO[bytes]
    start: int
    size: int

    def read(self) -> bytes:
        self.spool.seek(self.start)
        return self.spool.read(self.size)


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
    """Load in one transaction, so that a load that is refused or killed leaves nothing behind."""
    kinships = read_clans(clans) if clans else []
    with ExitStack() as stack:
        models = list(_spool_models(hmm, stack.enter_context(TemporaryFile()), progress)) if hmm else []
        connection = stack.enter_context(store.begin())
        lock(connection, Lock.LIBRARY)
        prefer_indexes(connection)
        tree = species_tree(connection)
        loader = _Loader(connection, tree, models, settings)
        species_of = _species_finder(Taxonomy(connection, tree), species_map)
        for source in sources:
            for alignment in loader.alignments(source, species_of):
                loader.add(alignment)
                progress(Progress("load", len(loader.loaded)))
        loader.add_unused_models(name_of(hmm or ""), replace_all)
        retired = families.retire_all_but(connection, loader.ids) if replace_all else 0
        in_clans = families.set_clans(connection, kinships)
        runs.forget_set_aside(connection, loader.files)
        runs.add_set_aside(connection, None, loader.set_aside)
        refresh_statistics(connection, "family", "member", "profile", "species_node")
    return FamilyLoad(loader.loaded, loader.set_aside, in_clans, retired)


def _spool_models(source: Source, spool: IO[bytes], progress: Callable[[Progress], None]) -> Iterator[_Model]:
    for count, model in enumerate(hmm_format.read_models(source), 1):
        start, size = spool.tell(), spool.write(hmm_format.to_bytes(model))
        yield _Model(model.name, model.accession, model.description, model.M, spool, start, size)
        progress(Progress("read models", count))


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


class _Loader:
    def __init__(
        self, connection: Connection, tree: SpeciesTree, models: list[_Model], settings: Settings
    ) -> None:
        self._connection, self._tree, self._settings = connection, tree, settings
        self._resampling = settings.resampling
        self._unused = dict.fromkeys(models)
        self._models = {
            key: m for m in models for key in (m.name, m.accession, unversioned(m.accession or "")) if key
        }
        self.loaded: list[LoadedFamily] = []
        self.set_aside: list[SetAside] = []
        self.files: set[str] = set()
        self.ids: set[int] = set()
        self._origins: dict[str, str] = {}  # the file of each name and accession in this load

    def alignments(self, source: Source, species_of: SpeciesOf) -> Iterator[Alignment]:
        """The sound families of a file or a folder. The rest are set aside, unless there is nothing else."""
        faults, sound = [], False
        for alignment in read_alignments(source, species_of):
            self.files.add(alignment.file)
            if isinstance(alignment, InputError):
                faults.append(alignment)
            else:
                sound = True
                yield alignment
        if not sound:
            raise (
                faults[0]
                if faults
                else InputError(name_of(source), "it holds no alignments. Check the path.")
            )
        self.set_aside += [SetAside(fault.file, fault.line, "", fault.problem) for fault in faults]

    def add(self, alignment: Alignment) -> None:
        keys = (
            alignment.accession,
            unversioned(alignment.accession or ""),
            alignment.name,
            unversioned(alignment.name),
        )
        model = next((self._models[key] for key in keys if key in self._models), None)
        if model:
            self._unused.pop(model, None)
        chosen = select_members(
            alignment, model.length if model else None, self._tree, self._settings.max_members
        )
        columns = int(chosen.match.sum())
        reason = chosen.skip_reason
        if not reason and columns > limits.MATCH_COLUMNS:
            reason = f"over {limits.MATCH_COLUMNS:,} match columns"
        whole, tree_size = 0 if reason else len(chosen.rows), self._settings.tree_size
        size = matrices.size_on_disk(min(whole, tree_size), columns, self._resampling.bootstraps)
        if size > limits.MATRIX_BYTES:
            raise RioError(
                f"The matrices of {alignment.name} would pass the limit of {limits.MATRIX_BYTES >> 30} GiB. "
                "Lower --tree-size or --bootstraps."
            )
        # A file named for an accession, with no ID inside, takes its model's name.
        named_by_model = model and re.fullmatch(r"PF\d{5}(\.\d+)?", alignment.name)
        family = NewFamily(
            name=model.name if model and named_by_model else alignment.name,
            accession=alignment.accession or (model.accession if model else None),
            description=alignment.description or (model.description if model else None),
            file=alignment.file,
            resampling=self._resampling,
            source_rows=len(alignment.rows) + alignment.dropped,
            columns=columns,
            members=() if reason else chosen.members,
            skip_reason=reason,
            tree_size=tree_size if whole >= tree_size else None,
        )
        labels = {family.name, family.accession.partition(".")[0]} if family.accession else {family.name}
        if earlier := next(filter(None, map(self._origins.get, sorted(labels))), None):
            reason = f"an earlier family, in {earlier}, has this name or accession. Rename one of the two."
            self.set_aside.append(SetAside(alignment.file, alignment.line, family.name, reason))
            return
        self._origins |= dict.fromkeys(labels, alignment.file)
        outcome = self._store(family, model, alignment, chosen)
        self.loaded.append(
            replace(outcome, outside_tree=alignment.dropped, fragments=chosen.fragments, pruned=chosen.pruned)
        )
        repeat = f"an earlier row of {family.name} has this name"
        self.set_aside += [SetAside(alignment.file, row.line, row.name, repeat) for row in alignment.repeats]

    def add_unused_models(self, file: str, replace_all: bool) -> None:
        """Keep the models that came without an alignment, so that their domains are found and recorded."""
        for model in self._unused:
            if replace_all or not families.has_alignment(self._connection, model.name, model.accession):
                family = NewFamily(model.name, model.accession, model.description, file, self._resampling)
                self.loaded.append(self._store(replace(family, skip_reason=NO_ALIGNMENT), model))

    def _store(
        self,
        family: NewFamily,
        model: _Model | None,
        alignment: Alignment | None = None,
        chosen: Selection | None = None,
    ) -> LoadedFamily:
        given = model.read() if model else None
        own, *earlier = checksums(family, alignment.gathering if alignment else None, given or b"")
        known = families.find_version(self._connection, [own, *earlier])
        family_id = known or add_family(self._connection, family, own)
        if not known:
            built = None
            if alignment and chosen and _needs_own_profile(family, chosen, model is not None):
                rows = [gapped(row) for row in chosen.rows]
                built = hmm_format.to_bytes(profiles.build(rows, chosen.match, alignment.gathering))
            if model and given:
                families.add_profile(self._connection, family_id, model.length, given, built)
            elif built:
                families.add_profile(self._connection, family_id, family.columns, built, None)
        self.ids.add(family_id)
        replaced = families.make_current(self._connection, family_id, family)
        return LoadedFamily(
            family.name,
            len(family.members),
            skip_reason=family.skip_reason,
            unchanged=bool(known),
            replaced=replaced,
        )


def _needs_own_profile(family: NewFamily, chosen: Selection, has_model: bool) -> bool:
    """To align to the chosen columns, or, for a skipped family, just to find and record its domains."""
    if family.skip_reason:
        return not has_model and bool(chosen.rows) and family.columns <= limits.MATCH_COLUMNS
    return not chosen.by_profile
