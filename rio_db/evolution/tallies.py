"""What all of a comparison's groups make of each clade: its genes, and how far its losses can be trusted."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from rio_db.choices import Event
from rio_db.phylo.clades import Clades
from rio_db.phylo.compiled import Floats
from rio_db.store.comparisons.clades import Tally

_NEARLY_ALL = 0.9  # of the other proteomes
_USUAL, _SLACK = 2, 0.03  # a whole proteome may lack this many times the median share, and this much more


def completeness(copies: Iterable[NDArray[np.int64]], proteomes: int) -> Floats:
    """Each one's share of the groups that nearly all the others have. NaN where there is no telling."""
    expected, found = np.zeros((2, proteomes))
    for batch in copies if proteomes > 2 else ():
        present = batch > 0
        is_expected = present.sum(axis=1, keepdims=True) - present >= _NEARLY_ALL * (proteomes - 1)
        expected, found = expected + is_expected.sum(axis=0), found + (is_expected & present).sum(axis=0)
    return np.where(expected > 0, found / np.maximum(expected, 1), np.nan)


def tallies(clades: Clades, events: Mapping[tuple[int, Event], int], complete: Floats) -> Iterator[Tally]:
    """A poor assembly lacks as great a share of all its genes, and a clade lacks what all of its own do."""
    missing = np.nan_to_num(1 - complete)
    unusual = np.where(missing > _USUAL * np.median(missing) + _SLACK, missing - np.median(missing), 0)
    genes: list[int] = []
    for clade, parent in enumerate(clades.parents.tolist()):
        before, losses, held = (
            genes[parent] if clade else 0,
            events.get((clade, "loss"), 0),
            clades.held[clade],
        )
        genes.append(
            before + events.get((clade, "origin"), 0) + events.get((clade, "duplication"), 0) - losses
        )
        own = (
            None
            if clades.children[clade] or np.isnan(complete[held[0]])
            else round(100 * complete[held[0]], 1)
        )
        yield Tally(genes[-1], own, max(1 - float(unusual[held].prod()) * before / max(losses, 1), 0))
