"""From several proteomes to the orthologs among them."""
