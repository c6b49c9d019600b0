"""The names and values that a query may use with one corpus."""

from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from itertools import chain, islice, product

from spejdb.engine.errors import suggestion
from spejdb.engine.regex.values import Value
from spejdb.engine.tagset import POS, Tagset

# A tagset with many attributes on one class allows more tags than are worth trying.
_MAX_TAGS_TRIED = 100_000


class Vocabulary:
    """`stored_tags` gives the corpus's own tags, as rules may make some that the tagset lacks."""

    def __init__(self, tagset: Tagset, stored_tags: Callable[[], Collection[str]] = tuple) -> None:
        self.tagset = tagset
        self.categories = (POS, *tagset.attributes)
        self._load_tags = stored_tags

    def values(self, category: str) -> tuple[str, ...]:
        if category != POS:
            return self.tagset.attributes[category]
        stored = sorted(self.tagset.values(tag)[POS] for tag in self._stored_tags)
        return tuple(dict.fromkeys([*self.tagset.classes, *stored]))

    def fault(self, attribute: str, value: Value, written: str) -> str | None:
        """Say why no tag can have such a value, or return None if one can."""
        if attribute == "tag":
            return self._tag_fault(value, written)
        if attribute == POS and any(map(value.matches, self.tagset.classes)):
            return None
        known = self.values(attribute)
        if any(map(value.matches, known)):
            return None
        owner = next((each for each in self.categories if written in self.values(each)), None)
        hint = f"; it is a value of {owner}" if owner else suggestion(written, known)
        listed = hint or f"; the values are {', '.join(known)}"
        return f"no tag has the {attribute} {written!r}{listed}"

    def split_word(self, word: str) -> list[str]:
        """Return the segments that the analyser makes of a word."""
        return self._splitter(word)

    @cached_property
    def _splitter(self) -> Callable[[str], list[str]]:
        from spejdb.engine.tagset import load_tagset
        from spejdb.engine.text.analyser import Analyser

        # Segments are the same in any tagset, and not every tagset suits the analyser.
        return Analyser(load_tagset("sgjp")).split_word

    @cached_property
    def _stored_tags(self) -> Collection[str]:
        return self._load_tags()

    def _tag_fault(self, value: Value, written: str) -> str | None:
        if any(map(value.matches, self._stored_tags)):
            return None
        allowed = list(islice(self._allowed_tags(), _MAX_TAGS_TRIED))
        if len(allowed) == _MAX_TAGS_TRIED or any(map(value.matches, allowed)):
            return None
        return f"no tag matches {written!r}{suggestion(written[:100], allowed)}"

    def _allowed_tags(self) -> Iterator[str]:
        for pos, slots in self.tagset.classes.items():
            options = [
                self.tagset.attributes[slot.attribute] + ("",) * slot.optional for slot in slots
            ]
            for values in product(*options):
                yield ":".join(filter(None, chain([pos], values)))
