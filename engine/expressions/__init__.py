"""The one dialect of regular expressions. `spejdb.engine.values` is its interface."""
