"""The figures in docs/replenishment-solvers.md: `python -m benchmarks.replenishment CASE... [--solver S] [--peer]`."""

import argparse
import contextlib
import json
import multiprocessing
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.plain_mip import plain_mip
from erpplan import generators
from erpplan.planning.planner import build_sites
from erpplan.planning.reading import case_from
from erpplan.planning.request import Request

ERPPLAN = Path(sys.executable).with_name("erpplan")
PEER_OVERRUN = 20
"""Seconds past its limit after which the peer is stopped: HiGHS does not look at the clock while it presolves."""
Frames = dict[str, pd.DataFrame]


def in_thousands(multiple: str | None) -> Frames:
    """Every quantity times 1,000; with a `multiple`, ragged demand to three decimals and no packs."""
    tables = generators.company(2000, 1)
    columns = ["demand.quantity", "stock.quantity", "open_orders.quantity", "items.safety_stock", "offers.min_qty"]
    for table, column in (name.split(".") for name in (*columns, "offers.multiple")):
        tables[table][column] = tables[table][column].astype(float) * 1000
    if multiple:
        demand = tables["demand"]
        demand["quantity"] = (demand["quantity"] * np.random.default_rng(1).uniform(0.9, 1, len(demand))).round(3)
        tables["offers"]["multiple"] = multiple
    return tables


def without_stock() -> Frames:
    tables = generators.company(2000, 1)
    return {**tables, "stock": tables["stock"][np.arange(2000) % 10 > 0]}


def under_spend_limit(amount: float) -> Frames:
    """With no limit, the dearest month spends about 3.7 million and the six together 19 million."""
    months = pd.date_range("2027-01-01", periods=7, freq="MS")
    limits = {"resource": "spend", "amount": amount, "valid_from": months, "valid_to": months + pd.offsets.MonthEnd()}
    return {**generators.company(2000, 1), "limits": pd.DataFrame(limits)}


CASES: dict[str, Callable[[], Frames]] = {
    **{f"steel-{size}": lambda size=size: generators.steel(size, 1) for size in (50, 200, 3000)},
    **{f"company-{size}": lambda size=size: generators.company(size, 1) for size in (200, 2000, 20000)},
    "storage-20x20x100": lambda: generators.storage(20, 20, 100, 1),
    "thousands": lambda: in_thousands(None),
    "thousandths": lambda: in_thousands("0.001"),
    "no-stock": without_stock,
    "spend-binds": lambda: under_spend_limit(3.3e6),
    "spend-falls-short": lambda: under_spend_limit(2.6e6),
}


def run_command(tables: Frames, flags: list[str]) -> str:
    """From CSV files to the report, with the peak memory of all its processes."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, frame in tables.items():
            frame.to_csv(Path(scratch, f"{name}.csv"), index=False)
        out, started, peak = Path(scratch, "out"), time.monotonic(), 0
        process = psutil.Popen([ERPPLAN, "plan", scratch, "--out", out, *flags], stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.1)
        wall, plan = time.monotonic() - started, json.loads((out / "plan.json").read_text())
    plain, gap = plan["baseline"], "none" if plan["gap"] is None else f"{plan['gap']:.4%}"
    return (
        f"cost {plan['objective']:,.0f}  saving {1 - plan['objective'] / plain['objective']:.2%}  gap {gap}  "
        f"shortage {plan['shortage']:,.0f} (plain rule {plain['shortage']:,.0f})  "
        f"solving {plan['seconds']:.1f} s  all {wall:.1f} s  {peak / 2**20:,.0f} MB"
    )


def peer_figures(name: str, seconds: float) -> str:
    cost, bound = plain_mip(build_sites(case_from(CASES[name](), Request()))[""].problem, seconds)
    return "no plan" if cost is None else f"cost {cost:,.0f}  gap {1 - bound / cost:.4%}"


def run_peer(name: str, seconds: float) -> str:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(peer_figures, (name, seconds)).get(seconds + PEER_OVERRUN)
        except multiprocessing.TimeoutError:
            return f"no answer {PEER_OVERRUN} s past its limit"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", choices=CASES, metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--gap", default="0.0001")
    parser.add_argument("--peer", action="store_true", help="then run the plain MIP for as long")
    given = parser.parse_args()
    flags = ["--solver", given.solver, "--time-limit", str(given.seconds), "--set", f"gap={given.gap}", "--seed", "1"]
    for name in given.cases:
        print(f"{name:18} {given.solver:10} {run_command(CASES[name](), flags)}", flush=True)
        if given.peer:
            print(f"{name:18} {'plain MIP':10} {run_peer(name, given.seconds)}", flush=True)


if __name__ == "__main__":
    main()
