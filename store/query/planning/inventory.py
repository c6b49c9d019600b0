"""What a corpus has at all: asked when a query is checked, and not when it is searched."""

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property

from spejdb.engine.regex.values import Value
from spejdb.store.query.emit.divisions import divisions
from spejdb.store.query.emit.documents import NAME_FIELD, document_table, documents
from spejdb.store.query.emit.entries import entry_test
from spejdb.store.query.emit.literals import matches, string, strings, table
from spejdb.store.query.language.logic import TRUE, Proposition
from spejdb.store.query.planning.dictionary_cache import memory_of
from spejdb.store.query.plans import Scope
from spejdb.store.query.session import QuerySession, open_session
from spejdb.store.tables.corpora import Corpus, edition_of, find_run, resolve_run


class Inventory:
    def __init__(self, corpus: Corpus, run: int | str | None, timeout: float | None) -> None:
        self.subject = "this corpus" if run is None else f"run {run} of this corpus"
        self._run = run
        self._corpus = corpus
        self._timeout = timeout
        self._own = f"corpus_id = {corpus.id}"

    def tags(self) -> list[str]:
        return self._list(f"SELECT tag FROM {table('tag')} WHERE {self._own}")

    def fields(self) -> list[str]:
        whole = Scope(self._corpus.id, 0, False, False, TRUE, edition=self._edition)
        keys = f"SELECT DISTINCT jsonb_object_keys(metadata) FROM {document_table(whole)} d"
        return [*self._list(f"{keys} WHERE {self._own}"), NAME_FIELD]

    def subcorpora(self, latest: bool = False) -> dict[str, str]:
        """Return the condition of each, which in an edition is as it was frozen."""
        listing = f"SELECT name, condition FROM {table('subcorpus')} WHERE {self._own}"
        if self._edition and not latest:
            listing = (
                f"SELECT key, value FROM {table('edition')}, jsonb_each_text(subcorpora) "
                f"WHERE {self._own} AND name = {string(self._edition)}"
            )
        with open_session(self._corpus.database, self._timeout) as session:
            return dict(session.rows(listing))

    def layers(self) -> list[str]:
        """Return those that the run has, with `LINKS` among them if it has links."""
        return sorted(self._types)

    def division_values(self, attribute: str) -> list[str]:
        with open_session(self._corpus.database, self._timeout) as session:
            run = resolve_run(session.connection, self._corpus, self._run)
            whole = Scope(self._corpus.id, run, False, False, TRUE)
            listing = divisions(whole, [f"DISTINCT v.{attribute}::text"])
            return sorted(value for (value,) in session.rows(listing) if value)

    def judged(self) -> list[str]:
        """Return which of `tags`, `groups`, `links` and `spans` have gold."""
        from spejdb.store.tables.gold import gold_structures, has_gold

        with self._corpus.database.reading() as connection:
            tags = ["tags"] * has_gold(connection, self._corpus)
            return tags + gold_structures(connection, self._corpus)

    def types(self, layer: str) -> list[str]:
        """Return the types of a layer's spans, or the labels of `LINKS`."""
        return sorted(self._types.get(layer, ()))

    def span_values(self, layer: str, name: str) -> list[str]:
        """Return the types of the layer's spans, or their values of an attribute."""
        if name == "type":
            return self.types(layer)
        own = f"{self._own} AND layer = {string(layer)}"
        return self._list(
            f"SELECT DISTINCT attributes ->> {string(name)} FROM {table('published_sentence')}, "
            "unnest(span_layers, span_attributes) span (layer, attributes) "
            f"WHERE {own} AND span_types IS NOT NULL AND attributes ? {string(name)}"
        )

    def has_column(self, name: str, value: Value | None = None) -> bool:
        test = matches("cell", value) if value else "TRUE"
        return self._any(f"SELECT {self._cells(name)} AND {test}")

    def cells(self, name: str) -> list[str]:
        return self._list(f"SELECT DISTINCT cell {self._cells(name)}")

    def has_entry(self, condition: Proposition, of_segment: bool) -> bool:
        """`of_segment` asks for a segment of the latest run, and not just any token."""
        counted = f"SELECT FROM {table('frequency')} f WHERE f.{self._own} AND f.entry_id = e.id"
        test = entry_test(condition) + f" AND EXISTS ({counted})" * of_segment
        return self._any(f"SELECT FROM {table('entry')} e WHERE e.{self._own} AND {test}")

    def joined_forms(self) -> list[str]:
        """Return the modern forms of several words that segments of the latest run have."""
        counted = f"SELECT FROM {table('frequency')} f WHERE f.{self._own} AND f.entry_id = e.id"
        return self._list(
            f"SELECT DISTINCT norm FROM {table('entry')} e WHERE e.{self._own} "
            f"AND norm IS NOT NULL AND strpos(norm, ' ') > 0 AND EXISTS ({counted})"
        )

    def only_words_have(self, tags: Collection[str]) -> bool:
        ids = f"SELECT id FROM {table('tag')} WHERE {self._own} AND tag = ANY({strings(tags)})"
        classes = (
            f"SELECT id FROM {table('tag_class')} WHERE {self._own} AND tag_ids && ARRAY({ids})"
        )
        counted = f"SELECT FROM {table('frequency')} WHERE {self._own} AND all_class IN ({classes})"
        return bool(tags) and not self._any(counted)

    @cached_property
    def _edition(self) -> str | None:
        return edition_of(find_run(self._corpus, self._run)) if self._run else None

    @cached_property
    def _types(self) -> dict[str, set[str]]:
        with open_session(self._corpus.database, self._timeout) as session:
            run = None
            if self._run is not None:
                run = resolve_run(session.connection, self._corpus, self._run)
            memory = memory_of(session, self._corpus)
            return memory.remembered(("types", run), lambda: self._read_types(session))

    def _read_types(self, session: QuerySession) -> dict[str, set[str]]:
        """Take the source's unless a step replaces their layer, and those of the run's rules."""
        from spejdb.engine.steps.source_layers import withdrawal_digest

        run = resolve_run(session.connection, self._corpus, self._run)
        rules = f"{table('run_rule')} WHERE {self._own} AND run = {run}"
        withdrawals = {
            own for (own,) in session.rows(f"SELECT digest FROM {rules} AND withdrawn > 0")
        }
        sources = documents(
            Scope(self._corpus.id, run, False, False, TRUE), ["DISTINCT unnest(layers)"]
        )
        live = [
            own for (own,) in session.rows(sources) if withdrawal_digest(own) not in withdrawals
        ]
        types = defaultdict(set)
        for layer, type in session.rows(
            f"SELECT layer, type FROM {table('label')} WHERE {self._own} AND CASE WHEN rule_id = 0 "
            f"THEN layer = ANY({strings(live)}) ELSE rule_id IN (SELECT rule_id FROM {rules}) END"
        ):
            types[layer].add(type)
        return dict(types)

    def _cells(self, name: str) -> str:
        return (
            f"FROM {table('origin')}, "
            f"jsonb_array_elements_text(markup -> 'columns' -> {string(name)}) cell "
            f"WHERE {self._own} AND markup IS NOT NULL AND cell <> '_'"
        )

    def _any(self, statement: str) -> bool:
        return bool(self._list(f"SELECT 'yes' WHERE EXISTS ({statement})"))

    def _list(self, statement: str) -> list[str]:
        with open_session(self._corpus.database, self._timeout) as session:
            return sorted(value for (value,) in session.rows(statement))
