"""Connecting, the embedded server, and the schema's version."""
