"""Gives lemmas back the capitals that a corpus took from them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

from spejdb.engine.lexicon.lex_file import LexiconForm
from spejdb.engine.lexicon.validation import CHECKED_CLASSES


def with_capitals(
    entries: Iterable[LexiconForm], proper: Mapping[str, bool]
) -> Iterator[LexiconForm]:
    """Take entries sorted by form, and for each proper name whether it is nothing else."""
    for form, same_form in groupby(entries, key=lambda entry: entry.form):
        counts: Counter[tuple[str, str]] = Counter()
        for _, base, tag, frequency in same_form:
            bases = {base}
            if base in proper and tag.partition(":")[0] in CHECKED_CLASSES:
                name = base[:1].upper() + base[1:]
                if proper[base]:
                    bases = {name}
                elif form[:1].isupper():
                    bases.add(name)
            counts.update({(each, tag): frequency or 0 for each in bases})
        yield from (LexiconForm(form, *reading, count) for reading, count in sorted(counts.items()))
