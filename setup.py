"""The part of the build that pyproject.toml cannot state."""

from pathlib import Path

from setuptools import setup

FOLDERS = ("cli", "engine", "migrations", "store", "web")

setup(
    package_dir={f"spejdb.{folder}": folder for folder in FOLDERS},
    packages=[
        ".".join(("spejdb", *path.parent.parts))
        for folder in FOLDERS
        for path in sorted(Path(folder).rglob("__init__.py"))
    ],
)
