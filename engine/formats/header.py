"""Metadata from a TEI header, or from the XCES header of the IPI PAN Corpus."""

import re
from collections.abc import Iterable, Iterator

from spejdb.engine.formats.inputs import HEADER, Input
from spejdb.engine.formats.source import Source
from spejdb.engine.formats.xml_stream import Element, local_name, xml_events

_NAMES = {
    "title": ("title", "h.title"),
    "author": ("author", "h.author"),
    "publisher": ("publisher",),
    "place": ("pubPlace",),
}
_DATES = ("firstPubDate", "origDate", "date", "pubDate")
_YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)")
_LIFE_DATES = re.compile(r" \([\d?]{4} ?[-–] ?[\d?]*\)$")


def header_beside(input: Input, source: Source) -> dict[str, str]:
    path = input.companion(HEADER)
    if path is None:
        return {}
    *_, (_, root) = xml_events(source.beside(path))
    return header_metadata(root)


def header_metadata(header: Element) -> dict[str, str]:
    """Describe the work itself where the header does, and otherwise the file."""
    sources = list(_named([header], ("sourceDesc",)))
    works = list(_named(sources, ("bibl", "biblStruct", "biblFull")))
    works.sort(
        key=lambda work: (work.get("type") != "firstEdition", work.get("type") == "digitalSource")
    )
    works += sources
    found = {}
    for key, names in _NAMES.items():
        places = (
            [*works, *_named([header], ("titleStmt",))] if key in ("title", "author") else works
        )
        for place in places:
            values = [text for each in _named([place], names) if (text := _text(each))]
            if values:
                found[key] = "; ".join(dict.fromkeys(values)) if key == "author" else values[0]
                break
    dates = [
        *_named([header], _DATES[:2]),
        *(each for each in _named(works, _DATES) if each.get("type") == "first"),
        *_named([*works, *_named([header], ("creation",))], _DATES),
    ]
    for date in dates:
        if "date" not in found:
            found |= dated(date.get("when") or date.get("dateValue") or _text(date))
    for reference in _named([header], ("catRef",)):
        key = reference.get("scheme", "").lstrip("#").removeprefix("taxonomy-NKJP-") or "category"
        if value := reference.get("target", "").replace("#", "").strip():
            found[key] = f"{found[key]} {value}" if key in found else value
    for each in _named([header], ("authorGender", "size", "reprintCount", "timeSlot")):
        if value := each.get("key", ""):
            found[re.sub("(?=[A-Z])", "_", local_name(each)).lower()] = value
    return found


def dated(stated: str) -> dict[str, str]:
    """Return the year as `date`, and the whole as `full_date` if it says more."""
    year = _YEAR.search(stated)
    if year is None:
        return {}
    return {"date": stated} if stated == year[0] else {"date": year[0], "full_date": stated}


def _named(places: Iterable[Element], names: Iterable[str]) -> Iterator[Element]:
    tags = [f"{{*}}{name}" for name in names]
    return (element for place in places for element in place.iter(*tags))


def _text(element: Element) -> str:
    text = " ".join("".join(element.itertext()).split()).removesuffix(" : ELTeC edition")
    return _LIFE_DATES.sub("", text) if local_name(element) in _NAMES["author"] else text
