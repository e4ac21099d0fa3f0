"""A run as a file, in one format to a module."""
