"""The one dialect of regular expressions. `values` is its interface."""
