import ast
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LAYERS = ["engine", "migrations", "store", "web", "cli"]


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_one_way(layer):
    forbidden = [f"spejdb.{above}" for above in LAYERS[LAYERS.index(layer) + 1 :]]
    if layer == "engine":
        forbidden += ["sqlalchemy", "psycopg"]
    offences = [
        f"{path.relative_to(ROOT)} imports {module}"
        for path in (ROOT / layer).rglob("*.py")
        for module in imported_modules(path)
        if module.startswith(tuple(forbidden))
    ]
    assert offences == []


def test_every_package_is_in_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    present = {
        ".".join(("spejdb", *path.parent.relative_to(ROOT).parts))
        for layer in LAYERS
        for path in (ROOT / layer).rglob("*.py")
    }
    assert set(listed) == present


def test_help_loads_no_heavy_module():
    script = (
        "import sys; from spejdb.cli.main import spejdb;"
        "spejdb(['--help'], standalone_mode=False); print(*sys.modules, file=sys.stderr)"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "annotate" in result.stdout
    heavy = {"sqlalchemy", "psycopg", "lark", "lxml", "morfeusz2", "numpy", "rich", "starlette"}
    assert heavy.isdisjoint(result.stderr.split())
