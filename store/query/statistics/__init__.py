"""Collocates and keywords, each computed by one statement."""
