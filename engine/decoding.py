"""The one place where bytes become text."""

from pathlib import Path

from spejdb.engine.errors import InputError, Place


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", Place(str(path))) from None


def decode(data: bytes, file: str, encoding: str | None = None) -> str:
    """Return the text of a rule file, tagset or lexicon, with every line ending in `\\n`."""
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"not valid {error.encoding}", Place(file, line)) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
