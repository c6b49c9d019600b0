"""Tagsets: the grammatical classes, their attributes, and how a tag is read."""

import re
from collections.abc import Mapping
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from spejdb.engine.errors import InputError, Place, suggestion
from spejdb.engine.formats.decoding import decode, printable_name, read_bytes

BUILT_IN_TAGSETS = ("sgjp", "nkjp", "ipi")
POS = "pos"

_NAME = re.compile(r"[^\s\[\]:.=*]+")
_RESERVED = (POS, "orth", "base", "tag")


class Slot(NamedTuple):
    attribute: str
    optional: bool


class Tagset:
    """The content of a tagset file. Nothing about any language is built in."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text
        self.attributes: dict[str, tuple[str, ...]] = {}
        self.classes: dict[str, tuple[Slot, ...]] = {}
        self._read: dict[str, Mapping[str, str]] = {}
        self._parse()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tagset):
            return NotImplemented
        return (self.attributes, self.classes) == (other.attributes, other.classes)

    def __hash__(self) -> int:
        return hash(frozenset(self.classes))

    def values(self, tag: str) -> Mapping[str, str]:
        """Return a tag's class, under `pos`, and its value of each attribute that it has.

        Rules may make tags that the tagset does not allow, so this never fails: a value that
        none of the class's attributes has goes to any other attribute that has it.
        """
        known = self._read.get(tag)
        if known is None:
            pos, *rest = tag.split(":")
            candidates = [slot.attribute for slot in self.classes.get(pos, ())]
            candidates += self.attributes
            found = {POS: pos}
            for value in rest:
                for attribute in candidates:
                    if attribute not in found and value in self.attributes[attribute]:
                        found[attribute] = value
                        break
            known = self._read[tag] = found
        return known

    def tag(self, values: Mapping[str, str]) -> str:
        """Write what `values` read, with the class's own attributes first and in their order."""
        order = [slot.attribute for slot in self.classes.get(values[POS], ())]
        order += self.attributes
        return ":".join(values[name] for name in dict.fromkeys([POS, *order]) if name in values)

    def fault(self, tag: str) -> str | None:
        """Say why the tagset does not allow a tag, or return None if it does."""
        pos, *rest = tag.split(":")
        if pos not in self.classes:
            return f"{pos!r} is not a grammatical class{suggestion(pos, self.classes)}"
        free = list(self.classes[pos])
        for value in rest:
            slot = next((slot for slot in free if value in self.attributes[slot.attribute]), None)
            if slot is None:
                return f"{pos} has no place for the value {value!r}"
            free.remove(slot)
        missing = [slot.attribute for slot in free if not slot.optional]
        return f"{pos} needs a value of {missing[0]}" if missing else None

    def _parse(self) -> None:
        section = None
        used: list[tuple[str, Place]] = []
        for number, line in enumerate(self.text.split("\n"), 1):
            content = line.partition("#")[0].strip()
            place = Place(self.name, number, len(line) - len(line.lstrip()) + 1, line)
            if content.upper() in ("[ATTR]", "[POS]"):
                section = content.upper()
            elif content and section is None:
                raise InputError("expected [ATTR] or [POS]", place)
            elif content and section == "[ATTR]":
                name, values = _definition(content, self.attributes, place)
                if name in _RESERVED:
                    raise InputError(f"{name!r} cannot be the name of an attribute", place)
                self.attributes[name] = tuple(_name(value, place) for value in values)
            elif content:
                name, words = _definition(content, self.classes, place)
                self.classes[name] = tuple(_slot(word, place) for word in words)
                used += [(slot.attribute, place) for slot in self.classes[name]]
        for name, place in used:
            if name not in self.attributes:
                hint = suggestion(name, self.attributes)
                raise InputError(f"the attribute {name!r} is not defined{hint}", place)
        if not self.classes:
            raise InputError("a tagset needs a [POS] section with classes", Place(self.name))


def _definition(content: str, taken: Mapping[str, object], place: Place) -> tuple[str, list[str]]:
    left, equals, right = content.partition("=")
    if not equals:
        raise InputError("expected a line of the form 'name = ...'", place)
    name = _name(left.strip(), place)
    if name in taken:
        raise InputError(f"{name!r} is defined twice", place)
    return name, right.split()


def _slot(word: str, place: Place) -> Slot:
    optional = word.startswith("[") and word.endswith("]")
    return Slot(_name(word[1:-1] if optional else word, place), optional)


def _name(word: str, place: Place) -> str:
    if not _NAME.fullmatch(word):
        raise InputError(f"{word!r} is not a valid name", place)
    return word


def load_tagset(source: str | PathLike[str]) -> Tagset:
    """Return a built-in tagset by its name, or read a tagset file."""
    name = str(source)
    if name in BUILT_IN_TAGSETS:
        resource = files("spejdb.engine") / "data" / f"{name}.cfg"
        return Tagset(name, resource.read_text(encoding="utf-8"))
    if not Path(name).exists():
        built_in = ", ".join(BUILT_IN_TAGSETS)
        raise InputError(f"no such file, and not a built-in tagset ({built_in})", Place(name))
    return Tagset(printable_name(name), decode(read_bytes(Path(name)), name))
