"""What isolation costs: the whole `erpplan plan` command on a generated company, with it and without it.

The solver does a fixed number of iterations, so that both sides do the same work and must reach the same cost.
With --time-limit it runs against the clock instead, and what isolation takes from the solver shows in the cost.

    python benchmarks/isolation.py [--items 2000] [--solver auto] [--iterations 1 | --time-limit 3] [--repeats 3]
"""

import argparse
import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil

from erpplan import generators


def measure(command: list[str], isolation: str) -> tuple[float, float]:
    """Seconds, and the peak megabytes of all its processes together."""
    started, peak = time.monotonic(), 0
    host = psutil.Popen(command, env={**os.environ, "ERPPLAN_ISOLATION": isolation}, stdout=subprocess.DEVNULL)
    while host.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (host, *host.children(recursive=True))))
        with suppress(psutil.TimeoutExpired):
            host.wait(0.2)
    if host.returncode:
        sys.exit(host.returncode)
    return time.monotonic() - started, peak / 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--items", type=int, default=2000)
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--iterations", default="1")
    parser.add_argument("--time-limit")
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    runs: dict[str, list[tuple[float, float]]] = {"off": [], "on": []}
    with TemporaryDirectory() as case, TemporaryDirectory() as out:
        for name, frame in generators.company(given.items).items():
            frame.to_csv(Path(case, f"{name}.csv"), index=False)
        command = [sys.executable, "-m", "erpplan", "plan", case, "--out", out]
        command += ["--solver", given.solver, "--set", "gap=0"]
        command += ["--time-limit", given.time_limit] if given.time_limit else ["--iterations", given.iterations]
        for _ in range(given.repeats):
            for isolation, own in runs.items():
                own.append(measure(command, isolation))
                cost = json.loads(Path(out, "plan.json").read_text())["objective"]
                print(f"isolation {isolation:3}  {own[-1][0]:6.2f} s  {own[-1][1]:6.0f} MB  cost {cost:,.2f}")
    for statistic in (median, min):
        without, isolated = (statistic(seconds for seconds, _ in own) for own in runs.values())
        added = f"{isolated - without:+.2f} s, {isolated / without - 1:+.1%}"
        print(f"{statistic.__name__}: {without:.2f} s without isolation, {isolated:.2f} s with it ({added})")


if __name__ == "__main__":
    main()
