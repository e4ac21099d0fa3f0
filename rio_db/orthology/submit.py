"""Starting a run: storing its proteins, and queueing its scan or taking the user's."""

import hashlib
import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version

from sqlalchemy import Connection

from rio_db import limits
from rio_db.errors import RioError
from rio_db.formats.proteome import Protein, Proteome
from rio_db.formats.text import Source
from rio_db.orthology.given_hits import GivenHits, read_given_hits
from rio_db.species.placement import organism_in_headers, settle
from rio_db.species.taxonomy import Taxonomy
from rio_db.species.tree import species_tree
from rio_db.store.library import families
from rio_db.store.library.families import Family
from rio_db.store.queue import queue
from rio_db.store.queue.queue import Job
from rio_db.store.runs import domains, runs
from rio_db.store.runs.runs import Recipe

log = logging.getLogger(__name__)

_RESIDUES_A_JOB = 6_000_000  # a worker holds so many at once, and reads the profiles once for each such block
_CELLS_A_SECOND = 2e10  # residues times match states
_SCAN_SECONDS = 2.0
_PROFILES_A_JOB = 500
_PROTEINS_A_CALL_JOB = 1000
_DIFFERENCES = {
    "checksum": "other proteins",
    "hits_checksum": "another choice of --domains",
    "species_id": "another species",
    "mode": "another choice of --joint",
    "k": "another k",
    "excluded_species": "other excluded species",
}


@dataclass(frozen=True)
class Request:
    name: str
    file: str
    proteome: Proteome
    domains: Source | None
    species: str | None
    sister_to: str | None
    within: str | None
    exclude_species: Sequence[str]
    joint: bool
    k: int
    urgent: bool


def submit(connection: Connection, request: Request) -> int:
    """The id of the new run, or of the earlier one that was asked for in the same way."""
    name, proteins = request.name, request.proteome.proteins
    if not name.strip() or not name.isprintable() or len(name) > limits.NAME_LENGTH:
        raise RioError(f"A run's name must be printable, and have 1 to {limits.NAME_LENGTH} characters.")
    if not 1 <= request.k <= limits.MEMBERS:
        raise RioError(f"k must be between 1 and {limits.MEMBERS}.")
    library = [family for family in families.current(connection) if family.profile_length]
    if not library:
        raise RioError("No families are loaded. Run `rio-db load families` first, or try `rio-db demo`.")
    species = request.species or organism_in_headers(proteins, request.file)
    leaf = settle(connection, species, request.sister_to, request.within)
    tree = species_tree(connection)
    clades = map(Taxonomy(connection, tree).require, request.exclude_species)
    excluded = sorted({species_id for clade in clades for species_id in tree.species_in(clade)})
    given = None if request.domains is None else read_given_hits(connection, request.domains, proteins)
    mode = "joint" if request.joint else "single"
    recipe = Recipe(
        leaf.id, mode, request.k, excluded, _checksum(proteins), given.checksum if given else None
    )
    versions = {package: version(package) for package in ("rio-db", "pyhmmer", "numba", "numpy")}
    family_ids = [family.id for family in library]
    hits_file = given.file if given else None
    run_id = runs.add(connection, name, recipe, request.file, hits_file, family_ids, versions, request.urgent)
    if run_id is None:
        return _earlier_run(connection, name, recipe)
    runs.add_proteins(connection, run_id, proteins)
    runs.add_set_aside(connection, run_id, request.proteome.set_aside)
    if given:
        _take_hits(connection, run_id, given)
    else:
        queue.add(connection, _scan_jobs(run_id, proteins, library))
    calls = (
        Job("call", run_id, 1, first=first, end=first + _PROTEINS_A_CALL_JOB)
        for first in range(0, len(proteins), _PROTEINS_A_CALL_JOB)
    )
    queue.add(connection, [Job("plan", run_id, 1), *calls])
    return run_id


def _take_hits(connection: Connection, run_id: int, given: GivenHits) -> None:
    ids = runs.protein_ids(connection, run_id)
    domains.add_hits(connection, run_id, (hit._replace(protein_id=ids[hit.protein_id]) for hit in given.hits))
    runs.add_set_aside(connection, run_id, given.set_aside)
    given.report()


def _checksum(proteins: Sequence[Protein]) -> str:
    digest = hashlib.sha256()
    for protein in proteins:
        digest.update(f">{protein.name}\n{protein.sequence}\n".encode())
    return digest.hexdigest()


def _earlier_run(connection: Connection, name: str, recipe: Recipe) -> int:
    run_id = runs.require(connection, name)
    earlier = runs.recipe(connection, run_id)
    for field, difference in _DIFFERENCES.items():
        if getattr(earlier, field) != getattr(recipe, field):
            raise RioError(
                f"Run {name!r} exists, with {difference}. Choose another --name, or `rio-db delete` it. "
                "`rio-db work` finishes it as it is."
            )
    log.warning("Run %r exists, and goes on from where it was, with the families that it began with.", name)
    return run_id


def _scan_jobs(run_id: int, proteins: Sequence[Protein], library: Sequence[Family]) -> Iterator[Job]:
    """Each job searches a block of proteins with as many profiles as take a few seconds."""
    lengths = [family.profile_length or 0 for family in library]
    for first, end, residues in _blocks([len(protein.sequence) for protein in proteins], _RESIDUES_A_JOB):
        states = _SCAN_SECONDS * _CELLS_A_SECOND / residues
        for start, stop, total in _blocks(lengths, states, _PROFILES_A_JOB):
            ids = [family.id for family in library[start:stop]]
            cost = total * residues / _CELLS_A_SECOND
            yield Job("scan", run_id, cost, family_ids=ids, first=first, end=end)


def _blocks(sizes: Sequence[int], enough: float, most: int | None = None) -> Iterator[tuple[int, int, int]]:
    """Cut a list into slices that each have enough in size. Yields their starts, ends and sizes."""
    start = total = 0
    for end, size in enumerate(sizes, 1):
        total += size
        if total >= enough or end - start == most or end == len(sizes):
            yield start, end, total
            start, total = end, 0
