"""Genes of one proteome that are, end to end, what another proteome has as one gene.

Either the one gene is a fusion, or the assembly has broken the other. The pieces are no copies of each other,
so they stand in the trees as one row, and each has that row's orthologs.
"""

from collections.abc import Sequence

import numpy as np

from rio_db.phylo.compiled import Indices, Ints, Residues
from rio_db.phylo.substitution import GAP, encode

_OVERLAP = 0.2  # of the shorter piece
_NEARLY_ALL = 0.7
_ALIKE, _AS_NEAR = 0.25, 0.8  # the least share of identical residues, and the least beside the nearest gene's


class Pieces:
    """A family's rows, with the pieces of each gene joined."""

    def __init__(self, rows: Sequence[str], proteome: Ints) -> None:
        self._cells = np.frombuffer("".join(rows).encode(), np.uint8).reshape(len(rows), -1)
        self._before = np.cumsum(
            self._cells != ord("-"), axis=1, dtype=np.int32
        )  # residues up to each column
        self._spans = np.array(
            [(self._before < share * self._before[:, -1:]).sum(axis=1) for share in (0.05, 0.95)]
        ).T
        first = self._firsts(encode(rows), proteome)
        genes, self.row_of = np.unique(first, return_inverse=True)
        self.gene_of: Indices = np.unique(self.row_of, return_index=True)[1]  # the one that stands for a row
        self.is_piece = np.bincount(self.row_of)[self.row_of] > 1
        self.proteome, self.rows = proteome[genes], [rows[gene] for gene in genes]
        for row in np.unique(self.row_of[self.is_piece]).tolist():
            self.rows[row] = self._cells[self.row_of == row].max(axis=0).tobytes().decode()

    def _firsts(self, codes: Residues, proteome: Ints) -> Indices:
        """For each gene, the piece that its row starts with."""
        first, has_next = np.arange(len(proteome)), np.zeros(len(proteome), np.bool_)
        start, end = self._spans.T
        slack = _OVERLAP * np.minimum.outer(end - start, end - start)
        ones, others = np.nonzero((proteome[:, None] == proteome) & (end[:, None] - start < slack))
        for place in np.lexsort((-end[ones], start[others])).tolist():
            a, b = ones[place], others[place]
            if (
                not has_next[a]
                and first[b] == b
                and _share_their_nearest(codes[[a, b]], codes[proteome != proteome[a]])
            ):
                first[b], has_next[a] = first[a], True
        return first

    def meet(self, one: int, other: int) -> bool:
        """Whether two genes have any stretch in common."""
        (a, b), (c, d) = self._spans[[one, other]]
        return bool(min(b, d) - max(a, c) >= _OVERLAP * min(b - a, d - c))

    def stretch(self, gene: int, piece: int) -> tuple[int, int]:
        """The residues of a gene that lie along a piece, from 0."""
        filled = np.flatnonzero(self._cells[piece] != ord("-"))
        return int(self._before[gene, filled[0] - 1]) if filled[0] else 0, int(self._before[gene, filled[-1]])


def _share_their_nearest(pieces: Residues, others: Residues) -> bool:
    """Whether one of the other proteomes' genes has nearly all of both, and is about the nearest to each."""
    own = pieces[:, None] != GAP
    shared = (own & (others != GAP)).sum(axis=2)
    holds = shared >= np.maximum(_NEARLY_ALL * own.sum(axis=2), 1)
    identity = holds * (own & (pieces[:, None] == others)).sum(axis=2) / np.maximum(shared, 1)
    least = np.maximum(_AS_NEAR * identity.max(axis=1, keepdims=True, initial=0), _ALIKE)
    return bool((identity >= least).all(axis=0).any())
