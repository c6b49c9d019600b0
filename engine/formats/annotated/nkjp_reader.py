"""Reads the TEI of the National Corpus of Polish: morphosyntax, syntactic words and groups."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from spejdb.engine.errors import InputError
from spejdb.engine.formats.annotated.annotation import (
    GENERATED,
    MARK_NAMES,
    Draft,
    Listed,
    TreeBuilder,
    check_depth,
    has_history,
    leave_markup,
    make_segment,
    replay,
)
from spejdb.engine.formats.annotated.extras import unpack_document, unpack_origin
from spejdb.engine.formats.annotated.nkjp_writer import (
    GROUPS,
    OWN_NAMESPACE,
    SEGMENTATION,
    TEXT,
    WORDS,
)
from spejdb.engine.formats.header import header_metadata
from spejdb.engine.formats.inputs import HEADER, Input, plain_name
from spejdb.engine.formats.source import Items, Source
from spejdb.engine.formats.xml_stream import XML, Element, discard, local_name, text_of, xml_events
from spejdb.engine.sentence import Document, Interpretation, Origin, Segment, Sentence

_OWN = f"{{{OWN_NAMESPACE}}}"
_ID = f"{XML}id"
_LIVE = f"{_OWN}live"
_MARKS = {f"{_OWN}{name}": name for name in MARK_NAMES}
_RULE = re.compile(r'\s*rule="(.*)"\s*', re.DOTALL)
_ENTITIES = {"&lt;": "<", "&gt;": ">", "&quot;": '"', "&apos;": "'", "&amp;": "&"}
_STRUCTURE = ("TEI", "teiHeader", "text", "p", "ab", "u", "s")

_Features = dict[str, Element]


@dataclass(slots=True)
class _Content:
    """What the layers say about one sentence."""

    names: set[str]
    """The identifiers of the sentence and of everything in it, in every layer."""
    segments: list[Segment] = field(default_factory=list)
    ids: list[str | None] = field(default_factory=list)
    source_ids: list[str | None] = field(default_factory=list)
    histories: list[tuple[int, list[Listed]]] = field(default_factory=list)
    targets: dict[Draft, list[str]] = field(default_factory=dict)


class _Layer:
    """A file of words or groups, read in step with the morphosyntax. It may skip sentences."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._sentences = self._read()
        self.waiting = next(self._sentences, None)

    def add_to(self, content: _Content) -> None:
        while (element := self.waiting) is not None:
            links = [_fragment(ptr.get("target")) for ptr in element.iter("{*}ptr")]
            if content.names.isdisjoint([_fragment(element.get("corresp")), *links]):
                return
            _gather(element, content, self.source)
            self.waiting = next(self._sentences, None)

    def _read(self) -> Iterator[Element]:
        for event, element in xml_events(self.source, ("p", "s"), comments=True):
            if event == "end":
                if local_name(element) == "s" and element.find("{*}seg") is not None:
                    yield element
                discard(element)


def read_nkjp(source: Source, input: Input) -> Items:
    paths = [input.companion(name) for name in (WORDS, GROUPS)]
    layers = [_Layer(source.beside(path)) for path in paths if path]
    document, announced = None, False
    paragraph, paragraphs = None, 0
    for event, element in xml_events(source, _STRUCTURE, comments=True):
        tag, starts = local_name(element), event == "start"
        if tag == "TEI" and starts:
            document, announced, paragraphs = _document(element, input, source), False, 0
        elif document and not announced:
            if tag == "teiHeader" and not starts:
                if not _is_packed(element.getparent()):
                    document.metadata = header_metadata(element)
            elif tag in ("text", "TEI"):
                announced = True
                yield document
        elif document and not starts:
            if tag == "s" and (sentence := _sentence(element, layers, source, document.omitted)):
                if (parent := element.getparent()) is not paragraph and parent is not None:
                    paragraph, paragraphs = parent, paragraphs + 1
                    if identifier := _source_id(parent):
                        leave_markup(sentence.origin, "paragraph", {"type": "p", "id": identifier})
                sentence.origin.paragraph = paragraphs
                yield sentence
            elif tag != "s" and (seg := element.find("{*}seg")) is not None:
                raise source.error("a <seg> must stand in a sentence, <s>", seg.sourceline)
            discard(element)
    if document is None:
        raise source.error("has no <TEI> element")
    for layer in layers:
        if layer.waiting is not None:
            cause = f"this sentence is not in {source.path.name}, or not in this order"
            raise layer.source.error(cause, layer.waiting.sourceline)


def _is_packed(element: Element | None) -> bool:
    return element is not None and f"{_OWN}document" in element.attrib


def _document(element: Element, input: Input, source: Source) -> Document:
    document = Document(input.name, ())
    if packed := element.get(f"{_OWN}document"):
        unpack_document(packed, document, source, element.sourceline)
    for path in input.companions:
        if plain_name(path) not in (HEADER, TEXT, SEGMENTATION, WORDS, GROUPS):
            document.omitted[f"{plain_name(path)} files"] += 1
    return document


def _sentence(
    element: Element, layers: Sequence[_Layer], source: Source, omitted: Counter[str]
) -> Sentence | None:
    content = _Content(set())
    _gather(element, content, source)
    if not content.segments:
        if content.targets:
            raise source.error(
                "holds no segments; name the folder with all the layers", element.sourceline
            )
        return None
    source.check_length(content.segments, element.sourceline)
    for layer in layers:
        layer.add_to(content)
    ids = content.source_ids if any(content.source_ids) else ()
    sentence = Sentence(content.segments, Origin(1, _source_id(element), ids))
    if packed := element.get(f"{_OWN}origin"):
        unpack_origin(packed, sentence.origin, len(content.ids), source, element.sourceline)
    for position, listed in content.histories:
        replay(sentence, sentence.tokens[position], listed, source)
    if content.targets:
        drafts = _Spans(content).placed(omitted)
        TreeBuilder(sentence, content.ids, source).build(drafts)
    return sentence


def _gather(sentence: Element, content: _Content, source: Source) -> None:
    content.names.add(sentence.get(_ID, "#"))
    for seg in sentence.iter("{*}seg"):
        fs = next(seg.iterchildren("{*}fs"), None)
        if fs is None:
            raise source.error("a <seg> needs a feature structure, <fs>", seg.sourceline)
        features, identifier = _features(fs), seg.get(_ID)
        content.names.add(identifier or "#")
        if fs.get("type") != "morph":
            _draft(seg, fs.get("type") == "group", features, content, source)
            continue
        listed = _listed(features, source)
        gold = [each[0] for each, _ in _lexes(features.get("gold"), source)]
        space = _value(features.get("nps")) not in ("true", "1")
        orth = _value(features.get("orth"))
        if has_history(listed):
            content.histories.append((len(content.segments), listed))
        content.segments.append(
            make_segment(source, seg.sourceline, orth, space, listed, tuple(gold))
        )
        content.ids.append(identifier)
        content.source_ids.append(_source_id(seg))


def _draft(
    seg: Element, is_group: bool, features: _Features, content: _Content, source: Source
) -> None:
    draft = Draft(0, 0, _title(seg), seg.get(_ID), _source_id(seg), source.place(seg.sourceline))
    pointers = [
        (ptr.get("type"), _fragment(ptr.get("target"))) for ptr in seg.iterchildren("{*}ptr")
    ]
    content.targets[draft] = [target for _, target in pointers]
    if not is_group:
        draft.listed = _listed(features, source)
        return
    # Of the several heads of a coordination, the first is taken.
    heads = dict(reversed(pointers))
    heads |= {
        role: _fragment(features[role].get("fVal")) for role in ("synh", "semh") if role in features
    }
    either = heads.get("head") or heads.get("synh") or heads.get("semh")
    draft.type = _value(features.get("type"))
    draft.synh, draft.semh = heads.get("synh") or either, heads.get("semh") or either
    single = seg.get(f"{_OWN}single_head")
    draft.single_head = draft.synh == draft.semh if single is None else single == "1"


class _Spans:
    """Works out the span of each word and group from its parts."""

    def __init__(self, content: _Content) -> None:
        self._targets = content.targets
        self._positions = {identifier: n for n, identifier in enumerate(content.ids)}
        self._drafts = {draft.id: draft for draft in content.targets}
        self._fits: dict[Draft, bool] = {}
        self._claimed: set[str] = set()

    def placed(self, omitted: Counter[str]) -> list[Draft]:
        """Return the drafts that form a tree."""
        for draft in self._targets:
            if not self._place(draft, 0):
                omitted["words and groups that are discontinuous, overlap or have no head"] += 1
        return [draft for draft, fits in self._fits.items() if fits]

    def _place(self, draft: Draft, depth: int) -> bool:
        if draft in self._fits:
            return self._fits[draft]
        check_depth(draft, depth)
        targets, spans, parts = self._targets[draft], [], []
        for target in targets:
            if target in self._positions:
                spans.append((self._positions[target], self._positions[target] + 1))
            elif target not in self._drafts:
                raise InputError(f"the part {target!r} is not in this sentence", draft.place)
            elif self._place(part := self._drafts[target], depth + 1):
                spans.append((part.start, part.end))
                parts.append(part)
        spans.sort()
        fits = (
            0 < len(spans) == len(targets)
            and all(one[1] == other[0] for one, other in pairwise(spans))
            and self._claimed.isdisjoint(targets)
            and (draft.type is None or draft.synh is not None)
        )
        if fits:
            draft.start, draft.end, draft.parts = spans[0][0], spans[-1][1], parts
            self._claimed.update(targets)
        self._fits[draft] = fits
        return fits


def _listed(features: _Features, source: Source) -> list[Listed]:
    found = list(_lexes(features.get("interps"), source))
    if "ctag" in features:
        found += _forms(features, features["ctag"].sourceline, source)
    listed = [each for each, _ in found]
    reports = features["disamb"].iter("{*}fs") if "disamb" in features else ()
    for report in map(_features, reports):
        choice = _fragment(report["choice"].get("fVal")) if "choice" in report else None
        written = _value(report.get("interpretation"))
        matching = [n for n, (_, identifier) in enumerate(found) if choice and identifier == choice]
        matching = matching or [n for n, each in enumerate(listed) if ":".join(each[0]) == written]
        for n in matching:
            listed[n] = listed[n]._replace(chosen=True)
        if not matching and written:
            # A base may itself be a colon.
            rest, _, tag = written[1:].partition(":")
            line = report["interpretation"].sourceline
            listed.append(Listed(Interpretation(written[0] + rest, tag), chosen=True, line=line))
    return listed


def _lexes(feature: Element | None, source: Source) -> Iterator[tuple[Listed, str | None]]:
    for lex in () if feature is None else feature.iter("{*}fs"):
        yield from _forms(_features(lex), lex.sourceline, source)


def _forms(lex: _Features, line: int | None, source: Source) -> Iterator[tuple[Listed, str | None]]:
    base, pos = _value(lex.get("base")), _value(lex.get("ctag"))
    if not pos:
        raise source.error("an interpretation needs a ctag", line)
    symbols = list(lex["msd"].iter("{*}symbol")) if "msd" in lex else []
    if not symbols:
        yield Listed(Interpretation(base, pos), line=line), None
    for symbol in symbols:
        values = dict(symbol.items())
        msd = values.get("value")
        marks = {name: values[key] for key, name in _MARKS.items() if key in values}
        interpretation = Interpretation(base, f"{pos}:{msd}" if msd else pos)
        live = values.get(_LIVE) != "0"
        yield Listed(interpretation, False, live, marks, symbol.sourceline), values.get(_ID)


def _features(fs: Element) -> _Features:
    return {feature.get("name", ""): feature for feature in fs}


def _value(feature: Element | None) -> str:
    for child in () if feature is None else feature:
        if local_name(child):
            return child.get("value") or text_of(child)
    return ""


def _title(seg: Element) -> str | None:
    title = seg.get(f"{_OWN}rule")
    for child in seg if title is None else ():
        if not local_name(child) and (found := _RULE.fullmatch(child.text or "")):
            return re.sub("|".join(_ENTITIES), lambda entity: _ENTITIES[entity[0]], found[1])
    return title


def _source_id(element: Element) -> str | None:
    identifier = element.get(_ID)
    return element.get("n") if identifier and identifier.startswith(GENERATED) else identifier


def _fragment(link: str | None) -> str:
    return (link or "").rpartition("#")[2]
