"""Rebuild the data of the steps `guess` and `spell` from a word list and Morfeusz's dictionary.

The shipped files come from Debian's `wpolish`: see engine/data/guesser-credits.txt.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from spejdb.engine.text import letter_sequences
from spejdb.engine.text.guesser_training import examples, paradigms, train
from spejdb.engine.text.morphology import Morphology


def words(path: Path) -> Iterator[str]:
    with path.open(encoding="utf-8") as lines:
        yield from filter(None, map(str.strip, lines))


def write(path: Path, data: bytes) -> None:
    path.write_bytes(data)
    print(f"{path}: {len(data):,} bytes", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word_list", type=Path, help="UTF-8, one word on a line")
    parser.add_argument("--output", type=Path, default=Path(__file__).parents[1] / "engine/data")
    options = parser.parse_args()
    if not options.word_list.is_file():
        parser.error(f"{options.word_list}: no such file")
    sequences = letter_sequences.collect(words(options.word_list))
    write(options.output / "letter-sequences.txt.gz", sequences)
    guesser = train(examples(paradigms(words(options.word_list), Morphology())))
    write(options.output / "guesser.json.gz", guesser.to_bytes())


if __name__ == "__main__":
    main()
