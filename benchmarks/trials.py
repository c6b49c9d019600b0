"""How soon the workbench shows the first diff of a one-rule edit.

`python -m benchmarks.trials CORPUS` needs a corpus at SPEJDB_DB whose pipeline is ppjp-rules.sr, as
`benchmarks.scale` leaves. It stores nothing. Each trial is abandoned after its first diff, as it is
when the user types on.
"""

import argparse
import json
import time
from contextlib import closing
from http.client import HTTPConnection
from itertools import islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

from benchmarks.harness import report, timed
from benchmarks.loop import EDITS, edits
from benchmarks.workbench import fetch, served
from spejdb.web.streaming import JSON_LINES

TARGET_SECONDS = 2.0
READING_SECONDS = 5
TYPING_SECONDS = 0.6


def first_news(address: str, body: dict[str, str]) -> dict[str, object]:
    headers = {"Content-Type": "application/json", "Accept": JSON_LINES}
    with closing(HTTPConnection(address, timeout=600)) as connection:
        connection.request("POST", "/try", json.dumps(body), headers)
        with connection.getresponse() as response:
            return json.loads(response.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus")
    parser.add_argument("--edits", type=int, default=EDITS)
    parser.add_argument("--seed", type=int, default=1)
    options, times = parser.parse_args(), []
    with served() as address, TemporaryDirectory() as folder:
        (step,) = json.loads(
            fetch(address, f"/api/steps?{urlencode({'corpus': options.corpus})}")[1]
        )
        time.sleep(READING_SECONDS)
        path = Path(folder, "rules.sr")
        for title in islice(edits(path, options.seed), options.edits):
            time.sleep(TYPING_SECONDS)
            body = {"corpus": options.corpus, "step": step["step"], "text": path.read_text("utf-8")}
            seconds, news = timed(lambda body=body: first_news(address, body))
            assert "html" in news, news
            times.append(seconds)
            print(f"{seconds:5.2f} s  {title}", flush=True)
    report("first diff in the workbench: median", f"{median(times):.2f} s")
    worst, target = max(times), f"at most {TARGET_SECONDS:g} s"
    report("first diff in the workbench: worst", f"{worst:.2f} s", target, worst <= TARGET_SECONDS)


if __name__ == "__main__":
    main()
