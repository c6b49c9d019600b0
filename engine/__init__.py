"""Linguistics without a database: tagsets, sentences, formats and steps."""
