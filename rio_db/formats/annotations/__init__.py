"""What proteins are known to do, and the ontology."""
