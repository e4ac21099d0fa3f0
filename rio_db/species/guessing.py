"""The species of a proteome that the user says nothing about. One that cannot be told is never refused."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from sqlalchemy import Connection

from rio_db.errors import RioError
from rio_db.formats.proteome import Protein
from rio_db.species.placement import add_unplaced, organism_in_headers, settle
from rio_db.species.taxonomy import Organism, Taxonomy
from rio_db.species.tree import species_tree
from rio_db.store.library.species import UNPLACED, SpeciesNode


def guess_species(connection: Connection, proteins: Sequence[Protein], stem: str) -> tuple[SpeciesNode, str]:
    """Its leaf, which is added if need be, and a phrase that says how it was chosen."""
    taxonomy, organism = Taxonomy(connection, species_tree(connection, for_update=True)), None
    with suppress(RioError):
        organism = organism_in_headers(proteins, stem)
        return settle(connection, organism, warn=False), "by its headers"
    if organism:
        return add_unplaced(connection, organism), "by its headers"
    for label in _labels_in(stem):
        with suppress(RioError):
            if taxonomy.find(label) or taxonomy.identify(label).taxid:
                return settle(connection, label, warn=False), "by its file's name"
    return add_unplaced(connection, Organism(stem, None, None)), "by its file's name"


def describe_guess(proteome: str, leaf: SpeciesNode, how: str) -> str:
    if leaf.placement == UNPLACED:
        return f"{proteome} is taken for the species {leaf.code!r}, whose place in the tree is unknown."
    name = f" ({leaf.name})" if leaf.name and leaf.name != leaf.code else ""
    return f"{proteome} is {leaf.code}{name}, {how}."


def _labels_in(stem: str) -> Iterator[str]:
    """What may name a species in `Homo_sapiens.GRCh38.pep`, `UP000005640_9606` or `YEAST-strain2`."""
    words = re.findall(r"[^\W_]+", stem)
    if not stem.isdigit() or len(stem) > 3:
        yield stem
    yield from re.findall(r"^UP\d{9}_(\d+)", stem)
    if len(words) > 1:
        yield " ".join(words[:2])
        yield from (word for word in words if word.isupper() and len(word) == 5)
