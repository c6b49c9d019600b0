"""Corpora in PostgreSQL: import, annotation runs, audit and queries."""
