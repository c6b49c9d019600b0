"""Formats that hold running text, which is still to be analysed."""
