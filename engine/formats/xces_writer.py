"""Writes XCES as Spejd does, with further attributes that make it lose nothing."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import count

from spejdb.engine.formats.annotation import (
    UNTITLED,
    Marks,
    identifiers,
    marks_by_token,
    source_ids,
    title_of,
)
from spejdb.engine.formats.extras import built_in_name, pack_document, pack_origin
from spejdb.engine.formats.xml_stream import DECLARATION, XLINK, attributes, escape
from spejdb.engine.sentence import (
    Document,
    Group,
    Interpretation,
    Interpretations,
    Node,
    Origin,
    Sentence,
    Token,
)
from spejdb.engine.tagset import Tagset

DEFAULT_ROOT = {"type": "lex", "version": "IPI-1.2"}

WrittenSentences = Iterable[tuple[Origin, str]]

_WRITTEN = ("paragraph", "sentence", "word_ids", "group_ids")
_END = "</chunk>\n"
_CHOSEN = ' disamb="1"'


def write_xces(documents: Iterable[Document], tagset: Tagset) -> Iterator[str]:
    numbers = count(1)

    def written(document: Document) -> WrittenSentences:
        return ((each.origin, sentence_xml(each, next(numbers))) for each in document.sentences)

    return frame(((document, written(document)) for document in documents), tagset)


def frame(documents: Iterable[tuple[Document, WrittenSentences]], tagset: Tagset) -> Iterator[str]:
    """Put the file, its documents and their paragraphs around sentences already written."""
    root = None
    for document, sentences in documents:
        markup = document.markup or {}
        own_root = markup.get("root", DEFAULT_ROOT)
        if root is None:
            root = own_root
            yield _opening(root, tagset)
        if own_root == root:
            packed = pack_document(document, ("root", "list"))
        else:
            differing = Document(
                document.name, (), document.metadata, document.analyser, {"root": own_root}
            )
            packed = pack_document(differing)
        yield f"<chunkList{attributes({**markup.get('list', {}), 'document': packed})}>\n"
        paragraph = None
        for origin, xml in sentences:
            if origin.paragraph != paragraph:
                values = (origin.markup or {}).get("paragraph", {"type": "p"})
                yield f"{'' if paragraph is None else _END}<chunk{attributes(values)}>\n"
                paragraph = origin.paragraph
            yield xml
        yield f"{'' if paragraph is None else _END}</chunkList>\n"
    if root is None:
        yield f"{_opening(DEFAULT_ROOT, tagset)}<chunkList/>\n"
    yield "</cesAna>\n"


def _opening(root: Mapping[str, str], tagset: Tagset) -> str:
    values = {**root, "tagset": built_in_name(tagset)}
    return (
        f'{DECLARATION}<!DOCTYPE cesAna SYSTEM "xcesAnaIPI.dtd">\n'
        f'<cesAna xmlns:xlink="{XLINK[1:-1]}"{attributes(values)}>\n'
    )


def sentence_xml(sentence: Sentence, number: int) -> str:
    """Write a sentence. Its number in the file keeps made-up identifiers unique."""
    origin, segments = sentence.origin, sentence.segments
    values = {"type": "s", **(origin.markup or {}).get("sentence", {})}
    values |= {"type": "s", "id": origin.id, "origin": pack_origin(origin, _WRITTEN)}
    out = [f"<chunk{attributes(values)}>\n"]
    marks, ids = marks_by_token(sentence), identifiers(sentence, number)
    if origin.segment_ids or origin.markup:
        given = source_ids(sentence)
        # Heads are named by identifier, so one that repeats is of no use.
        if len(set(given.values())) == len(given) or not sentence.groups:
            ids |= {node: escape(identifier) for node, identifier in given.items()}
    pending: list[Node | str] = list(reversed(sentence.top))
    reached = -1
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            out.append(node)
            continue
        if node.start > reached:
            reached = node.start
            if not segments[reached].space:
                out.append("<ns/>\n")
        if isinstance(node, Group):
            out.append(_group(node, ids))
            pending += ["</group>\n", *reversed(node.parts)]
            continue
        if node.number in marks:
            body = _changed_body(node, marks[node.number])
        else:
            body = _body(node.orth, node.interpretations, node.chosen)
        if node.parts:
            out.append(
                f'<syntok id="{ids[node]}"{_attribute("rule", title_of(node.rule))}>\n{body}'
            )
            pending += ["</syntok>\n", *reversed(node.parts)]
        else:
            for each in segments[reached].gold:
                body += f"<gold>{base_and_tag(each)}</gold>\n"
            out.append(f'<tok id="{ids[node]}">\n{body}</tok>\n')
    out.append(_END)
    return "".join(out)


def _group(group: Group, ids: Mapping[Node, str]) -> str:
    single = ""
    if group.single_head != (group.synh is group.semh):
        single = f' single_head="{group.single_head:d}"'
    return (
        f'<group id="{ids[group]}"{_attribute("rule", title_of(group.rule))}'
        f' synh="{ids[group.synh]}" semh="{ids[group.semh]}"'
        f"{_attribute('type', group.type)}{single}>\n"
    )


@lru_cache(maxsize=4096)
def _attribute(name: str, value: str | None) -> str:
    return attributes({name: value})


@lru_cache(maxsize=1 << 17)
def base_and_tag(interpretation: Interpretation) -> str:
    return f"<base>{escape(interpretation.base)}</base><ctag>{escape(interpretation.tag)}</ctag>"


@lru_cache(maxsize=1 << 15)
def _body(orth: str, interpretations: Interpretations, chosen: Interpretations) -> str:
    lexes = [
        f"<lex{_CHOSEN if each in chosen else ''}>{base_and_tag(each)}</lex>\n"
        for each in interpretations
    ]
    return f"<orth>{escape(orth)}</orth>\n{''.join(lexes)}"


def _changed_body(token: Token, changed: Mapping[Interpretation, Marks]) -> str:
    out = [f"<orth>{escape(token.orth)}</orth>\n"]
    for each in token.interpretations:
        flags = _CHOSEN if each in token.chosen else ""
        if marks := changed.get(each):
            flags += _flags(each in token.live, *marks.items())
        out.append(f"<lex{flags}>{base_and_tag(each)}</lex>\n")
    return "".join(out)


@lru_cache(maxsize=4096)
def _flags(live: bool, *marks: tuple[str, str]) -> str:
    named = dict(sorted(mark for mark in marks if mark != ("deleted_by", UNTITLED)))
    return attributes({"disamb_sh": None if live else "0", **named})
