"""The ZIP files that DOCX, ODT and EPUB are, read within a limit."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from pathlib import Path

from spejdb.engine.formats.files import BLOCK, plain_name
from spejdb.engine.formats.source import Source

MAX_UNPACKED_SIZE = 250_000_000
"""Bytes that are unpacked from one DOCX, ODT or EPUB file, and characters from one PDF."""

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)


class Archive:
    def __init__(self, source: Source, file: zipfile.ZipFile) -> None:
        self._source = source
        self._file = file
        self._unpacked = 0
        self.names = set(file.namelist())

    def member(self, name: str) -> Source:
        """Return a file inside, which errors call `book.epub/chapter.html`."""
        if name not in self.names:
            raise self._source.error(f"a damaged file: it has no {name}")
        info = self._file.getinfo(name)
        if info.flag_bits & 1:
            raise self._source.error("is locked with a password")
        # The ZIP reader holds a file to the size that it states, but only for these methods.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise self._source.error(f"{name} is packed in a way that its format does not allow")
        self._unpacked += info.file_size
        if self._unpacked > MAX_UNPACKED_SIZE:
            raise self._source.over_limit("the unpacked text", MAX_UNPACKED_SIZE, "bytes", None)
        inner = self._source.beside(Path(f"{self._source.path}/{name}"))
        inner.options = replace(inner.options, encoding=None)
        inner.read = lambda _: self._blocks(info)
        return inner

    def _blocks(self, info: zipfile.ZipInfo) -> Iterator[bytes]:
        try:
            with self._file.open(info) as stream:
                while block := stream.read(BLOCK):
                    yield block
        except _DAMAGE as error:
            raise self._source.error(f"a damaged ZIP file: {error}") from None


@contextmanager
def open_archive(source: Source) -> Iterator[Archive]:
    try:
        file = zipfile.ZipFile(seekable(source))
    except _DAMAGE as error:
        raise source.error(f"a damaged ZIP file: {error}") from None
    with file:
        yield Archive(source, file)


def seekable(source: Source) -> Path | BytesIO:
    """Return the file itself, or its content if it has been compressed once more."""
    if plain_name(source.path) == source.path.name.lower():
        return source.path
    content = BytesIO()
    for block in source.read(source.path):
        if content.write(block) and content.tell() > MAX_UNPACKED_SIZE:
            raise source.over_limit("the unpacked file", MAX_UNPACKED_SIZE, "bytes", None)
    content.seek(0)
    return content
