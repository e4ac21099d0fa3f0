"""The species tree's rows."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass

from sqlalchemy import Connection

from rio_db.results import Species
from rio_db.store.statements import Lock, copy_rows, execute, fetch, lock, scalar


@dataclass(frozen=True, slots=True)
class SpeciesNode:
    id: int
    parent_id: int | None
    code: str | None  # None for a clade
    name: str | None
    taxid: int | None
    placement: str | None = None


def read_nodes(connection: Connection, for_update: bool = False) -> list[SpeciesNode]:
    if for_update:
        lock(connection, Lock.SPECIES)
    sql = "SELECT id, parent_id, code, name, taxid, placement FROM store.species_node ORDER BY id"
    return fetch(connection, SpeciesNode, sql)


def add_nodes(connection: Connection, nodes: Iterable[SpeciesNode]) -> None:
    copy_rows(
        connection, "store.species_node (id, parent_id, code, name, taxid, placement)", map(astuple, nodes)
    )


def set_parent(connection: Connection, node: int, parent: int) -> None:
    execute(
        connection, "UPDATE store.species_node SET parent_id = :parent WHERE id = :id", id=node, parent=parent
    )


def clear_if_unused(connection: Connection) -> bool:
    """Remove the tree, unless families or runs rest on it."""
    if scalar(connection, "SELECT EXISTS (SELECT FROM store.member) OR EXISTS (SELECT FROM store.run)"):
        return False
    execute(connection, "DELETE FROM store.species_node")
    return True


def list_species(connection: Connection) -> list[Species]:
    sql = "SELECT species, name, taxid, lineage, placement FROM public.species ORDER BY lineage, species"
    return fetch(connection, Species, sql)
