"""Corpora in PostgreSQL: import, annotation runs, audit and queries.

The names in `__all__` are the public API: see docs/python.md.
"""

from typing import TYPE_CHECKING

from spejdb.engine.lazy_exports import lazy_exports

__all__ = [
    "BusyError",
    "Corpus",
    "Database",
    "NotFoundError",
    "StoreError",
    "analyse",
    "annotate",
    "backup",
    "connect",
    "diff",
    "evaluate",
    "export",
    "find_constraint",
    "get_corpus",
    "get_sentence",
    "import_files",
    "lexicon",
    "list_corpora",
    "list_rules",
    "list_runs",
    "preview",
    "prune",
    "query",
    "read_corpus",
    "read_sql",
    "remove_corpus",
    "remove_document",
    "restore",
    "revert",
    "rule_examples",
    "status",
    "stop",
    "train_tagger",
    "upgrade",
    "verify",
    "why",
]

if TYPE_CHECKING:
    from spejdb.store import lexicon, query
    from spejdb.store.administration import status, stop, upgrade
    from spejdb.store.annotation import annotate
    from spejdb.store.audit import list_rules, rule_examples
    from spejdb.store.backups import backup, restore
    from spejdb.store.constraints import find_constraint
    from spejdb.store.corpora import Corpus, get_corpus, list_corpora
    from spejdb.store.database import Database, connect
    from spejdb.store.dry_runs import preview
    from spejdb.store.errors import BusyError, NotFoundError, StoreError
    from spejdb.store.evaluation import evaluate
    from spejdb.store.explanation import why
    from spejdb.store.exporting import export, get_sentence, read_corpus
    from spejdb.store.history import diff, list_runs
    from spejdb.store.importing import import_files
    from spejdb.store.reanalysis import analyse, revert
    from spejdb.store.removal import prune, remove_corpus, remove_document
    from spejdb.store.training import train_tagger
    from spejdb.store.user_sql import read_sql
    from spejdb.store.verification import verify
else:
    __getattr__ = lazy_exports(__name__, __file__)
