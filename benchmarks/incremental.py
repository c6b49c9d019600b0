"""Seeded one-rule edits of ppjp-rules.sr on a million segments, against a full run.

It builds the corpus `novels-tenth` afresh in the store at SPEJDB_DB. Each edit is a command of its
own, so nothing is warm but the server. A run's time includes reading the grammar.
"""

import random
import re
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.commands import MILLION, Measured, measure, real_grammar, stored_bytes
from benchmarks.harness import report
from benchmarks.scale import build
from spejdb.store.server.database import connect
from spejdb.store.tables.corpora import get_corpus
from spejdb.store.upkeep.verification import verify

KINDS = ("pattern", "eval", "delete", "duplicate", "move")
EDITS = 30


def edit(rules: list[str], kind: str, chance: random.Random) -> str:
    """Edit a rule that is drawn from them all alike, and return its first line."""
    at = chance.randrange(len(rules))
    rule = rules[at]
    if kind == "pattern":
        # One more optional item at the end changes what it matches and renumbers nothing.
        rules[at] = re.sub(r";(\s*(#.*\s*)*^Eval:)", r" [pos~~qub]?;\1", rule, count=1, flags=re.M)
    elif kind == "eval":
        rules[at] = re.sub(r"^Eval:", "Eval: delete(case~voc, 1);", rule, count=1, flags=re.M)
    elif kind == "duplicate":
        rules.insert(chance.randrange(len(rules)), rule)
    else:
        del rules[at]
        if kind == "move":
            rules.insert(chance.randrange(len(rules)), rule)
    return rule.partition("\n")[0].strip()


def main(seed: int, path: Path) -> None:
    def annotate(*options: str) -> Measured:
        path.write_text("".join(rules), encoding="utf-8")
        return measure("annotate", MILLION, path, *options)

    _, *rules = re.split(r"^(?=Rule\b)", real_grammar(), flags=re.M)
    chance, times, commands, growths = random.Random(seed), [], [], []
    with connect() as database:
        segments = build(database, MILLION).report["segments"]
        corpus, full = get_corpus(database, MILLION), annotate()
        report(f"full run of {segments:,} segments", f"{full.report['seconds']:.1f} s")
        for n in range(EDITS):
            kind, before = KINDS[n % len(KINDS)], stored_bytes(corpus)
            title = edit(rules, kind, chance)
            run = annotate()
            times.append(run.report["seconds"] / full.report["seconds"])
            commands.append(run.seconds)
            growths.append(stored_bytes(corpus) / before - 1)
            counts = "{evaluated:>6} evaluated {changed:>6} changed".format(**run.report)
            print(f"{times[-1]:6.1%} {counts}  {kind:<9} {title[:50]}", flush=True)
        problems = verify(corpus, sample=10**9).problems
    for name, share, limit in (
        ("median run, as a share of a full one", median(times), 0.03),
        ("worst run", max(times), 0.35),
        ("median growth of the store", median(growths), 0.01),
    ):
        report(name, f"{share:.2%}", f"at most {limit:.0%}", share <= limit)
    report("median whole command", f"{median(commands):.2f} s")
    report("sentences that differ from a fresh run", str(len(problems)), "none", not problems)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(int(sys.argv[1]) if sys.argv[1:] else 1, Path(folder, "ppjp-rules.sr"))
