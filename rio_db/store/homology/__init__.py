"""The genes of a comparison or a load, their families, and what is kept for reuse."""
