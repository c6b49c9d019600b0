"""The elements of a description's file, checked, and errors that give their lines."""

import re
from typing import NoReturn

from lxml import etree

from spejdb.engine.errors import InputError, Place, SpejdbError, suggestion
from spejdb.engine.regex.values import Value

_Element = etree._Element
LETTER_CLASS = re.compile(r"\[:([^:\]]*):\]")
_ENDING = "suffix strip prefix var stems except"
# Each element's required attributes, optional attributes and children.
_SCHEMA = {
    "description": ("", "lang", "letterclass collision class synonyms optional"),
    "letterclass": ("name letters", "", ""),
    "collision": ("source target", "var unless final classes", ""),
    "synonyms": ("value others", "", ""),
    "optional": ("values", "", ""),
    "class": (
        "name",
        "parent abstract cat tag_suffix lemma stems except",
        "form alt omit include derivation",
    ),
    "alt": ("", "tag", "form"),
    "form": ("", f"tag like cat tag_suffix {_ENDING}", ""),
    "omit": ("tag", "cat", ""),
    "include": ("class", "prefix infix clitic tag_suffix var", ""),
    "derivation": ("class suffix", _ENDING, ""),
}


class DescriptionFile:
    def __init__(self, data: bytes, file: str) -> None:
        parser = etree.XMLParser(
            resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
        )
        try:
            self.root = etree.fromstring(data, parser)
        except etree.XMLSyntaxError as error:
            cause = re.sub(r", line \d+, column \d+$", "", error.msg)
            raise InputError(
                f"not well-formed XML: {cause}", Place(file, *error.position)
            ) from None
        self.name = file
        self.check(self.root, ["description"])
        self.letters = {
            name: element.attrib["letters"].split()
            for name, element in self.named("letterclass").items()
        }

    def place(self, element: _Element) -> Place:
        return Place(self.name, element.sourceline)

    def fail(self, element: _Element, cause: str) -> NoReturn:
        raise InputError(cause, self.place(element))

    def check(self, element: _Element, expected: list[str]) -> None:
        name = element.tag if isinstance(element.tag, str) else "entity"
        if name not in expected:
            self.fail(element, f"<{name}> cannot stand here{suggestion(name, expected)}")
        required, optional, children = (each.split() for each in _SCHEMA[name])
        for key, value in element.items():
            if key not in required + optional:
                hint = suggestion(key, required + optional)
                self.fail(element, f"<{name}> has no attribute {key!r}{hint}")
            if key in ("name", "var", "unless") and not re.fullmatch(r"[^\s+]+", value):
                self.fail(element, f"{value!r} is not a name: it is empty, or has a space or a +")
        for key in required:
            if key not in element.attrib:
                self.fail(element, f"<{name}> needs the attribute {key!r}")
        for child in element:
            self.check(child, children)

    def named(self, kind: str) -> dict[str, _Element]:
        found: dict[str, _Element] = {}
        for element in self.root.iterfind(kind):
            name = element.attrib["name"]
            if found.setdefault(name, element) is not element:
                self.fail(element, f"{name!r} is already defined on line {found[name].sourceline}")
        return found

    def flag(self, element: _Element, key: str) -> bool:
        if element.get(key, "-") not in ("+", "-"):
            self.fail(element, f"{key} must be '+' or '-'")
        return element.get(key) == "+"

    def letter_class(self, name: str, element: _Element) -> list[str]:
        if not self.letters.get(name):
            hint = suggestion(name, self.letters.keys() - {name})
            self.fail(element, f"there is no letter class {name!r}, or it is empty{hint}")
        return self.letters[name]

    def expression(self, element: _Element, key: str) -> Value:
        """Return an attribute as a regular expression, which may use letter classes."""

        def alternatives(match: re.Match[str]) -> str:
            return f"({'|'.join(map(re.escape, self.letter_class(match[1], element)))})"

        text = element.attrib[key]
        value = Value(LETTER_CLASS.sub(alternatives, text))
        try:
            value.check()
        except SpejdbError as error:
            self.fail(element, f"bad pattern {text!r}: {error.cause}")
        return value
