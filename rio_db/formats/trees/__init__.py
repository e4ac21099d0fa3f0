"""Trees as files and as pictures."""
