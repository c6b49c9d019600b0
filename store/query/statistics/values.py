"""What collocates and keywords count: the values that segments have of one attribute.

Segments are counted by their entries' ids first, and only the distinct ids get values.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from spejdb.engine.errors import InputError
from spejdb.store.query.advice.other_tools import attribute_hint
from spejdb.store.query.binder import Binder, is_static
from spejdb.store.query.conditions import DISAMBIGUATED, LIVE, Column, Some, atoms
from spejdb.store.query.emit.documents import documents
from spejdb.store.query.emit.entries import entry_test, interpretation_test
from spejdb.store.query.emit.literals import nested, select, string, table
from spejdb.store.query.emit.scopes import described
from spejdb.store.query.emit.tokens import Subject, Tests
from spejdb.store.query.logic import TRUE, Condition, Or, all_of, any_of, conjuncts
from spejdb.store.query.plans import Scope
from spejdb.store.query.vocabulary import COLUMNS, Vocabulary
from spejdb.store.tables.schema import SENTENCES_PER_DOCUMENT


@dataclass(frozen=True)
class Counted:
    attribute: str
    is_column: bool
    where: Condition = TRUE

    @classmethod
    def by(cls, name: str, vocabulary: Vocabulary, where: Condition = TRUE) -> "Counted":
        attribute = vocabulary.canonical(name)
        known = ("orth", "base", "tag", *vocabulary.categories)
        is_column = attribute in COLUMNS and attribute not in known
        if is_column and (fault := vocabulary.column_fault(attribute)):
            raise InputError(fault)
        if not is_column and attribute not in known:
            hint = attribute_hint(name, known) or f"; there are {', '.join(known)}"
            raise InputError(f"cannot count by {name!r}{hint}")
        return cls(attribute, is_column, where)

    @property
    def can_be_ambiguous(self) -> bool:
        return not self.is_column and self.attribute != "orth"

    @property
    def extras(self) -> frozenset[str]:
        own = [self.attribute] if self.is_column else []
        return frozenset(own + [a.name for a in atoms(self.where) if isinstance(a, Column)])

    @property
    def is_tied(self) -> bool:
        """Whether the interpretation that gives a value must itself satisfy `where`, as under `&&`.

        That keeps the verb *mieć* out of a list of adjectives, though *ma* can be either.
        """
        parts = self.where.parts if isinstance(self.where, Or) else (self.where,)
        tied = all(isinstance(part, Some) for part in parts) and LIVE not in atoms(self.where)
        return tied and self.can_be_ambiguous


class Values:
    """The SQL that counts them in one corpus."""

    def __init__(self, counted: Counted, corpus: int, binder: Binder) -> None:
        self._counted = counted
        self._corpus = corpus
        parts = conjuncts(counted.where)
        static = [] if counted.is_column else list(filter(is_static, parts))
        self._of_segment = (
            binder.token(all_of(p for p in parts if p not in static))
            if len(static) < len(parts)
            else TRUE
        )
        self._of_entry = binder.entry_test(all_of(static)) if static else TRUE
        self._of_interpretation: Condition = DISAMBIGUATED
        if counted.is_tied:
            some = counted.where.parts if isinstance(counted.where, Or) else (counted.where,)
            tie = any_of(each.test for each in some if isinstance(each, Some))
            self._of_interpretation = all_of([DISAMBIGUATED, binder.interpretation_test(tie)])

    def between(self, start: str, stop: str) -> str:
        """Return the array of the ids that count among some segments of `s`."""
        array = f"s.{self._counted.attribute if self._counted.is_column else 'entries'}"
        if self._of_segment == TRUE:
            return f"{array}[{start} + 1 : {stop}]"
        test = Tests(self._corpus, 0).test(self._of_segment, Subject("segment", "place"))
        places = f"generate_series({start} + 1, {stop}) place"
        return f"ARRAY{nested(select([f'{array}[place]'], [places], [test]))}"

    def listed(self, scope: Scope) -> str:
        """Select `document` and `id` for each segment of a scope."""
        first = f"d.number::bigint * {SENTENCES_PER_DOCUMENT}"
        own = select(
            [f"unnest({self.between('0', 's.length')}) AS id"],
            [f"{described(scope)} s"],
            [f"s.id > {first}", f"s.id < {first} + {SENTENCES_PER_DOCUMENT}"],
        )
        chosen = nested(documents(scope, ["d.number"]))
        return select(["d.number AS document", "id"], [f"{chosen} d", f"LATERAL {nested(own)} own"])

    def frequencies(self, scope: Scope) -> str:
        """Select each `value` of a scope, and its `count`."""
        by_id = f"SELECT id, count(*) FROM {nested(self.listed(scope))} listed GROUP BY id"
        by_entry = self._of_segment == TRUE and not self._counted.is_column
        if scope.latest and scope.meta == TRUE and by_entry:
            tests = [f"corpus_id = {self._corpus}"]
            by_id = select(["entry_id AS id", "segments AS count"], [table("frequency")], tests)
        return self.summed(by_id)

    def summed(self, by_id: str, carried: Sequence[str] = (), more: Sequence[str] = ()) -> str:
        """Turn rows of `id`, `count` and the carried columns into a row for each `value`."""
        valued = self.valued(by_id, ["count", *carried])
        totals = ["value", "sum(count)::bigint AS count", *more]
        return (
            select(totals, [f"{nested(valued)} valued"], ["value IS NOT NULL"]) + "\nGROUP BY value"
        )

    def valued(self, by_id: str, carried: Sequence[str]) -> str:
        """Select `id`, the carried columns and `value`, with a row for each value of each row."""
        attribute = self._counted.attribute
        columns = [f"own.{name}" for name in ("id", *carried)]
        sources = [f"{nested(by_id)} own"]
        if self._counted.is_column:
            return select([*columns, 'own.id COLLATE "C" AS value'], sources)
        sources.append(f"{table('entry')} e")
        tests = [f"e.corpus_id = {self._corpus}", "e.id = own.id", entry_test(self._of_entry)]
        if attribute == "orth":
            return select([*columns, "e.orth AS value"], sources, tests)
        sources.append("generate_subscripts(e.bases, 1) n")
        tests.append(interpretation_test(self._of_interpretation))
        value = "e.bases[n]"
        if attribute != "base":
            sources.append(f"{table('tag')} t")
            tests += [f"t.corpus_id = {self._corpus}", "t.id = e.tag_ids[n]"]
            value = (
                f"t.{attribute}"
                if attribute in ("tag", "pos")
                else f'(t.categories ->> {string(attribute)}) COLLATE "C"'
            )
        return select([f"DISTINCT {value} AS value", *columns], sources, tests)
