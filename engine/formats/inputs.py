"""Which files make up a corpus, and what each document is called."""

import gzip
import hashlib
import os
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from spejdb.engine.errors import InputError, Place
from spejdb.engine.formats.decoding import storable
from spejdb.engine.formats.options import ReadOptions
from spejdb.engine.formats.report import ReadReport

MORPHOSYNTAX = "ann_morphosyntax.xml"
HEADER = "header.xml"

_SUFFIXES = (
    ".xml", ".xces", ".ccl", ".tei", ".conllu", ".conll", ".txt", ".text", ".html", ".htm",
    ".xhtml",
)  # fmt: skip
# Files that are called the same in every document's folder, the most annotated first.
_MAIN_FILES = (MORPHOSYNTAX, "morph.xml", "text.xml", "text_structure.xml")
_NAMELESS = (*_MAIN_FILES, "index.html")
_BLOCK = 1 << 16
_GZIP_MARK = b"\x1f\x8b"


@dataclass(frozen=True, slots=True)
class Input:
    """A file to read, with the files beside it that belong to the same document."""

    path: Path
    name: str
    companions: tuple[Path, ...] = ()

    def companion(self, name: str) -> Path | None:
        return next((path for path in self.companions if plain_name(path) == name), None)


def find_inputs(
    paths: Iterable[str | PathLike[str]],
    options: ReadOptions | None = None,
    report: ReadReport | None = None,
) -> list[Input]:
    """Return the inputs among files and folders, each once and under a name of its own."""
    found: dict[Path, Input] = {}
    for path in map(Path, paths):
        if not path.exists():
            raise InputError("no such file or folder", Place(str(path)))
        inputs = list(_in_folder(path)) if path.is_dir() else [_named_directly(path)]
        if not inputs:
            cause = f"holds no file ending in {', '.join(_SUFFIXES)}, with or without .gz"
            raise InputError(cause, Place(str(path)))
        for each in inputs:
            found.setdefault(each.path.resolve(), each)
    # A shell's `folder/*` names a document's other files too.
    taken = {path.resolve() for each in found.values() for path in each.companions}
    return _told_apart([each for path, each in found.items() if path not in taken])


def fingerprint(input: Input) -> str:
    """Hash the content of an input's files, whether or not they are compressed."""
    digest = hashlib.blake2b(digest_size=16)
    for path in (input.path, *input.companions):
        for block in read_blocks(path):
            digest.update(block)
        digest.update(b"\0")
    return digest.hexdigest()


def read_blocks(path: Path) -> Iterator[bytes]:
    """Yield a file's content, unpacked if it is gzip."""
    try:
        with ExitStack() as stack:
            file = stack.enter_context(path.open("rb"))
            packed = file.peek(2).startswith(_GZIP_MARK)
            stream = stack.enter_context(gzip.GzipFile(fileobj=file)) if packed else file
            while block := stream.read(_BLOCK):
                yield block
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"a damaged gzip file: {error}", Place(str(path))) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", Place(str(path))) from None


def plain_name(path: Path) -> str:
    return path.name.lower().removesuffix(".gz")


def _in_folder(folder: Path) -> Iterator[Input]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read: {error.strerror}", Place(str(error.filename)))

    seen = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := Path(parent).resolve()) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        files = [Path(parent, name) for name in sorted(names) if not name.startswith(".")]
        files = [path for path in files if plain_name(path).endswith(_SUFFIXES)]
        main = next((p for name in _MAIN_FILES for p in files if plain_name(p) == name), None)
        if main:
            yield _input(main, files)
        for path in files:
            is_header = plain_name(path) == HEADER or plain_name(path).endswith("_header.xml")
            if not is_header and not (main and _is_layer(path)):
                yield _input(path, [])


def _named_directly(path: Path) -> Input:
    if not path.is_file():
        raise InputError("is not a regular file; save its content to one", Place(str(path)))
    return _input(path, sorted(path.parent.iterdir()) if plain_name(path) in _MAIN_FILES else [])


def _is_layer(path: Path) -> bool:
    name = plain_name(path)
    return name in (*_MAIN_FILES, HEADER) or (name.startswith("ann_") and name.endswith(".xml"))


def _input(path: Path, beside: list[Path]) -> Input:
    name = plain_name(path)
    richer = _MAIN_FILES[: _MAIN_FILES.index(name) + 1] if name in _MAIN_FILES else ()
    companions = [each for each in beside if _is_layer(each) and plain_name(each) not in richer]
    return Input(path, _names(path)[0], tuple(companions))


def _names(path: Path) -> list[str]:
    """Return what a file's document could be called, shortest first."""
    *folders, file = Path(os.path.normpath(path.absolute())).parts[1:]
    stem = file[: len(plain_name(path))]
    if stem.lower().endswith(_SUFFIXES):
        stem = stem.rpartition(".")[0] or stem
    short = folders if folders and plain_name(path) in _NAMELESS else [*folders, stem]
    names = ["/".join(short[-n:]) for n in range(1, len(short) + 1)]
    return [storable(name) for name in [*names, "/" + "/".join([*folders, file])]]


def _told_apart(inputs: list[Input]) -> list[Input]:
    choices = [_names(each.path) for each in inputs]
    siblings = defaultdict(list)
    for each, names in zip(inputs, choices, strict=True):
        siblings[names[-2]].append((each, names))
    for alike in siblings.values():
        # No folder tells a.txt from a.xml.
        for _, names in alike if len(alike) > 1 else ():
            parts = names[-1].split("/")
            names[:] = ["/".join(parts[-n:]) for n in range(1, len(parts) + 1)]
    while True:
        claims = defaultdict(list)
        for names in choices:
            claims[names[0]].append(names)
        shared = [names for rivals in claims.values() if len(rivals) > 1 for names in rivals]
        if not any(len(names) > 1 for names in shared):
            return [
                replace(each, name=names[0]) for each, names in zip(inputs, choices, strict=True)
            ]
        for names in shared:
            names[:] = names[1:] or names
