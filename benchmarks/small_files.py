"""Importing 5,000 paragraphs of the novels as a file each, against the same text in one file."""

import gzip
from itertools import islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from lxml import etree

from benchmarks.commands import MILLION, measure, novels, remove
from benchmarks.harness import report

CORPUS = "paragraphs"
FILES = 5_000


def paragraphs():
    for novel in novels(MILLION):
        with gzip.open(novel) as file:
            for paragraph in etree.parse(file).iterfind(".//{*}body//{*}p"):
                if text := " ".join("".join(paragraph.itertext()).split()):
                    yield f"{text}\n"


def seconds(path: Path) -> float:
    took = measure("import", CORPUS, path).seconds
    remove(CORPUS)
    return took


def main(folder: Path) -> None:
    texts = list(islice(paragraphs(), FILES))
    (folder / "many").mkdir()
    for number, text in enumerate(texts):
        (folder / "many" / f"{number}.txt").write_text(text, encoding="utf-8")
    (folder / "one.txt").write_text("\n".join(texts), encoding="utf-8")
    rounds = [(seconds(folder / "one.txt"), seconds(folder / "many")) for _ in range(3)]
    one, many = map(median, zip(*rounds, strict=True))
    name = f"{len(texts):,} files in {many:.2f} s, one in {one:.2f} s"
    report(name, f"{many / one:.2f}", "at most 2", many <= 2 * one)


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        main(Path(temporary))
