"""Tells a file's format from its content, and only then from its name."""

import re
from itertools import islice

from spejdb.engine.formats.inputs import MORPHOSYNTAX, plain_name
from spejdb.engine.formats.raw.marked_up_text import TEI_TEXTS
from spejdb.engine.formats.source import Source
from spejdb.engine.tagset import BUILT_IN_TAGSETS

READABLE_FORMATS = ("xces", "tei", "ccl", "conllu", "text", "html")

_ROOT = re.compile(r"<(?:[\w.-]+:)?([\w.-]+)")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)|<!ENTITY[^>]*", re.DOTALL)
_BY_ROOT = {"cesAna": "xces", "chunkList": "ccl", **dict.fromkeys(("teiCorpus", *TEI_TEXTS), "tei")}
_CONLLU_ROW = re.compile(r"(?:[ \t]*(?:#.*)?\n)*+1(?:-\d+)?(?:\t[^\t\n]*){9}")
_NKJP = re.compile(r"""type\s*=\s*["'](?:morph|words|group)["']\s*>\s*<(?:\w+:)?f\s|urn:spejdb""")
_DECLARED_TAGSET = re.compile(rf"""[\s:]tagset\s*=\s*["']({"|".join(BUILT_IN_TAGSETS)})["']""")
_BLOCKS_OF_HEADER = 16


def detect_format(source: Source) -> str:
    head, name = source.head().lstrip(), plain_name(source.path)
    root = _ROOT.search(_COMMENT.sub("", head)) if head.startswith("<") else None
    if root and root[1] in _BY_ROOT:
        return _BY_ROOT[root[1]]
    is_page = head[:14].lower() == "<!doctype html" or (root and root[1].lower() == "html")
    if is_page or name.endswith((".html", ".htm", ".xhtml")):
        return "html"
    if name.endswith((".conllu", ".conll")) or _CONLLU_ROW.match(head.replace("\r", "\n")):
        return "conllu"
    if head.startswith("<?xml") or name.endswith((".xml", ".xces", ".ccl", ".tei")):
        if root is None:
            return "xces"  # Its reader says where the XML is broken.
        cause = f"XML that starts with <{root[1]}> is not XCES, TEI, CCL or HTML"
        raise source.error(f"{cause}; --format says how to read it")
    return "text"


def is_annotated_tei(source: Source) -> bool:
    start = "".join(islice(source.markup_text(), _BLOCKS_OF_HEADER))
    return plain_name(source.path) == MORPHOSYNTAX or bool(_NKJP.search(start))


def declared_tagset(source: Source) -> str | None:
    found = _DECLARED_TAGSET.search(source.head(), 0, 1000)
    return found[1] if found else None
