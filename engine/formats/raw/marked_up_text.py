"""Takes the running text out of ordinary TEI and out of HTML."""

import re
from collections import Counter
from collections.abc import Iterator
from html.parser import HTMLParser

from spejdb.engine.formats.decoding import without_controls
from spejdb.engine.formats.header import dated, header_metadata
from spejdb.engine.formats.raw.plain_text import divided
from spejdb.engine.formats.source import MAX_UNIT_LENGTH, Passages, Source
from spejdb.engine.formats.xml_stream import Element, discard, local_name, xml_events
from spejdb.engine.sentence import Document

TEI_TEXTS = ("TEI", "TEI.2", "cesDoc")

_WHITE_SPACE = re.compile(r"[\t\n\r\f][ \t\n\r\f]*| [ \t\n\r\f]+")
_TEI_HEADERS = ("teiHeader", "cesHeader")
_TEI_BLOCKS = {
    "ab", "argument", "back", "body", "byline", "caption", "cell", "closer", "dateline", "div",
    "div1", "div2", "div3", "docAuthor", "docImprint", "epigraph", "front", "head", "item", "lg",
    "list", "opener", "p", "salute", "signed", "sp", "speaker", "text", "titlePart", "trailer", "u",
}  # fmt: skip
_TEI_BREAKS = {"cb", "gap", "l", "label", "lb", "pb", "s", "stage"}
_TEI_SKIPPED = {"del", "desc", "facsimile", "figDesc", "formula", "fw", "note", "rdg", "standOff"}
_HTML_BLOCKS = {
    "address", "article", "aside", "blockquote", "body", "caption", "center", "dd", "details",
    "div", "dl", "dt", "figcaption", "figure", "footer", "form", "h1", "h2", "h3", "h4", "h5", "h6",
    "header", "hr", "li", "main", "nav", "ol", "p", "pre", "section", "summary", "table", "td",
    "th", "tr", "ul",
}  # fmt: skip
_HTML_SKIPPED = {
    "button", "iframe", "math", "nav", "noscript", "script", "select", "style", "svg", "template",
    "textarea",
}  # fmt: skip
_HTML_METADATA = {
    "author": "author",
    "dc.creator": "author",
    "date": "date",
    "dc.date": "date",
    "article:published_time": "date",
}


class _Prose:
    """Gathers text into paragraphs, in which any run of white space is one space."""

    def __init__(self, source: Source) -> None:
        self.paragraphs: list[str] = []
        self._source = source
        self._pieces: list[str] = []
        self._size = 0

    def add(self, text: str, line: int | None) -> None:
        self._pieces.append(text)
        self._size += len(text)
        if self._size > MAX_UNIT_LENGTH:
            raise self._source.over_limit("a paragraph", MAX_UNIT_LENGTH, "characters", line)

    def end_paragraph(self) -> None:
        if text := "".join(self._pieces).strip():
            self.paragraphs += divided(_WHITE_SPACE.sub(" ", text) + "\n\n")
        self._pieces, self._size = [], 0

    def take(self) -> list[str]:
        taken, self.paragraphs = self.paragraphs, []
        return taken


def read_tei_text(source: Source, name: str) -> Passages:
    prose, document, announced = _Prose(source), None, False
    skipped: Element | None = None
    for event, element in xml_events(source):
        tag, starts = local_name(element), event == "start"
        if skipped is not None:
            if element is skipped:
                skipped = None
                if tag in _TEI_HEADERS and document and not announced:
                    document.metadata = header_metadata(element)
                discard(element)
            continue
        if announced and (text := _text_before(element, starts)):
            prose.add(text, element.sourceline)
        if tag in TEI_TEXTS and starts:
            document, announced = Document(name, ()), False
        elif document and not announced and (tag == "text" or tag in TEI_TEXTS):
            announced = True
            yield document
        if starts and (tag in _TEI_HEADERS or tag in _TEI_SKIPPED or _is_variant(element)):
            skipped = element
            if document and tag not in _TEI_HEADERS:
                document.omitted[f"<{tag}> elements"] += 1
        elif tag in _TEI_BLOCKS or tag in TEI_TEXTS:
            prose.end_paragraph()
            yield from prose.take()
        elif tag in _TEI_BREAKS and element.get("break") != "no":
            prose.add(" ", element.sourceline)
        elif tag == "w" and starts and document:
            document.omitted["tags and lemmas of <w> elements"] += 1
        if not starts:
            discard(element)
    if document is None:
        raise source.error("has no <TEI> element")


def _text_before(element: Element, starts: bool) -> str | None:
    """Return the text between this tag and the one before it."""
    container = element.getparent() if starts else element
    previous = element.getprevious() if starts else next(element.iterchildren(reversed=True), None)
    if container is None or local_name(container) in ("choice", "app"):
        return None
    text = container.text if previous is None else previous.tail
    if text and starts and element.get("break") == "no":
        text = text.rstrip()
    if text and previous is not None and previous.get("break") == "no":
        text = text.lstrip()
    return text


def _is_variant(element: Element) -> bool:
    parent = element.getparent()
    return parent is not None and local_name(parent) == "choice" and parent[0] is not element


class _Page(HTMLParser):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self.prose = _Prose(source)
        self.metadata: dict[str, str] = {}
        self.omitted: Counter[str] = Counter()
        self._skipped: list[str] = []
        self._title: list[str] | None = None
        self._after_break = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self._skipped:
            self._skipped += [tag] if tag == self._skipped[0] else []
            return
        if tag in _HTML_BLOCKS or (tag == "br" and self._after_break):
            self.prose.end_paragraph()
        if tag in _HTML_SKIPPED:
            self._skipped = [tag]
            self.omitted[f"<{tag}> elements"] += 1
        elif tag == "br":
            self.handle_data(" ")
            self._after_break = True
        elif tag == "title":
            self._title = []
        elif tag == "meta":
            values = {name: " ".join((value or "").split()) for name, value in attrs}
            key = _HTML_METADATA.get(values.get("name", values.get("property", "")).lower())
            content = values.get("content")
            if key and content and key not in self.metadata:
                self.metadata |= dated(content) if key == "date" else {key: content}

    def handle_endtag(self, tag: str) -> None:
        if self._skipped:
            if tag == self._skipped[0]:
                self._skipped.pop()
        elif tag in _HTML_BLOCKS:
            self.prose.end_paragraph()
        elif tag in ("title", "head") and self._title is not None:
            if title := " ".join("".join(self._title).split()):
                self.metadata.setdefault("title", title)
            self._title = None

    def handle_data(self, data: str) -> None:
        if self._title is not None:
            self._title.append(data)
        elif not self._skipped:
            self.prose.add(data, self.getpos()[0])
            self._after_break &= data.isspace()


def read_html(source: Source, name: str) -> Passages:
    page = _Page(source)
    paragraphs = _html_paragraphs(page, source)
    first = next(paragraphs, "")
    yield Document(name, (), dict(page.metadata), omitted=page.omitted)
    yield first
    yield from paragraphs


def _html_paragraphs(page: _Page, source: Source) -> Iterator[str]:
    try:
        for piece in without_controls(source.markup_text(), str(source.path)):
            page.feed(piece)
            if len(page.rawdata) > MAX_UNIT_LENGTH:
                raise source.over_limit(
                    "an element", MAX_UNIT_LENGTH, "characters", page.getpos()[0]
                )
            yield from page.prose.take()
        page.close()
    except (AssertionError, ValueError) as error:
        # How html.parser refuses a malformed declaration or character reference.
        raise source.error(f"broken HTML: {error}", page.getpos()[0]) from None
    page.prose.end_paragraph()
    yield from page.prose.take()
