"""Values in the binary format of COPY, which the server reads without parsing them.

Each is given with its length before it, so a row is a count of fields and then those, joined.
"""

from collections.abc import Callable
from struct import Struct, pack
from typing import Any

from spejdb.engine.spejd.memo import TABLES, Memo

HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
TRAILER = b"\xff\xff"
NULL = b"\xff\xff\xff\xff"

_INTEGER_OID = 23

field_count = Struct(">h").pack
_length = Struct(">i").pack
_integer = Struct(">ii").pack
_bigint = Struct(">iq").pack
_array_head = Struct(">6i").pack


def integer(value: int | None) -> bytes:
    return NULL if value is None else _integer(4, value)


def bigint(value: int) -> bytes:
    return _bigint(8, value)


def ids(values: list[int]) -> bytes:
    """Return an array of integers, of too many kinds for `INTEGERS` to remember."""
    words = [4] * (2 * len(values))
    words[1::2] = values
    return _sized(pack(f">{5 + len(words)}i", 1, 0, _INTEGER_OID, len(values), 1, *words))


def text(value: str) -> bytes:
    return _sized(value.encode())


def _sized(content: bytes) -> bytes:
    return _length(len(content)) + content


def _fixed(code: str) -> Callable[[Any], bytes]:
    return lambda value: NULL if value is None else _sized(pack(f">{code}", value))


def _bits(mask: str) -> bytes:
    size = (len(mask) + 7) // 8
    return _sized(_length(len(mask)) + int("0" + mask.ljust(8 * size, "0"), 2).to_bytes(size))


class ArrayType:
    """Writes arrays of one type. Their elements repeat, so each is encoded once."""

    def __init__(self, element_oid: int, encode: Callable[[Any], bytes]) -> None:
        self._oid = element_oid
        self._elements = Memo(encode, TABLES)
        self._heads = Memo(self._head, TABLES)
        self._empty = _sized(Struct(">3i").pack(0, 0, element_oid))

    def of(self, values: list[Any]) -> bytes:
        if not values:
            return self._empty
        body = b"".join([self._elements[value] for value in values])
        return self._heads[len(values), len(body)] + body

    def _head(self, sizes: tuple[int, int]) -> bytes:
        """The size; one dimension; no flags, which the server works out; the type; the bounds."""
        count, size = sizes
        return _array_head(20 + size, 1, 0, self._oid, count, 1)


BOOLEANS = ArrayType(16, _fixed("?"))
SMALLINTS = ArrayType(21, _fixed("h"))
INTEGERS = ArrayType(_INTEGER_OID, integer)
TEXTS = ArrayType(25, text)
REALS = ArrayType(700, _fixed("f"))
MASKS = ArrayType(1562, _bits)
