"""File formats, one to a module. Readers stream, and nothing here knows of a database."""
