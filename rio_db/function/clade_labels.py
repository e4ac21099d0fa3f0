"""What the members of each clade of a gene tree agree on."""

from collections.abc import Sequence

from sqlalchemy import Connection

from rio_db.function.ontology import Hierarchy
from rio_db.function.species_weights import Lineages
from rio_db.function.voting import Claims, agreed, agreed_name, agreement, is_known
from rio_db.phylo.compiled import Ints
from rio_db.store.library import donors, species

_QUORUM = 0.9  # a label speaks for the whole clade, so it bears little more than a stray annotation


def clade_labels(connection: Connection, leaves: Sequence[list[int]], children: Ints) -> list[str | None]:
    """A label such as `L-lactate dehydrogenase (EC 1.1.1.27)` for each node, or None.

    The tree is laid out as in `joining`. Its first leaves stand for these members, and the rest are queries.
    """
    hierarchy, lineages = Hierarchy(), Lineages(species.read_nodes(connection))
    annotated = donors.members(connection, [member_id for leaf in leaves for member_id in leaf])
    known = {m.id: (m.species_id, Claims.of(m, hierarchy)) for m in annotated if is_known(m)}
    below = [*leaves, *([] for _ in range(len(children) + 1 - len(leaves)))]
    for left, right in children:
        below.append(below[left] + below[right])
    return [
        _label([known[i] for i in clade if i in known], len(clade), hierarchy, lineages) for clade in below
    ]


def _label(
    clade: Sequence[tuple[int, Claims]], size: int, hierarchy: Hierarchy, lineages: Lineages
) -> str | None:
    """`clade` has the annotated ones of `size` members. A few of them do not speak for the rest."""
    if 2 * len(clade) < size:
        return None
    weights = lineages.share_out([species_id for species_id, _ in clade], [1.0] * len(clade))
    voters = [(weight, claims) for weight, (_, claims) in zip(weights, clade, strict=True)]
    numbers = agreed(agreement((weight, claims.ec) for weight, claims in voters), _QUORUM)
    ec = ", ".join(f"EC {number}" for number in hierarchy.most_specific(numbers)[:2])
    name = agreed_name([(weight, claims.description) for weight, claims in voters], _QUORUM)
    if name is None or 2 * sum(bool(claims.description) for _, claims in clade) < size:
        return ec or None
    return f"{name[0]} ({ec})" if ec else name[0]
