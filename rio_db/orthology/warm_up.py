"""Loading the kernels before the first job, for a worker that someone will be waiting on."""

import numpy as np

from rio_db.orthology.analyse import Trees, read_trees
from rio_db.phylo.bootstrap import draw_positions
from rio_db.phylo.distances import Estimator
from rio_db.phylo.joining import neighbor_join
from rio_db.phylo.rooting import reconcile
from rio_db.phylo.species import index_species
from rio_db.phylo.substitution import encode

_ROWS = ["ARNDCQEG", "ARNDCQEH", "ARNDCKEH", "SRNDCKEH", "SRNECKEH", "SRNECKDH", "SKNECKDH"]


def warm_up() -> None:
    """Analyse the last row of a toy family, whose rows are of two species by turns."""
    members = np.arange(len(_ROWS) - 1, dtype=np.int32)
    estimator, sequences = Estimator("blosum62", draw_positions(len(_ROWS[0]), 2, 1)), encode(_ROWS)
    triangles, added = estimator.rows(sequences[:-1]), estimator.rows(sequences, first=len(members))
    children, lengths = neighbor_join(triangles, members, added, len(_ROWS))
    species = 1 + np.arange(len(_ROWS), dtype=np.int32) % 2
    readings = reconcile(children, lengths, index_species(np.array([-1, 0, 0], np.int32), species))
    read_trees(Trees(members, species, _ROWS[-1:], np.zeros((1, len(_ROWS))), *readings), k=2)
