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
    from spejdb.store.errors import BusyError, NotFoundError, StoreError
    from spejdb.store.exporting import export, get_sentence, read_corpus
    from spejdb.store.passes.annotation import annotate
    from spejdb.store.passes.dry_runs import preview
    from spejdb.store.passes.importing import import_files
    from spejdb.store.passes.reanalysis import analyse
    from spejdb.store.passes.removal import remove_corpus, remove_document
    from spejdb.store.passes.revert import revert
    from spejdb.store.provenance.diffs import diff
    from spejdb.store.provenance.evaluation import evaluate
    from spejdb.store.provenance.rules import list_rules, rule_examples
    from spejdb.store.provenance.runs import list_runs
    from spejdb.store.provenance.why import why
    from spejdb.store.query.constraints import find_constraint
    from spejdb.store.query.user_sql import read_sql
    from spejdb.store.server.database import Database, connect
    from spejdb.store.tables.corpora import Corpus, get_corpus, list_corpora
    from spejdb.store.training import train_tagger
    from spejdb.store.upkeep.administration import status, stop, upgrade
    from spejdb.store.upkeep.backups import backup, restore
    from spejdb.store.upkeep.pruning import prune
    from spejdb.store.upkeep.verification import verify
else:
    __getattr__ = lazy_exports(__name__, __file__)
