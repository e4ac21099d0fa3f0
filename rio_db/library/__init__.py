"""From alignments to families and their matrices."""
