"""Which files Spejd would read."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path

from spejdb.engine.errors import InputError, Place
from spejdb.engine.formats.files import SEGMENTATION, Input, plain_name
from spejdb.engine.formats.inputs import find_inputs
from spejdb.engine.formats.report import ReadReport
from spejdb.engine.regex.values import Value
from spejdb.engine.spejd13.keys import Keys

_DEFAULT_NAMES = r"(morph\.xml|ann_morphosyntax\.xml|.*\.txt)(\.gz)?"


def project_inputs(
    paths: Iterable[str | PathLike[str]], keys: Keys, report: ReadReport
) -> list[Input]:
    """Layers above the morphosyntax are left unread: they are what an earlier run wrote."""
    wanted = Value(keys.text("inputFiles", _DEFAULT_NAMES))
    try:
        wanted.check()
    except InputError as error:
        raise InputError(error.cause, keys.place("inputFiles")) from None
    files: list[Path] = []
    others: list[Path] = []
    for path in map(Path, paths):
        found = list(_in_folder(path, wanted, others)) if path.is_dir() else [path]
        if not found:
            cause = f"holds no file whose name matches inputFiles, {wanted.pattern}"
            raise InputError(cause, Place(str(path)))
        files += found
    inputs = [
        replace(each, companions=tuple(filter(_is_read_too, each.companions)))
        for each in find_inputs(files, None, report)
    ]
    read = {path for each in inputs for path in (each.path, *each.companions)}
    for path in others:
        if path not in read:
            report.pass_over(path, "inputFiles does not match the name")
    return inputs


def _in_folder(folder: Path, wanted: Value, others: list[Path]) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read: {error.strerror}", Place(str(error.filename)))

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders.sort()
        for name in sorted(names):
            if wanted.matches(name):
                yield Path(parent, name)
            else:
                others.append(Path(parent, name))


def _is_read_too(path: Path) -> bool:
    name = plain_name(path)
    return name == SEGMENTATION or not name.startswith("ann_")
