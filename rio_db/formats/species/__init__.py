"""Species trees, tables of species, and the taxonomy."""
