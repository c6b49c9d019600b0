"""Reads and writes CoNLL-U. XPOS is the tag, and the other columns are kept for the writer."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from spejdb.engine.formats.annotated.annotation import GENERATED, Listed, make_segment, own_id
from spejdb.engine.formats.annotated.extras import pack_document, unpack_document
from spejdb.engine.formats.source import MAX_UNIT_LENGTH, Items, Source
from spejdb.engine.sentence import Document, Interpretation, Origin, Segment, Sentence
from spejdb.engine.tagset import Tagset

COLUMNS = {"upos": 3, "feats": 5, "head": 6, "deprel": 7, "deps": 8, "misc": 9}
"""What `Origin.markup["columns"]` may hold, each as a list with one cell for each segment."""

_WIDTH = 10
_NO_SPACE = "SpaceAfter=No"
_AMBIGUITY = "Interpretations="
_DOCUMENT = "spejdb_document"
_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_KEY = re.compile(rf"#\s*(newdoc|newpar|sent_id|{_DOCUMENT})(?:\s+id)?\s*(?:=(.*))?")
_ONE_LINE = str.maketrans("\t\n\r", "   ")

_Block = Sequence[tuple[int, str]]


def read_conllu(source: Source, name: str) -> Items:
    document, paragraph = None, 0
    keys: dict[str, str] = {}
    comments: list[str] = []
    for block in _blocks(source):
        rows = []
        for number, line in block:
            if not line.startswith("#"):
                rows.append((number, line))
            elif found := _KEY.fullmatch(line):
                keys[found[1]] = (found[2] or "").strip()
            else:
                comments.append(line)
        if document is None or "newdoc" in keys:
            given = keys.pop("newdoc", None)
            document, paragraph = Document(f"{name}#{given}" if given else name, ()), 0
            if _DOCUMENT in keys:
                unpack_document(keys.pop(_DOCUMENT), document, source, block[0][0])
            yield document
        if not rows:
            continue
        segments, markup = _sentence(rows, source)
        if comments:
            markup["comments"] = comments
        if keys.get("newpar"):
            markup["paragraph"] = {"type": "p", "id": keys["newpar"]}
        paragraph += "newpar" in keys or not paragraph
        yield Sentence(
            segments, Origin(paragraph, own_id(keys.get("sent_id")), markup=markup or None)
        )
        keys, comments = {}, []
    if document is None:
        yield Document(name, ())


def _blocks(source: Source) -> Iterator[_Block]:
    block: list[tuple[int, str]] = []
    size = 0
    for number, line in enumerate(source.lines(), 1):
        if content := line.strip(" \t\n"):
            block.append((number, unicodedata.normalize("NFC", content)))
            size += len(content)
            if size > MAX_UNIT_LENGTH:
                raise source.over_limit("a sentence", MAX_UNIT_LENGTH, "characters", number)
        elif block:
            yield block
            block, size = [], 0
    if block:
        yield block


def _sentence(rows: _Block, source: Source) -> tuple[list[Segment], dict[str, object]]:
    segments: list[Segment] = []
    words: list[list[str]] = []
    other_rows: list[list[object]] = []
    space, joined_until, space_after_joined = True, 0, True
    for number, row in rows:
        cells = [cell.strip(" ") for cell in row.split("\t")]
        if len(cells) != _WIDTH:
            cause = f"expected {_WIDTH} columns with tabs between them, found {len(cells)}"
            raise source.error(cause, number)
        found, space_after = _ID.fullmatch(cells[0]), _NO_SPACE not in cells[9].split("|")
        if found and found[2]:
            other_rows.append([len(segments), row])
            if found[2] == "-":
                joined_until, space_after_joined = int(found[3]), space_after
            continue
        if cells[0] != str(len(segments) + 1):
            cause = f"expected word {len(segments) + 1} or a blank line, found {cells[0]!r}"
            raise source.error(cause, number)
        _, orth, base, _, tag = cells[:5]
        interpretation = Interpretation(orth if base == "_" else base, tag)
        listed = [] if tag == "_" else [Listed(interpretation, chosen=True, line=number)]
        segments.append(make_segment(source, number, orth, space, listed))
        source.check_length(segments, number)
        words.append(cells)
        space = space_after
        if len(segments) <= joined_until:
            space = len(segments) == joined_until and space_after_joined and space_after
    if not segments:
        raise source.error("a sentence has no words", rows[0][0])
    columns = {name: [cells[index] for cells in words] for name, index in COLUMNS.items()}
    columns = {name: cells for name, cells in columns.items() if set(cells) != {"_"}}
    kept = {"columns": columns, "rows": other_rows}
    return segments, {key: value for key, value in kept.items() if value}


def write_conllu(documents: Iterable[Document], tagset: Tagset) -> Iterator[str]:
    numbers = count(1)
    for document in documents:
        opening = f"# newdoc id = {document.name.translate(_ONE_LINE)}\n"
        if packed := pack_document(Document(document.name, (), document.metadata)):
            opening += f"# {_DOCUMENT} = {packed}\n"
        paragraph = None
        for sentence in document.sentences:
            if sentence.origin.paragraph != paragraph:
                paragraph = sentence.origin.paragraph
                given = (sentence.origin.markup or {}).get("paragraph", {}).get("id")
                opening += (
                    f"# newpar id = {given.translate(_ONE_LINE)}\n" if given else "# newpar\n"
                )
            yield opening + "".join(f"{line}\n" for line in _lines(sentence, next(numbers))) + "\n"
            opening = ""
        if opening:
            yield f"{opening}\n"


def _lines(sentence: Sentence, number: int) -> Iterator[str]:
    markup, segments = sentence.origin.markup or {}, sentence.segments
    comments = [f"# sent_id = {sentence.origin.id or f'{GENERATED}{number}'}"]
    comments += markup.get("comments", ())
    if not any(re.match(r"#\s*text\s*=", comment) for comment in comments):
        comments.append(f"# text = {sentence.text()}")
    yield from (comment.translate(_ONE_LINE) for comment in comments)
    columns = {
        COLUMNS[name]: cells
        for name, cells in markup.get("columns", {}).items()
        if name in COLUMNS and len(cells) == len(segments)
    }
    other_rows, joined_until = defaultdict(list), 0
    for position, row in markup.get("rows", ()):
        other_rows[position].append(row)
    for position, token in enumerate(sentence.tokens[: len(segments)]):
        for row in other_rows[position]:
            yield row
            if (found := _ID.match(row)) and found[2] == "-":
                joined_until = int(found[3])
        cells = [str(position + 1), token.orth, *"_" * (_WIDTH - 2)]
        for index, column in columns.items():
            cells[index] = column[position]
        if choice := token.disambiguated:
            cells[2], cells[4] = choice[0]
        misc = [
            each for each in cells[9].split("|") if each != "_" and not each.startswith(_AMBIGUITY)
        ]
        if len(choice) > 1:
            misc.append(f"{_AMBIGUITY}{len(choice)}")
        glued = joined_until <= position < len(segments) - 1 and not segments[position + 1].space
        if glued and _NO_SPACE not in misc:
            misc.append(_NO_SPACE)
        cells[9] = "|".join(misc)
        yield "\t".join([cell.translate(_ONE_LINE) or "_" for cell in cells])
    yield from other_rows[len(segments)]
