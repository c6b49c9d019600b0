"""Run by Alembic on the connection that `spejdb.store.server.versions.migrate` hands it."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"], version_table_schema="spejdb_core"
)
with context.begin_transaction():
    context.run_migrations()
