"""From orthologs to names and terms."""
