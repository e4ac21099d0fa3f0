"""Alembic migrations. Revisions are numbered, and each file in `versions/` starts with its number."""
