"""From alignments or proteomes to families and their matrices."""
