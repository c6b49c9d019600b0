"""One and ten million segments of the novels with ppjp-rules.sr, as whole commands.

It builds the corpora `novels-tenth` and `novels-ipi` afresh in the store at SPEJDB_DB, and leaves
them there for the other benchmarks. It takes about a quarter of an hour on two cores.
"""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.commands import (
    MILLION,
    TEN_MILLION,
    Measured,
    measure,
    novels,
    real_grammar,
    stored_bytes,
)
from benchmarks.harness import report, timed
from spejdb.store.passes.removal import remove_corpus
from spejdb.store.query import query
from spejdb.store.server.database import Database, connect
from spejdb.store.tables.corpora import Corpus, find_corpus, get_corpus

QUERIES = ("[base=kot]", "[pos=adj] [pos=subst]", "[type=PrepNG]", "[pos=subst] group by base")
WORD_RULE = '\nRule "one word"\nMatch: [orth~"{}"];\nEval: add(xxx, "{}", 1);\n'
BROAD_RULE = 'Rule "broad"\nMatch: [pos~~prep] [case~voc];\nEval: delete(case~voc, 2);\n\n'


def build(database: Database, name: str) -> Measured:
    if old := find_corpus(database, name):
        remove_corpus(old)
    return measure("import", name, *novels(name), "--tagset", "ipi")


def rare_word(small: Corpus, large: Corpus) -> str:
    """Find a word that is in the small corpus only, so that an edit affects the same sentences."""
    for row in query(small, '[pos~ign & orth~"[a-zA-Z]+"] group by orth').frequencies():
        word = row.values[0]
        counts = {query(corpus, f"[orth={word}]").count() for corpus in (small, large)}
        if len(counts) == 1 and counts.pop() <= 50:
            return word
    raise LookupError("the corpora share all their rare words")


def query_seconds(corpus: Corpus, text: str) -> float:
    def ask() -> object:
        found = query(corpus, text)
        return list(found.frequencies(limit=50)) if found.grouped else found.count()

    return median(timed(ask)[0] for _ in range(3))


def figures(corpus: Corpus, imported: Measured, word: str, path: Path) -> dict[str, float]:
    def annotate(grammar: str) -> Measured:
        path.write_text(grammar, encoding="utf-8")
        return measure("annotate", corpus.name, path)

    segments, grammar = imported.report["segments"], real_grammar()
    full = annotate(grammar)
    found = {
        "segments": segments,
        "import, s": imported.seconds,
        "import, peak MB": imported.megabytes,
        "full run, s": full.seconds,
        "full run, peak MB": full.megabytes,
        "bytes per segment": stored_bytes(corpus) / segments,
    }
    found |= {f"{text}, s": query_seconds(corpus, text) for text in QUERIES}
    edits = [annotate(grammar + WORD_RULE.format(word, base)) for base in "abc"]
    found["one-word edit, s"] = median(edit.seconds for edit in edits)
    found["one-word edit, sentences"] = edits[0].report["changed"]
    broad = annotate(BROAD_RULE + grammar)
    found["broad edit, s"] = broad.seconds
    found["broad edit, sentences"] = broad.report["changed"]
    annotate(grammar)
    return found


def judge(small: dict[str, float], large: dict[str, float]) -> None:
    def at_most(name: str, value: float, limit: float) -> None:
        report(name, f"{value:,.2f}", f"at most {limit}", value <= limit)

    for name, limit in (
        ("import, s", 300),
        ("import, peak MB", 2048),
        ("full run, s", 480),
        ("one-word edit, s", 5),
        ("bytes per segment", 300),
    ):
        at_most(f"all novels: {name}", large[name], limit)
    tenfold = 10 * small["segments"] / large["segments"]
    for name in ("import, s", "full run, s"):
        at_most(f"{name}: for ten times the segments", large[name] / small[name] * tenfold, 12)
    for name in ("import, peak MB", "full run, peak MB", "one-word edit, s"):
        at_most(f"{name}: all novels / a tenth", large[name] / small[name], 2)


def second_worker(database: Database, path: Path) -> None:
    seconds = []
    for jobs in (1, 2):
        build(database, MILLION)
        seconds.append(measure("annotate", MILLION, path, "--jobs", jobs).seconds)
    gain = seconds[0] / seconds[1]
    name = f"two workers against one ({seconds[1]:.1f} s, {seconds[0]:.1f} s)"
    report(name, f"{gain:.2f}", "at least 1.6", gain >= 1.6)


if __name__ == "__main__":
    with connect() as store, TemporaryDirectory() as folder:
        grammar_path = Path(folder, "ppjp-rules.sr")
        imports = {name: build(store, name) for name in (MILLION, TEN_MILLION)}
        corpora = [get_corpus(store, name) for name in imports]
        rare = rare_word(*corpora)
        tenth, whole = (figures(each, imports[each.name], rare, grammar_path) for each in corpora)
        for label in tenth:
            print(f"{label:<40} {tenth[label]:>14,.2f} {whole[label]:>14,.2f}")
        judge(tenth, whole)
        second_worker(store, grammar_path)
