"""Tells a file's format from its content, and only then from its name."""

import re

from spejdb.engine.errors import InputError, suggestion
from spejdb.engine.formats.files import suffix_of
from spejdb.engine.formats.options import READABLE_FORMATS
from spejdb.engine.formats.source import Source

SUFFIXES = {
    **dict.fromkeys((".xml", ".xces", ".ccl", ".tei", ".txt", ".text", ".conll")),
    **dict.fromkeys((".html", ".htm", ".xhtml"), "html"),
    **dict.fromkeys((".conllu", ".cupt", ".conllup"), "conllu"),
    **dict.fromkeys((".vrt", ".vert", ".vertical", ".iob"), "vertical"),
    **dict.fromkeys((".dag", ".plain"), "concraft"),
    **dict.fromkeys((".md", ".markdown"), "markdown"),
    **dict.fromkeys((".srt", ".vtt", ".sub"), "subtitles"),
    **dict.fromkeys((".csv", ".tsv"), "csv"),
    **dict.fromkeys((".jsonl", ".ndjson"), "jsonl"),
    **{f".{name}": name for name in ("docx", "odt", "epub", "pdf")},
}
"""The endings by which files are found in a folder, each with its format if it has just one."""

_AS_TEXT = "save it as DOCX or plain text"
_AS_TABLE = "save it as CSV"
_DOC = f"Word 97 (DOC) or another old Office file; {_AS_TEXT}"
_RTF = f"RTF; {_AS_TEXT}"
_ARCHIVE = "an archive; unpack it"
_IMAGE = "a picture; run OCR on it"
_TEX = "TeX; convert it to plain text"
_JSON = "JSON; save it as JSON Lines, an object on each line"
_ASS = "SubStation Alpha subtitles; save them as SRT"
_KINDLE = "a Kindle book; convert it to EPUB"
_DJVU = "DjVu; save its text"
_BOOK = "FictionBook; convert it to EPUB"
UNREAD_SUFFIXES = {
    **dict.fromkeys((".xls", ".xlsx", ".ods"), f"a spreadsheet; {_AS_TABLE}"),
    **dict.fromkeys((".ppt", ".pptx", ".odp"), "a presentation; save it as PDF"),
    **dict.fromkeys((".zip", ".tar", ".tgz", ".7z", ".rar"), _ARCHIVE),
    **dict.fromkeys((".png", ".jpg", ".jpeg", ".gif", ".tif", ".tiff"), _IMAGE),
    **dict.fromkeys((".mobi", ".azw3"), _KINDLE),
    **dict.fromkeys((".ass", ".ssa"), _ASS),
    ".doc": _DOC, ".rtf": _RTF, ".tex": _TEX, ".json": _JSON, ".djvu": _DJVU, ".fb2": _BOOK,
    ".parquet": f"Parquet; {_AS_TABLE}",
    ".textgrid": f"a Praat TextGrid; {_AS_TABLE}",
    ".eml": "an e-mail; save its text",
}  # fmt: skip
"""Formats that are recognised but not read, with what to do about each."""
_UNREAD_STARTS = {
    rb"\xd0\xcf\x11\xe0": _DOC,
    rb"(?:\xef\xbb\xbf)?\s*\{\\rtf": _RTF,
    rb"Rar!\x1a|7z\xbc\xaf|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]": _ARCHIVE,
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": _IMAGE,
    rb"AT&TFORM": _DJVU,
    rb".{60}BOOKMOBI": _KINDLE,
    rb"\0\0\x01\xba": "subtitles made of pictures; run OCR on them",
    rb"%!PS": "PostScript; save it as PDF",
    rb"PAR1[\0-\x1f]": UNREAD_SUFFIXES[".parquet"],
    rb"SQLite format 3\0": f"an SQLite database; {_AS_TABLE}",
    rb"(?:\xef\xbb\xbf)?\[Script Info\]": _ASS,
    rb"(?:%[^\n]*\n|\s)*+\\documentclass": _TEX,
}
_UNREAD_START = re.compile(b"|".join(b"(%b)" % each for each in _UNREAD_STARTS), re.DOTALL)

_XML_SUFFIXES = (".xml", ".xces", ".ccl", ".tei")
_BY_ROOT = {
    **dict.fromkeys(("teiCorpus", "TEI", "TEI.2", "cesDoc"), "tei"),
    "cesAna": "xces",
    "chunkList": "ccl",
    "utwor": "wolnelektury",
    "html": "html",
    "HTML": "html",
}
_ROOT = re.compile(r"<(?:[\w.-]+:)?([\w.-]+)")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)|<!ENTITY[^>]*", re.DOTALL)
_FRAGMENT = re.compile(
    r"<(?:div|p|h[1-6]|body|head|article|section|table|ul|meta|title)[\s>]", re.I
)
_BY_START = (
    ("conllu", r"(?:[ \t]*(?:#.*)?\n)*+1(?:-\d+)?(?:\t[^\t\n]*){9}(?:\t*\n|\Z)"),
    ("conllu", r"#\s*global\.columns\s*="),
    ("concraft", r"0\t\d\t[^\t\n ]+\t[^\t\n]*\t[a-z][\w:.]*[\t\n]"),
    ("concraft", r"[^\t\n]+\t(?:none|space|newline)s?(?:\t.*)?\n\t"),
    ("subtitles", r"WEBVTT|\d+[ \t]*\n\s*\d+:\d+:\d+[,.:]\d+\s*-+>"),
    ("subtitles", r"\{\d+\}\{\d*\}|\[\d+\]\[\d*\].*\n\[\d+\]\[|(?:\d\d:\d\d:\d\d[:=].*\n){3}"),
    ("jsonl", r'\{\s*"[^\n]*\}[ \t]*(?:\n\s*\{|\s*\Z)|\{"[^\n]*\Z'),
    ("vertical", r"<!-- #vrt|-DOCSTART"),
)
_STARTS = [(format, re.compile(pattern)) for format, pattern in _BY_START]
_WHOLE_JSON = re.compile(r'\[\s*[{"]\s*"?[^\n"]*"\s*[:,\]]|\{\s*"[^\n"]*"\s*:')
_STRUCTURE = re.compile(r"\s*</?[A-Za-z_!?][^\t]*>\s*")
_SENTENCE_TAG = re.compile(r"\s*</?s(?: [^<>]*)?>\s*")
_TAGGED = re.compile(r"[^\t ]+\t(?:.*\t)?(?:[a-z]+\d*(?::[a-z\d.]+)+|interp|[A-Z$]{2,6})(?:\t.*)?")
_SAMPLED_LINES = 300


class UnreadFormatError(InputError):
    """The file is of a kind that holds no corpus, or that spejdb does not read."""

    kind = ""
    """What the file is, for the report of a folder."""


def format_of(source: Source) -> str:
    given = source.options.format
    if given and given not in READABLE_FORMATS:
        hint = suggestion(given, READABLE_FORMATS)
        raise InputError(f"{given!r} is not one of {', '.join(READABLE_FORMATS)}{hint}")
    return given or detect_format(source)


def detect_format(source: Source) -> str:
    suffix = suffix_of(source.path)
    if format := _binary_format(source, suffix):
        return format
    head = source.head().lstrip().replace("\r\n", "\n").replace("\r", "\n")
    root = _ROOT.search(_COMMENT.sub("", head)) if head.startswith("<") else None
    if root and root[1] in _BY_ROOT:
        return _BY_ROOT[root[1]]
    if head[:14].lower() == "<!doctype html" or SUFFIXES.get(suffix) == "html":
        return "html"
    by_suffix = SUFFIXES.get(suffix)
    for format, start in _STARTS:
        if by_suffix in (None, format, "csv") and start.match(head):
            return format
    if by_suffix in (None, "csv") and _is_vertical(head, suffix):
        return "vertical"
    if by_suffix and (head or by_suffix == "conllu"):
        return by_suffix
    if suffix == ".conll":
        return "conllu" if not head or head.startswith(("#", "1\t")) else "vertical"
    if head.startswith("<?xml") or suffix in _XML_SUFFIXES:
        if root is None:
            return "xces"  # Its reader says where the XML is broken.
        cause = f"XML that starts with <{root[1]}> is not XCES, TEI, CCL or HTML"
        raise unread(
            source, f"XML that starts with <{root[1]}>", f"{cause}; --format says how to read it"
        )
    if kind := _JSON if _WHOLE_JSON.match(head) else UNREAD_SUFFIXES.get(suffix):
        raise unread(source, kind)
    return "html" if _FRAGMENT.match(head) and "</" in head else "text"


def unread(source: Source, kind: str, cause: str | None = None) -> UnreadFormatError:
    error = UnreadFormatError(cause or f"spejdb does not read {kind}", source.place(None))
    error.kind = kind
    return error


def _binary_format(source: Source, suffix: str) -> str | None:
    start = source.first_block()
    if found := _UNREAD_START.match(start):
        kind = list(_UNREAD_STARTS.values())[(found.lastindex or 1) - 1]
        raise unread(source, UNREAD_SUFFIXES.get(suffix, kind) if kind == _DOC else kind)
    if start.lstrip().startswith(b"%PDF-"):
        return "pdf"
    if not start.startswith(b"PK\x03\x04"):
        return None
    from spejdb.engine.formats.raw.archives import open_archive

    with open_archive(source) as archive:
        names = archive.names
        media = archive.member("mimetype").head() if "mimetype" in names else ""
    if any(name.startswith("word/document") for name in names):
        return "docx"
    if "META-INF/container.xml" in names:
        return "epub"
    if "opendocument.text" in media or (suffix == ".odt" and "content.xml" in names):
        return "odt"
    is_sheet = "xl/workbook.xml" in names or "spreadsheet" in media
    raise unread(source, UNREAD_SUFFIXES.get(".xlsx" if is_sheet else suffix, _ARCHIVE))


def _is_vertical(head: str, suffix: str) -> bool:
    """Look for one word on each line: between tags, or with a tag in a later column."""
    if "\t" not in head and "s>" not in head:
        return False
    lines = [line for line in head.split("\n", _SAMPLED_LINES)[:_SAMPLED_LINES] if line.strip()]
    rows = [line for line in lines if not _STRUCTURE.fullmatch(line)]
    if len(rows) < len(lines) and any(map(_SENTENCE_TAG.fullmatch, lines)):
        fitting = [" " not in row.partition("\t")[0].strip() and "</" not in row for row in rows]
    elif suffix not in _XML_SUFFIXES:
        # The first row may be a header.
        fitting = [bool(_TAGGED.fullmatch(row)) and row.count(" ") < 3 for row in rows[1:]]
    else:
        return False
    return sum(fitting) > 0.8 * len(fitting)
