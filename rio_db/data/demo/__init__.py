"""The files of `rio-db demo`. README.md gives their sources."""
