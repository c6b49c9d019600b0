"""The files of one document, and their bytes."""

import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from spejdb.engine.errors import InputError, Place

HEADER = "header.xml"
MORPHOSYNTAX = "ann_morphosyntax.xml"
SEGMENTATION = "ann_segmentation.xml"
TEXT = "text.xml"
TEXTS = (TEXT, "text_structure.xml")
MAIN_FILES = (MORPHOSYNTAX, "morph.xml", SEGMENTATION, *TEXTS)
"""Files that are called the same in every document's folder, the most annotated first."""

BLOCK = 1 << 16

_COMPRESSED = (".gz", ".bz2", ".xz")
_COMPRESSIONS = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ\0": "lzma",
    **{b"BZh%d1AY" % level: "bz2" for level in range(1, 10)},
}


@dataclass(frozen=True, slots=True)
class Input:
    """A file to read, with the files beside it that belong to the same document."""

    path: Path
    name: str
    companions: tuple[Path, ...] = ()

    def companion(self, name: str) -> Path | None:
        return next((path for path in self.companions if plain_name(path) == name), None)


def plain_name(path: Path) -> str:
    """Return a file's name in lower case, without the ending of its compression."""
    name = path.name.lower()
    return name.rpartition(".")[0] if name.endswith(_COMPRESSED) else name


def suffix_of(path: Path) -> str:
    _, dot, ending = plain_name(path).rpartition(".")
    return dot + ending if dot else ""


def read_blocks(path: Path) -> Iterator[bytes]:
    """Yield a file's content, unpacked if it is compressed."""
    compression, damage = None, (EOFError, zlib.error)
    try:
        with ExitStack() as stack:
            stream = stack.enter_context(path.open("rb"))
            start = stream.peek(8)
            compression = next((v for k, v in _COMPRESSIONS.items() if start.startswith(k)), None)
            if compression:
                module = import_module(compression)
                damage = (EOFError, getattr(module, "LZMAError", zlib.error))
                stream = stack.enter_context(module.open(stream))
            while block := stream.read(BLOCK):
                yield block
    except (OSError, *damage) as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"cannot be read: {error.strerror}", Place(str(path))) from None
        raise InputError(f"a damaged {compression} file: {error}", Place(str(path))) from None
