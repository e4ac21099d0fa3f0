"""The jobs, and the workers that hold them."""
