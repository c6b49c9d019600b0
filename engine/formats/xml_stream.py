"""XML in and out, a piece at a time. No DTD or external entity is ever loaded."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from lxml import etree

from spejdb.engine.errors import InputError, Place
from spejdb.engine.formats.decoding import is_storable
from spejdb.engine.formats.source import MAX_UNIT_LENGTH, Source

if TYPE_CHECKING:
    Element: TypeAlias = etree._Element
else:
    Element = etree._Element

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
XML = "{http://www.w3.org/XML/1998/namespace}"
XLINK = "{http://www.w3.org/1999/xlink}"

_PREFIXES = {XML: "xml:", XLINK: "xlink:"}
_SPECIAL = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
    | {each: f"&#{ord(each)};" for each in "\t\n\r"}
)
_POSITION = re.compile(r",? line \d+, column \d+.*", re.DOTALL)


class _EmptyFiles(etree.Resolver):
    """Without `collect_ids`, libxml2 asks for the DTD whatever `load_dtd` says."""

    def resolve(self, url: str | None, public_id: str | None, context: Any, /) -> Any:
        return self.resolve_string("", context)


def xml_events(
    source: Source,
    names: Sequence[str] | None = None,
    comments: bool = False,
    text: Iterable[str] | None = None,
) -> Iterator[tuple[str, Element]]:
    """Yield the start and end of the elements with those names, in any namespace, or of all."""
    parser: Any = etree.XMLPullParser(
        ("start", "end"),
        tag=[f"{{*}}{name}" for name in names] if names else None,
        encoding="utf-8",
        load_dtd=False,
        no_network=True,
        resolve_entities="internal",
        remove_comments=not comments,
        remove_pis=True,
        collect_ids=False,
    )
    parser.resolvers.add(_EmptyFiles())
    held, begun = 0, False
    try:
        for piece in text or source.markup_text():
            parser.feed((piece if begun else piece.lstrip()).encode(errors="surrogatepass"))
            held, begun = held + len(piece), True
            for event in parser.read_events():
                held = 0
                yield event
            if held > MAX_UNIT_LENGTH:
                raise source.over_limit("an element", MAX_UNIT_LENGTH, "characters", None)
        parser.close()
        yield from parser.read_events()
    except etree.XMLSyntaxError as error:
        cause = _POSITION.sub("", error.msg).strip()
        if "Entity" in cause:
            cause += " (DTDs and external entities are never loaded)"
        place = Place(str(source.path), error.lineno, error.offset and error.offset + 1)
        raise InputError(f"broken XML: {cause}", place) from None


def local_name(element: Element) -> str:
    """Return an element's name without its namespace, or nothing for a comment."""
    tag: object = element.tag
    return tag.rpartition("}")[2] if isinstance(tag, str) else ""


def text_of(element: Element | None) -> str:
    """Return the text of a form, base or tag, free of the file's indentation."""
    if element is None:
        return ""
    text = "".join(element.itertext()) if len(element) else element.text or ""
    if "\n" in text:
        text = " ".join(text.split())
    return unicodedata.normalize("NFC", text.strip(" \t"))


def discard(element: Element) -> None:
    """Free an element that has been read, and all that stands before it in its parent."""
    del element[:]
    element.text = None
    parent = element.getparent()
    while parent is not None and element.getprevious() is not None:
        del parent[0]


def is_plain(text: str) -> bool:
    return not _SPECIAL.search(text)


def escape(text: str) -> str:
    if not _SPECIAL.search(text):
        return text
    if not is_storable(text):
        raise InputError(f"{text[:60]!r} has a control character, which XML cannot hold")
    return text.translate(_ESCAPES)


def attributes(values: Mapping[str, str | None]) -> str:
    """Write the attributes that have a value. A name's namespace stands before it in braces."""
    written = []
    for number, (name, value) in enumerate(values.items()):
        if value is None:
            continue
        if name[0] == "{":
            space, _, local = name.rpartition("}")
            name = _PREFIXES.get(f"{space}}}", f"n{number}:") + local
            if f"{space}}}" not in _PREFIXES:
                written.append(f' xmlns:n{number}="{escape(space[1:])}"')
        written.append(f' {name}="{escape(value)}"')
    return "".join(written)
