"""Reading and analysing novels with no database, beside another installation of spejdb.

python -m benchmarks.analyser OTHER_PYTHON [--every N]
"""

import argparse
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from tempfile import gettempdir

from benchmarks.harness import reference_data, report

# Uses only what every release has. Hashing the result is not timed.
_PROGRAM = """
import gc, hashlib, sys, time
from spejdb.engine import ReadOptions, find_inputs, load_tagset, read_documents
gc.set_threshold(1_000_000)
digest, seconds, segments, tagset = hashlib.sha256(), 0, 0, load_tagset("sgjp")
for input in find_inputs(sys.argv[1:]):
    started = time.process_time()
    read = [s for d in read_documents(input, tagset, ReadOptions()) for s in d.sentences]
    seconds += time.process_time() - started
    for each in read:
        at, segments = each.origin, segments + len(each.segments)
        places = at.offset, at.starts, at.ends, at.alternatives
        digest.update(repr((each.segments, places)).encode())
print(seconds, segments, digest.hexdigest())
"""


def measure(python: str, files: list[str]) -> tuple[float, int, str]:
    output = subprocess.check_output([python, "-c", _PROGRAM, *files], cwd=gettempdir(), text=True)
    seconds, segments, digest = output.split()
    return float(seconds), int(segments), digest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", help="the interpreter of the installation to compare with")
    parser.add_argument("--every", type=int, default=10, help="take one novel in so many")
    arguments = parser.parse_args()
    files = sorted(map(str, (reference_data() / "novels").iterdir()))[:: arguments.every]
    # Side by side, so that whatever else the machine does slows both alike.
    with ThreadPoolExecutor() as pool:
        results = pool.map(measure, [arguments.other, sys.executable], [files, files])
        (theirs, _, expected), (ours, segments, digest) = results
    report(f"The other installation, {segments:,} segments", f"{theirs:.1f} s of CPU")
    report("This one", f"{ours:.1f} s of CPU")
    report("Times as fast", f"{theirs / ours:.2f}", "at least 1.5", theirs / ours >= 1.5)
    report(
        "The same segments and analyses",
        "yes" if digest == expected else "no",
        "yes",
        digest == expected,
    )


if __name__ == "__main__":
    main()
