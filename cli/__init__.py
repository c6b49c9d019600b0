"""The command line."""

from spejdb.engine.runtime.moved import keep_old_paths

keep_old_paths()
