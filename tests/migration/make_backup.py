"""Write the backup that later releases must open: `python -m tests.migration.make_backup`."""

from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import text

from spejdb.store.passes.annotation import annotate
from spejdb.store.passes.importing import import_files
from spejdb.store.server.database import connect
from spejdb.store.server.versions import REVISION
from spejdb.store.tables.corpora import get_corpus
from spejdb.store.upkeep.administration import stop
from spejdb.store.upkeep.backups import backup
from tests.samples import GRAMMAR, PREPOSITION, TEXT, write

if __name__ == "__main__":
    target = Path(__file__).resolve().with_name("backups") / f"{REVISION}.zip"
    with TemporaryDirectory() as folder, chdir(folder):
        with connect("db") as database:
            import_files(database, "sample", [write(Path(), "sample.txt", TEXT)])
            for grammar in (GRAMMAR, GRAMMAR.replace(PREPOSITION, "")):
                annotate(get_corpus(database, "sample"), [write(Path(), "grammar.sr", grammar)])
            with database.writing() as connection:
                # Where the files were is of no use to anyone.
                for change in (
                    "document SET path = replace(path, :folder, '')",
                    "run SET steps = CAST(replace(CAST(steps AS text), :folder, '') AS jsonb)",
                ):
                    connection.execute(text(f"UPDATE spejdb_core.{change}"), {"folder": folder})
        backup("db", target)
        stop("db")
