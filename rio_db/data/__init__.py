"""The built-in species tree, and the codes that UniProt has renamed."""
