"""Plans from history: replays of public data beside the textbook's rule, a year's replay, and a large plan.

python -m benchmarks.replay public FOLDER [--set NAME]... [--items 1000] [--fill 0.95] [--out DIR]
python -m benchmarks.replay year [--items 1000] [--weeks 52] [--out DIR]
python -m benchmarks.replay large [--items 20000]
"""

import argparse
import json
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.demand_data import SETS
from benchmarks.measuring import ERPPLAN, SECONDS_BETWEEN_READINGS, Measured, described, plan_folder, write_case
from erpplan.core.request import Request
from erpplan.planning.forecasting import with_forecasts
from erpplan.planning.reading import case_from
from erpplan.plugin_api.registry import installed
from erpplan.problems.generators.draft import day
from erpplan.problems.generators.histories import wholesaler
from erpplan.solving.progress import Progress


def replayed(name, tables, out, *flags):
    """Runs `erpplan replay` from CSV files to the page, and prints its figures."""
    with tempfile.TemporaryDirectory() as scratch:
        source, out = write_case(tables, Path(scratch, "tables")), (out or Path(scratch)) / name
        with Measured([ERPPLAN, "replay", source, "--out", out, *flags]) as command:
            while command.running():
                time.sleep(SECONDS_BETWEEN_READINGS)
            if command.status:
                raise command.failure()
        found = json.loads((out / "replay.json").read_text(encoding="utf-8"))
    size = f"{found['items']:,} items, {len(found['periods'])} reviews"
    print(f"{name}: {size}, {command.seconds:.1f} s, {command.megabytes:,.0f} MB")
    sides = {"erpplan": found["erpplan"], "the textbook's rule": found["rule"]}
    if found["saving"]:
        best = min(found["rule_curve"], key=lambda point: point["cost"]["total"])
        sides[f"its best factor in hindsight, {best['safety_factor']}"] = best
    for label, side in sides.items():
        print(
            f"  {label:<36} cost {side['cost']['total']:14,.1f}  fill {side['fill']:6.1%}  stock {side['stock']:12,.0f}"
        )
    if needed := found["rule_stock_for_same_fill"]:
        print(f"  erpplan holds {found['erpplan']['stock'] / needed:.3f} of the stock that the rule needs for its fill")
    for text in found["warnings"]:
        print(f"  warning: {text}")


def public(given):
    for name in given.set or SETS:
        tables, start = SETS[name](given.folder, given.items)
        flags = ["--from", start.date(), *(["--use-stock"] if "stock" in tables else [])]
        if given.fill:
            tables["items"] = tables["items"].drop(columns="shortage_cost")
            flags += ["--set", f"service_level={given.fill}"]
        replayed(name, tables, given.out, *flags)


def year(given):
    replayed("wholesaler", wholesaler(given.items), given.out, "--from", day(-7 * given.weeks))


def large(given):
    """The peer is pandas, reading the same history and taking a moving average."""
    tables = wholesaler(given.items)
    print(f"{given.items:,} items, {len(tables['history']):,} rows of daily history")
    with tempfile.TemporaryDirectory() as scratch:
        print(f"erpplan plan: {described(*plan_folder(write_case(tables, Path(scratch))))}", flush=True)
        started = time.perf_counter()
        rows = pd.read_csv(Path(scratch, "history.csv"), parse_dates=["date"])
        rows[rows["date"] >= day(-364)].groupby("item")["quantity"].sum()
        print(f"peer: pandas reads the history and averages a year in {time.perf_counter() - started:.1f} s")
    case, registry = case_from(tables, Request()), installed()
    registry.forecaster("auto").prepare()
    started, cpu = time.perf_counter(), time.process_time()
    with_forecasts(registry, case, Request().cores, Progress())
    print(f"forecast alone: {time.perf_counter() - started:.1f} s, {time.process_time() - cpu:.1f} s CPU")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    own = {run: commands.add_parser(run.__name__) for run in (public, year, large)}
    for run, command in own.items():
        command.set_defaults(run=run)
        command.add_argument("--items", type=int, default=20_000 if run is large else 1000)
    for run in (public, year):
        own[run].add_argument("--out", type=Path, help="keep each replay's files here")
    own[public].add_argument("folder", type=Path, help="holds vn2, online_retail, man and raf")
    own[public].add_argument("--set", action="append", choices=SETS)
    own[public].add_argument("--fill", type=float, help="a service level, in place of the shortage costs")
    own[year].add_argument("--weeks", type=int, default=52)
    given = parser.parse_args()
    given.run(given)


if __name__ == "__main__":
    main()
