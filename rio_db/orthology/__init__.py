"""From proteins to the supports of their orthologs."""
