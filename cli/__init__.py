"""The `rio-db` command: parse, call the API, print. Results go to stdout, and all else to stderr."""
