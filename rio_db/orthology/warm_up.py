"""Loading the kernels before the first job, for a worker that someone will be waiting on."""

import numpy as np

from rio_db.library.outline import Outline
from rio_db.phylo.bootstrap import draw_positions
from rio_db.phylo.consensus import tree_support
from rio_db.phylo.distances import Estimator
from rio_db.phylo.joining import neighbor_join
from rio_db.phylo.partings import partings
from rio_db.phylo.relations import count_relations
from rio_db.phylo.rooting import reconcile, rootings
from rio_db.phylo.similarity import nearest_of_each, remoteness
from rio_db.phylo.species import index_species, merge_genes
from rio_db.phylo.substitution import encode

_ROWS = ["ARNDCQEG", "ARNDCQEH", "ARNDCKEH", "SRNDCKEH", "SRNECKEH", "SRNECKDH", "SKNECKDH"]


def warm_up() -> None:
    """Take a toy family, whose rows are of two species by turns, through each step of an analysis."""
    sequences, rows = encode(_ROWS), np.arange(len(_ROWS), dtype=np.int32)
    species = 1 + rows % 2
    Outline.of(sequences, species.tolist(), rows >= 0, tree_size=len(rows)).leaves(1)
    nearest_of_each(species, remoteness(sequences, sequences[0]))
    estimator = Estimator("blosum62", draw_positions(len(_ROWS[0]), 2, 1))
    estimator.plain(sequences[0], sequences)
    triangles, added = estimator.rows(sequences[:-1]), estimator.rows(sequences, first=len(rows) - 1)
    children, lengths = neighbor_join(triangles, rows[:-1], added, len(rows))
    index, _ = merge_genes(index_species(np.array([-1, 0, 0], np.int32), species), rows, rows, len(rows))
    paper, _ = reconcile(children, lengths, index)
    count_relations(paper, rows[-1:], k=2)
    partings(rootings(children, lengths, index), rows[-1:])
    tree_support(paper.children)
