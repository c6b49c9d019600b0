"""Formats that hold segments, with or without interpretations."""
