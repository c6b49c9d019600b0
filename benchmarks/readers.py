"""CPU time of finding and reading files, with no database. It takes about half a minute.

    python benchmarks/readers.py REFERENCE_DATA

Run it with another release's interpreter to compare the two.
"""

import sys
import tempfile
import time
from pathlib import Path

from spejdb.engine import ReadOptions, detect_tagset, find_inputs, read_documents

SMALL_FILES = 5_000
PARAGRAPH = "Nad ranem Jan wyszedł z domu i ruszył ścieżką w stronę Krakowa. Droga była pusta."


def seconds(path: Path) -> tuple[float, int]:
    started, options = time.process_time(), ReadOptions()
    inputs = find_inputs([path])
    tagset = detect_tagset(inputs, options)
    documents = (document for each in inputs for document in read_documents(each, tagset, options))
    segments = sum(len(each.segments) for document in documents for each in document.sentences)
    return time.process_time() - started, segments


def main(data: Path, folder: Path) -> None:
    (folder / "many").mkdir()
    for number in range(SMALL_FILES):
        (folder / "many" / f"{number}.txt").write_text(PARAGRAPH, encoding="utf-8")
    (folder / "one.txt").write_text(f"{PARAGRAPH}\n\n" * SMALL_FILES, encoding="utf-8")
    (folder / "rows.csv").write_text("text\n" + f"{PARAGRAPH}\n" * SMALL_FILES, encoding="utf-8")
    cases = {
        "XCES": data / "spejd/inputs/fiction.xml.gz",
        "CoNLL-U": data / "treebanks/pl_pdb-ud-dev.conllu.gz",
        "NKJP's TEI": data / "formats/tei-nkjp",
        "a novel in TEI": sorted((data / "novels").glob("*.gz"))[0],
        "paragraphs in one file": folder / "one.txt",
        "a file for each": folder / "many",
        "a row for each": folder / "rows.csv",
    }
    for name, path in cases.items():
        # The least of three runs, in which the analyser has met the words already.
        least, segments = min(seconds(path) for _ in range(3))
        print(f"{name:24} {segments:9,} segments {least:7.3f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), Path(temporary))
