"""Time the upgrade of a store that an earlier release made, on a copy of its folder.

    python -m benchmarks.migration FOLDER

The folder's server must be stopped. The copy is made beside it, and verified afterwards.
"""

import sys
from pathlib import Path
from shutil import copytree
from tempfile import TemporaryDirectory

from benchmarks.harness import report, timed
from spejdb import store
from spejdb.store.server.database import reach


def main(original: Path) -> None:
    if store.status(original).running:
        sys.exit(f"Stop the server first: spejdb db stop --db {original}")
    with TemporaryDirectory(dir=original.parent) as scratch:
        folder = copytree(original, Path(scratch, "store"))
        try:
            reach(folder).close()
            before = store.status(folder)
            seconds, _ = timed(lambda: store.upgrade(folder))
            after = store.status(folder)
            with store.connect(folder) as database:
                corpora = store.list_corpora(database)
                found = [store.verify(store.get_corpus(database, each.name)) for each in corpora]
        finally:
            store.stop(folder)
    segments = sum(each.segments for each in corpora)
    report(f"Schema {before.schema} to {after.schema}, {segments:,} segments", f"{seconds:.1f} s")
    sizes = " to ".join(f"{(each.bytes or 0) / 1e6:,.0f}" for each in (before, after))
    report("The store's size", f"{sizes} MB")
    for each in found:
        verdict = "damaged" if each.damaged else "out of date" if each.problems else "sound"
        report(f"Corpus {each.corpus}", verdict, "not damaged", not each.damaged)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
