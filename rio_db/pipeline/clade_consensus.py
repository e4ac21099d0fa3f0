"""What the members of each clade of a gene tree agree on."""

from collections.abc import Sequence

from sqlalchemy import Connection

from rio_db.phylo.compiled import Ints
from rio_db.pipeline.consensus import Donor, agreed, agreed_name, agreement
from rio_db.pipeline.lineages import Lineages
from rio_db.pipeline.terms import Hierarchy
from rio_db.store import donors, species

_QUORUM = 0.9  # a label speaks for the whole clade, so it bears little more than a stray annotation


def clade_labels(connection: Connection, member_ids: Sequence[int], children: Ints) -> list[str | None]:
    """A label such as `L-lactate dehydrogenase (EC 1.1.1.27)` for each inner node, or None.

    The tree is laid out as in `joining`. Its first leaves are these members, and the rest are queries.
    """
    hierarchy, lineages = Hierarchy(), Lineages(species.read_nodes(connection))
    ids = [int(member_id) for member_id in member_ids]
    known = {member.id: Donor.of(member, hierarchy) for member in donors.members(connection, ids)}
    below = [[known[i]] if i in known and known[i].is_known else [] for i in ids]
    below += [[] for _ in range(len(children) + 1 - len(ids))]
    for left, right in children:
        below.append(below[left] + below[right])
    return [_label(clade, hierarchy, lineages) for clade in below[len(children) + 1 :]]


def _label(clade: Sequence[Donor], hierarchy: Hierarchy, lineages: Lineages) -> str | None:
    weights = lineages.share_out([donor.species_id for donor in clade], [1.0] * len(clade))
    voters = list(zip(weights, clade, strict=True))
    numbers = agreed(agreement((weight, donor.ec) for weight, donor in voters), _QUORUM)
    ec = ", ".join(f"EC {number}" for number in hierarchy.most_specific(numbers)[:2])
    name = agreed_name([(weight, d.descriptions) for weight, d in voters if d.descriptions], _QUORUM)
    if name is None:
        return ec or None
    return f"{name[0]} ({ec})" if ec else name[0]
