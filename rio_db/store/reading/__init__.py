"""Results, as commands, pages and exports ask for them."""
