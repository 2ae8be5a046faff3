"""The figures in docs/budget.md: `python benchmarks/budget.py quality|funds|scale`."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from erpplan import generators, plan
from erpplan.generators.budget import PAPER_FUNDS

ERPPLAN = Path(sys.executable).with_name("erpplan")


def quality(seconds: float, seed: int) -> None:
    """Every solver on the paper's ten funds, without and with priorities and order costs."""
    runs = {
        "optimum (auto)": ("auto", {}),
        "plain rule": ("mrp", {}),
        "colony alone": ("acs-psp", {"local_search": False}),
        "colony and local search": ("acs-psp", {}),
    }
    for plain in (True, False):
        print("the paper's problem" if plain else "with priorities and order costs")
        tables, best = generators.budget(seed, plain), 0.0
        for name, (solver, options) in runs.items():
            result = plan(tables, solver=solver, options=options, settings={"gap": 0}, time_limit=seconds, seed=1)
            # The colony's own best, without the plain rule's plan that a run starts from.
            value = result.summary()["details"].get("colony_objective", result.objective)
            best = best or result.bound or value
            print(f"  {name:24} {value:.6f}  {1 - value / best:7.3%} behind  {result.seconds:5.2f} s  {result.status}")


def funds(seconds: float, seed: int) -> None:
    """Each fund alone on one core, until its plan is proven both the best and the cheapest of the best."""
    for method in ("knapsack", "highs"):
        given = {"solver": "mip", "options": {"budget_method": method}, "settings": {"gap": 0}, "workers": 1}
        cases = (generators.budget(seed + number, funds=[fund]) for number, fund in enumerate(PAPER_FUNDS))
        results = [plan(tables, time_limit=seconds, **given) for tables in cases]
        times, closed = [each.seconds for each in results], sum(each.status == "optimal" for each in results)
        spend = sum(each.cost.total for each in results)
        print(
            f"{method:9} {closed} closed, median {np.median(times):.3f} s, most {max(times):.3f} s, spend {spend:.2f}"
        )


def scale(seconds: float, seed: int) -> None:
    """100,000 requisitions in 800 funds through the command, from CSV files to the written report."""
    sizes = [(count + 5 - 3 * (number == 0), *rest) for number, (count, *rest) in enumerate(PAPER_FUNDS)]
    tables = generators.budget(seed, copies=80, funds=sizes)
    print(
        f"{len(tables['requisitions']):,} requisitions, {len(tables['funds'])} funds, {len(tables['offers']):,} offers"
    )
    with tempfile.TemporaryDirectory() as scratch:
        case, out = Path(scratch), Path(scratch, "out")
        for name, rows in tables.items():
            rows.to_csv(case / f"{name}.csv", index=False)
        for solver in ("auto", "mip"):
            wall, memory = _measured([ERPPLAN, "plan", case, "--solver", solver, "--time-limit", seconds, "--out", out])
            found = json.loads((out / "plan.json").read_text(encoding="utf-8"))
            print(
                f"{solver:5} fill {found['objective']:.6f} (plain rule {found['baseline']['objective']:.6f}), "
                f"proven gap {found['gap']:.4%}, solved in {found['seconds']:.1f} s, "
                f"{wall:.1f} s in all, {memory / 1e6:.0f} MB"
            )


def _measured(command: list[object]) -> tuple[float, int]:
    """Seconds, and the sum of the peak memory of the command's processes. Linux only."""
    started, peaks = time.monotonic(), {}
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            family = [str(process.pid)]
            for pid in family:
                with suppress(OSError, IndexError):
                    peaks[pid] = 1024 * int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0])
                    family += [
                        each
                        for task in Path(f"/proc/{pid}/task").glob("*/children")
                        for each in task.read_text().split()
                    ]
            time.sleep(0.05)
    if process.returncode:
        raise SystemExit(f"erpplan ended with status {process.returncode}")
    return time.monotonic() - started, sum(peaks.values())


if __name__ == "__main__":
    parts = {"quality": (quality, 5), "funds": (funds, 10), "scale": (scale, 60)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seconds", type=float, help="the time limit of each run")
    parser.add_argument("--seed", type=int, default=1, help="of the generated case")
    arguments = parser.parse_args()
    part, seconds = parts[arguments.part]
    part(arguments.seconds or seconds, arguments.seed)
