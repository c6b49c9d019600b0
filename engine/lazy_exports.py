"""Exporting a package's names without importing them, so that commands start fast."""

import ast
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path


def lazy_exports(package: str, init_file: str) -> Callable[[str], object]:
    """Return a `__getattr__` that carries out, on demand, the imports of `if TYPE_CHECKING`."""

    @cache
    def homes() -> dict[str, str]:
        statements = ast.walk(ast.parse(Path(init_file).read_bytes()))
        imports = [each for each in statements if isinstance(each, ast.ImportFrom)]
        return {alias.name: str(each.module) for each in imports for alias in each.names}

    def attribute(name: str) -> object:
        home = homes().get(name)
        if home is None:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        if home == package:
            return import_module(f"{package}.{name}")
        return getattr(import_module(home), name)

    return attribute
