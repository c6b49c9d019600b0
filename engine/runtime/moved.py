"""Module paths and names of earlier releases. They still work, with a warning."""

import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each old path, and the modules that now hold what it held.
MODULES = {
    "cli.audit_output": "cli.printing.audit",
    "cli.concordance": "cli.printing.concordance",
    "cli.frequencies": "cli.printing.frequencies",
    "cli.output": "cli.printing.terminal",
    "cli.run_output": "cli.printing.runs",
    "engine.checking": "engine.steps.checking",
    "engine.decoding": "engine.formats.decoding",
    "engine.description": "engine.formats.display",
    "engine.difference": "engine.incremental.difference",
    "engine.drafts": "engine.formats.atomic_files",
    "engine.evaluation": "engine.steps.evaluation",
    "engine.expressions": "engine.regex",
    "engine.expressions.automaton": "engine.regex.automaton",
    "engine.expressions.characters": "engine.regex.characters",
    "engine.expressions.parser": "engine.regex.parser",
    "engine.expressions.postgres": "engine.regex.postgres",
    "engine.expressions.tree": "engine.regex.tree",
    "engine.formats.annotation": "engine.formats.annotated.annotation",
    "engine.formats.ccl": "engine.formats.annotated.ccl",
    "engine.formats.conllu": (
        "engine.formats.annotated.conllu engine.formats.annotated.conllu_writer"
    ),
    "engine.formats.extras": "engine.formats.annotated.extras",
    "engine.formats.header": "engine.formats.tei.header",
    "engine.formats.marked_up_text": (
        "engine.formats.tei.text engine.formats.raw.html engine.formats.tei.walk"
    ),
    "engine.formats.nkjp_reader": "engine.formats.annotated.nkjp_reader",
    "engine.formats.nkjp_writer": "engine.formats.annotated.nkjp_writer",
    "engine.formats.plain_text": "engine.formats.raw.plain_text",
    "engine.formats.plain_tokens": "engine.formats.annotated.plain_tokens",
    "engine.formats.xces_reader": "engine.formats.annotated.xces_reader",
    "engine.formats.xces_writer": "engine.formats.annotated.xces_writer",
    "engine.lazy_exports": "engine.runtime.moved",
    "engine.parsing": "engine.formats.xces_filter",
    "engine.processes": "engine.runtime.processes",
    "engine.revision": "engine.incremental.revision",
    "engine.spejd.memo": "engine.runtime.memo",
    "engine.syntax": "engine.steps.syntax",
    "engine.values": "engine.regex.values",
    "store.administration": "store.upkeep.administration",
    "store.annotation": "store.passes.annotation",
    "store.annotation_worker": "store.passes.annotation_worker",
    "store.arrays": "store.tables.arrays",
    "store.audit": "store.provenance.rules",
    "store.backups": "store.upkeep.backups",
    "store.batches": "store.passes.batches",
    "store.candidates": "store.passes.candidates",
    "store.changes": "store.passes.changes",
    "store.constraints": "store.query.constraints",
    "store.corpora": "store.tables.corpora",
    "store.database": "store.server.database",
    "store.dry_runs": "store.passes.dry_runs",
    "store.embedded": "store.server.embedded",
    "store.entries": "store.tables.entries",
    "store.evaluation": "store.provenance.evaluation",
    "store.explanation": "store.provenance.why",
    "store.history": "store.provenance.diffs store.provenance.runs",
    "store.import_worker": "store.passes.import_worker",
    "store.importing": "store.passes.importing",
    "store.pipelines": "store.tables.pipelines",
    "store.publishing": "store.passes.publishing",
    "store.reanalysis": "store.passes.reanalysis store.passes.revert",
    "store.removal": "store.passes.removal store.upkeep.pruning",
    "store.reports": "store.provenance.reports",
    "store.rows": "store.tables.rows",
    "store.rules": "store.tables.rule_ids",
    "store.runs": "store.passes.staging store.tables.corpora",
    "store.schema": "store.tables.schema",
    "store.sentences": "store.tables.sentences",
    "store.server_account": "store.server.account",
    "store.spreadsheet": "store.query.spreadsheet",
    "store.statements": "store.tables.statements",
    "store.user_sql": "store.query.user_sql",
    "store.verification": "store.upkeep.verification",
    "store.versions": "store.server.versions",
    "store.workers": "store.passes.workers",
}
# Names that changed, or left a module that is still there.
NAMES = {
    "engine.incremental.Reannotation": "engine.incremental.replay.Reannotation",
    "engine.incremental.Reannotator": "engine.incremental.replay.Reannotator",
    "engine.lexicon.lex_file.Entry": "engine.lexicon.lex_file.LexiconForm",
    "engine.spejd.gazetteer.Entry": "engine.spejd.gazetteer.GazetteerLine",
    "engine.text.morphology.Entry": "engine.text.morphology.DictionaryForm",
    "store.evaluation.Change": "store.provenance.evaluation.ScoreChange",
}


def former_names(module: str) -> Callable[[str], Any]:
    """Return a module's `__getattr__`, which finds the names that it used to have."""
    old = module.removeprefix("spejdb.")

    def find(name: str) -> Any:
        if new := NAMES.get(f"{old}.{name}"):
            _warn(f"{old}.{name}", new)
            home, _, renamed = new.rpartition(".")
            return getattr(import_module(f"spejdb.{home}"), renamed)
        for home in MODULES.get(old, "").split():
            found = import_module(f"spejdb.{home}")
            if not name.startswith("__") and hasattr(found, name):
                return getattr(found, name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class _MovedModules:
    """The finder and the loader of the old paths."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if not name.startswith("spejdb.") or name.removeprefix("spejdb.") not in MODULES:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix("spejdb.")
        homes = MODULES[old].split()
        _warn(old, homes[0])
        names = [name for home in homes for name in dir(import_module(f"spejdb.{home}"))]
        public = sorted({name for name in names if not name.startswith("_")})
        vars(module).update(__getattr__=former_names(module.__name__), __all__=public)


def keep_old_paths() -> None:
    if not any(isinstance(finder, _MovedModules) for finder in sys.meta_path):
        sys.meta_path.append(_MovedModules())


def _warn(old: str, new: str) -> None:
    warnings.warn(f"spejdb.{old} has moved to spejdb.{new}", DeprecationWarning, stacklevel=3)
