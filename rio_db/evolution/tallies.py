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


def completeness(copies: Iterable[NDArray[np.int64]], clades: Clades) -> Floats:
    """Each proteome's share of the groups that nearly all the others have. NaN where there is no telling.

    A group that arose after it had branched off does not count, unless it branched off at the root.
    """
    order, count = np.argsort(clades.leaves), len(clades.leaves)
    expected, found = np.zeros((2, count))
    for batch in copies if count > 2 else ():
        common = batch[np.count_nonzero(batch, axis=1) >= _NEARLY_ALL * (count - 1)] > 0
        for own in range(count):
            others = (common & (np.arange(count) != own))[:, order]
            first, last = order[others.argmax(axis=1)], order[-1 - others[:, ::-1].argmax(axis=1)]
            is_old = (clades.forks[first, last] <= clades.forks[first, own]) | (clades.forks[own, own] == 1)
            counts = is_old & (others.sum(axis=1) >= _NEARLY_ALL * (count - 1))
            expected[own] += counts.sum()
            found[own] += common[counts, own].sum()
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
        yield Tally(
            genes[-1], own, max(1 - float(unusual[held].prod()) * before / losses, 0) if losses else 1
        )
