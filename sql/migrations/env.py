"""Alembic's entry point. pmf hands it a connection that is already in a transaction."""

from alembic import context

from pmf_core.store.tables import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
context.run_migrations()
