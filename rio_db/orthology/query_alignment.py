"""A query domain aligned to some of its family's members, in the columns that its trees rest on."""

from collections.abc import Sequence

from sqlalchemy import Connection

from rio_db.errors import NotFoundError, deleted_run
from rio_db.formats.families import hmm
from rio_db.homology import profiles
from rio_db.results import AlignedRow, Domain, ProteinResult
from rio_db.store.library import families
from rio_db.store.runs import leaves


def query_alignment(
    connection: Connection, run_id: int, protein: ProteinResult, domain: Domain, members: Sequence[str]
) -> list[AlignedRow]:
    if (found := leaves.locate(connection, run_id, protein.name, domain)) is None:
        raise deleted_run(protein.run)
    rows = leaves.aligned(connection, found, members)
    if unknown := [name for name in members if name not in rows]:
        remedy = "The view `orthology` lists them."
        raise NotFoundError(f"{domain.family} has no member {unknown[0]!r}. {remedy}", argument="members")
    profile = hmm.from_bytes(families.aligner(connection, found.family_id))
    [query] = profiles.align(profile, [found.residues])
    named = [
        (f"{protein.name}/{domain.start}-{domain.end}", query),
        *((name, rows[name]) for name in members),
    ]
    return [AlignedRow(name, residues, _identity(query, residues)) for name, residues in named]


def _identity(one: str, other: str) -> float:
    same = [a == b for a, b in zip(one, other, strict=True) if a != "-" and b != "-"]
    return round(100 * sum(same) / len(same), 1) if same else 0.0
