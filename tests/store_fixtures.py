"""Fixtures with a real PostgreSQL."""
