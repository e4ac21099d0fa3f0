"""How alike two rows of an alignment are over their best stretch, as a search would score them."""

from functools import cache

import numpy as np

from rio_db.phylo import substitution
from rio_db.phylo.compiled import Floats, Residues, kernel
from rio_db.phylo.substitution import GAP

_DISTANCE = 1.2  # substitutions a site, about that of the BLOSUM62 matrix
_GAP_COST = 0.5  # bits, for each residue


def local_scores(rows: Residues) -> Floats:
    """In bits, (rows, rows). Each pair has the mean of a score along either one's residues."""
    along = _best_stretches(np.ascontiguousarray(rows.T), _table())
    return (along + along.T) / 2


@cache
def _table() -> Floats:
    odds = substitution.model("blosum62").odds(np.array([_DISTANCE]))[:, :, 0]
    return np.pad(np.log2(odds), (0, 1), constant_values=-_GAP_COST)


@kernel
def _best_stretches(columns: Residues, table: Floats) -> Floats:
    """Kadane's algorithm, for one row against all at once."""
    best = np.zeros((columns.shape[1], columns.shape[1]))
    for row in range(len(best)):
        running = np.zeros(len(best))
        for column in columns:
            if column[row] != GAP:
                scores = table[column[row]]
                for other in range(len(best)):
                    running[other] = max(running[other] + scores[column[other]], 0.0)
                    best[row, other] = max(best[row, other], running[other])
    return best
