"""The long runs of which the tests take samples: `python -m benchmarks.nightly nights|faults`."""

import argparse
import io
import os
import tempfile
from contextlib import redirect_stderr
from pathlib import Path

from tests.support.faults import campaign
from tests.support.servers import PostgresServer
from tests.support.simulation import simulate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["nights", "faults"])
    parser.add_argument("--count", type=int, help="60 nights or 200 faults if left out")
    parser.add_argument("--seed", type=int, default=0, help="of the company, or the number of the first fault")
    parser.add_argument("--solver", default="mrp", help="for the nights")
    asked = parser.parse_args()
    os.environ["ERPPLAN_ISOLATION"] = "off"
    with PostgresServer() as server, tempfile.TemporaryDirectory() as folder, redirect_stderr(io.StringIO()):
        if asked.what == "nights":
            # A search that the clock cuts short may rightly find a cheaper plan on a quiet night.
            job = {"solver": asked.solver, "iterations": 50}
            counts = simulate(server.new_database(), Path(folder), asked.count or 60, asked.seed, **job)
        else:
            counts = campaign(server, Path(folder), range(asked.seed, asked.seed + (asked.count or 200)))
    for what, count in sorted(counts.items()):
        print(f"{count:5}  {what if isinstance(what, str) else ', '.join(what)}")
    print("Every check held.")


if __name__ == "__main__":
    main()
