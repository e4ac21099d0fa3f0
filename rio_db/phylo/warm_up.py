"""Toy calls that compile the kernels, or load them, before any real work waits for that.

The parts share no kernel, so processes can compile them side by side. As a program, this runs those named.
"""

import sys
from collections.abc import Callable
from types import ModuleType

import numpy as np

from rio_db.phylo import (
    consensus,
    distances,
    joining,
    joining_small,
    local_scores,
    mending,
    nesting,
    progressive,
    relations,
    rooting,
    similarity,
    species,
)
from rio_db.phylo.bootstrap import draw_positions
from rio_db.phylo.compiled import Ints, awaits_compiling
from rio_db.phylo.substitution import encode

_ROWS = encode(["ARNDCQEG", "ARNDCQEH", "SRNDCKEH"])
_LEAVES = np.arange(3, dtype=np.int32)
_TREES = np.array([[[0, 1], [3, 2]]], np.int32), np.ones((1, 5))


def _root() -> None:
    index = species.index_species(np.array([-1, 0, 0], np.int32), 1 + _LEAVES % 2)
    index, _ = species.merge_genes(index, _LEAVES, _LEAVES, len(_LEAVES))
    paper, _ = rooting.reconcile(*_TREES, index)
    relations.count_relations(paper, _LEAVES[-1:], k=2)
    mending.mend(*_TREES, index)


def _estimate() -> None:
    estimator = distances.Estimator("blosum62", draw_positions(_ROWS.shape[1], 2, 1))
    estimator.plain(_ROWS[0], _ROWS)
    estimator.rows(_ROWS)


def _nest() -> None:
    chances = np.ones((2, 2), np.float32)
    nesting.nest(
        np.array([[0, 1, 1], [0, 2, 2]], np.int32), nesting.Pairs(chances, np.eye(2, dtype=np.int32), chances)
    )


def _join(leaves: int) -> Ints:
    triangles = np.ones((1, leaves * (leaves - 1) // 2), np.uint16)
    every = np.arange(leaves, dtype=np.int32)
    return joining.neighbor_join(triangles, every, triangles[:, :0].copy(), leaves)[0]


PARTS: dict[str, tuple[Callable[[], object], list[ModuleType]]] = {  # dealt in turn, they make even shares
    "distances": (_estimate, [distances]),
    "rooting": (_root, [species, rooting, relations, mending]),
    "small trees": (lambda: consensus.tree_support(_join(5)), [joining_small, consensus]),
    "large trees": (lambda: _join(joining.SMALL + 1), [joining]),
    "alignment": (
        lambda: (progressive.align(list(_ROWS)), local_scores.local_scores(_ROWS)),
        [progressive, local_scores],
    ),
    "groups": (_nest, [nesting]),
    "similarity": (
        lambda: similarity.nearest_of_each(_LEAVES, similarity.remoteness(_ROWS, _ROWS[0])),
        [similarity],
    ),
}


def uncompiled() -> list[str]:
    return [name for name, (_, modules) in PARTS.items() if any(map(awaits_compiling, modules))]


def warm_up(*names: str) -> None:
    """These parts, or all."""
    for name in names or PARTS:
        PARTS[name][0]()


if __name__ == "__main__":
    warm_up(*sys.argv[1:])
