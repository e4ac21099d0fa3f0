"""Species, families, matrices and annotations."""
