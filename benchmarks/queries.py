"""Queries on ten million segments, against the IMS Corpus Workbench.

Uses the corpus `novels` in the store at SPEJDB_DB. If need be it first imports the novels, and
annotates them with queries.sr after the comparison; each takes minutes.
"""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean, median

from sqlalchemy import text

from benchmarks.harness import reference_data, report, timed
from spejdb.store.passes.annotation import annotate
from spejdb.store.passes.importing import import_files
from spejdb.store.query import query
from spejdb.store.server.database import Database, connect
from spejdb.store.tables.corpora import Corpus, find_corpus, get_corpus

# Milliseconds that CQP 3.4.16 takes to count the hits in the same novels, on two cores.
CQP = {
    "[base~kot]": 21,
    '[orth~".*ość"]': 46,
    "[pos~subst]": 867,
    "[base~stary] [pos~subst]": 35,
    "[pos~adj] [base~dom]": 606,
    "[pos~adj] [pos~subst]": 463,
    "[pos~~prep] [pos~adj]* [pos~~subst & case~loc]": 201,
    "[base~bać] []{0,5} [orth~się]": 31,
    "[pos~adj]{2,} [pos~subst]": 490,
}
AGREEING = "case=$1 && number=$2 && gender=$3"
OTHERS = (
    "[pos=prep] [case=loc]",
    "[pos=adj] [pos~subst]",
    "[orth=w] [pos=subst]",
    '[base=".*ość"] [case=gen]',
    "[pos=interp] [pos=conj] within p",
    "[type=NG]",
    "[type=NG & synh=[case=gen]]",
    "[pos=fin] [type=PG]+",
    "[pos=adj] within [type=PG]",
    "[syntok=[pos=fin]]",
    "[pos=adj & case=$1] [pos=subst & case=$1]",
    f"[pos=adj && {AGREEING}]+ [pos=subst && {AGREEING}]",
    '[deleted_by=".*"]',
    "[deleted=[case=loc]]",
    "[pos=subst] group by base",
    "[pos=adj] [pos=subst] group by 1.base; 2.base sort by dice min 5",
    "[type=NG] group by rule",
    "[type=PG] group by base",
    "[deleted=[case=loc]] group by deleted_by",
    "[pos=fin] group by meta.author",
)


def warm(work: Callable[[], int], repeats: int = 5) -> tuple[float, int]:
    """Return the median milliseconds after a first call, and the result."""
    result = work()
    return 1000 * median(timed(work)[0] for _ in range(repeats)), result


def novels(database: Database) -> Corpus:
    if find_corpus(database, "novels") is None:
        import_files(database, "novels", sorted((reference_data() / "novels").glob("*.xml.gz")))
    return get_corpus(database, "novels")


def plain_counts(corpus: Corpus) -> None:
    statements = {
        "count(*) of the segments relation": "SELECT count(*) FROM segments WHERE corpus = :name",
        "sum over the sentence rows": "SELECT sum(length) FROM spejdb_core.sentence "
        "WHERE corpus_id = :id",
    }
    names = {"name": corpus.name, "id": corpus.id}
    with corpus.database.reading() as connection:
        for label, sql in statements.items():
            took, total = warm(lambda sql=sql: connection.scalar(text(sql), names), repeats=1)
            report(f"{label}: {total:,}", f"{took:.0f} ms")


def against_cqp(corpus: Corpus) -> None:
    if query(corpus, '[deleted_by=".*"]').count():
        print(
            "The corpus is already annotated, so it has wider rows and more entries than CQP had."
        )
    ratios = []
    for each, theirs in CQP.items():
        took, hits = warm(lambda each=each: query(corpus, each).count())
        allowed = max(theirs, 50)
        report(f"{each} {hits:,}", f"{took:.0f} ms", f"at most {allowed} ms", took <= allowed)
        took_first, _ = warm(lambda each=each: len(list(query(corpus, each).hits(limit=50))))
        report("  first 50", f"{took_first:.0f} ms", "under 100 ms", took_first < 100)
        ratios.append(took / theirs)
    mean = geometric_mean(ratios)
    report("geometric mean, as a share of CQP's", f"{mean:.2f}", "at most 0.7", mean <= 0.7)


def whole_command() -> None:
    command = [sys.executable, "-m", "spejdb.cli", "query", "novels", "żyrafa"]
    took, _ = warm(lambda: subprocess.run(command, check=True, capture_output=True).returncode)
    report("the whole command, for a rare word", f"{took:.0f} ms", "under 1000 ms", took < 1000)


def others(corpus: Corpus) -> None:
    def size(text: str) -> int:
        found = query(corpus, text)
        return len(list(found.frequencies(limit=50))) if found.grouped else found.count()

    if not size('[deleted_by="adjective and noun"]'):
        annotate(corpus, [Path(__file__).with_suffix(".sr")])
    for each in OTHERS:
        took, rows = warm(lambda each=each: size(each), repeats=1)
        report(f"{each[:45]} {rows:,}", f"{took:.0f} ms", "at most 3000 ms", took <= 3000)


if __name__ == "__main__":
    with connect() as store:
        corpus = novels(store)
        plain_counts(corpus)
        against_cqp(corpus)
        whole_command()
        others(corpus)
