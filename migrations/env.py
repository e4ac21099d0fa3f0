"""Alembic's entry point. `rio_db.store.admin.versions` lends it a connection that is in a transaction."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], version_table_schema="store")
context.run_migrations()
