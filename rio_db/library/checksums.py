"""What makes a version of a family: two loads with the same checksum store the same thing."""

import hashlib
import json

from rio_db.library.members import FEWEST_MEMBERS
from rio_db.store.library.families import NewFamily

Gathering = tuple[float, float] | None


_UPGRADED_TREE_SIZE = 64  # what the upgrade gave release 1.0.0's families


def checksums(family: NewFamily, gathering: Gathering, model: bytes) -> list[bytes]:
    """The family's checksum, and then the one that release 1.0.0 gave it, if that could have stored it."""
    texts = [_fields(family, gathering)]
    if (
        family.fewest == FEWEST_MEMBERS
        and not _genes(family)
        and family.tree_size == (_UPGRADED_TREE_SIZE if len(family.members) >= _UPGRADED_TREE_SIZE else None)
    ):
        texts.append(_fields_in_first_release(family, gathering))
    return [hashlib.sha256(text.encode() + model).digest() for text in texts]


def _fields(family: NewFamily, gathering: Gathering) -> str:
    return json.dumps(
        [
            [family.name, family.accession, family.description, family.skip_reason],
            [family.resampling.model, family.resampling.bootstraps, family.resampling.seed],
            [family.source_rows, family.columns, family.tree_size, gathering],
            [[m.name, m.accession, m.species_id, m.aligned, m.residues] for m in family.members],
            *[family.fewest] * (family.fewest != FEWEST_MEMBERS),
            *_genes(family),
        ]
    )


def _genes(family: NewFamily) -> list[tuple[str, str]]:
    return [(member.name, member.gene_key) for member in family.members if member.gene_key]


def _fields_in_first_release(family: NewFamily, gathering: Gathering) -> str:
    """That release hashed how its classes printed. This text is frozen, whatever they are called now."""
    drawn = family.resampling
    members = ", ".join(
        f"Member(name={m.name!r}, accession={m.accession!r}, species_id={m.species_id}, "
        f"aligned={m.aligned!r}, residues={m.residues!r})"
        for m in family.members
    )
    return (
        f"(NewFamily(name={family.name!r}, accession={family.accession!r}, "
        f"description={family.description!r}, file='', "
        f"resampling=Resampling(model={drawn.model!r}, bootstraps={drawn.bootstraps}, seed={drawn.seed}), "
        f"source_rows={family.source_rows}, columns={family.columns}, skip_reason={family.skip_reason!r}), "
        f"{f'[{members}]' if members else '()'}, {gathering!r})"
    )
