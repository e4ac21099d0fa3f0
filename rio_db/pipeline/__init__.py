"""The steps from files to results, and the workers that take them."""
