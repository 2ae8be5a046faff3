"""Measures `pet`: python benchmarks/pet.py methods | peer [CASE]... | scale [CASE]... | bundled"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

import erpplan
from erpplan import generators
from erpplan.planning.planner import build_sites
from erpplan.planning.reading import case_from
from erpplan.planning.request import Request
from erpplan_pet.budget import Budget
from erpplan_pet.machine import machines_of
from erpplan_pet.methods import METHODS, run_stages
from erpplan_pet.options import PetOptions
from erpplan_pet.pruning import pruned_curves
from erpplan_pet.reserved import Reserved

VARIANTS = {
    "anneal": {"method": "anneal"},
    "pet, local, deterministic": {"method": "pet", "release_weight": "local", "deviation": 0, "right_shift": False},
    "pet, local, randomised": {"method": "pet", "release_weight": "local", "right_shift": False},
    "pet, local, randomised, right shift": {"method": "pet", "release_weight": "local"},
    "pet, global, deterministic": {"method": "pet", "deviation": 0, "right_shift": False},
    "pet, global, randomised": {"method": "pet", "right_shift": False},
    "pet, global, randomised, right shift": {"method": "pet"},
    "hybrid": {"method": "hybrid"},
    "default": {},
    "exact": {"method": "exact"},
}
LARGE = {"medium-narrow": (1500, 800, 35), "medium-wide": (1500, 1000, 65)}
LARGE |= {"heavy-narrow": (1000, 800, 35), "heavy-wide": (1000, 1000, 65)}


def methods(draws):
    """Ten orders, as in the paper's tables 1 to 4. Without the host, which would hide a plan worse than its own."""
    found = []
    for load, (bids, latests) in product(("medium", "heavy"), {"early": (50, 100), "mixed": (150, 200)}.items()):
        for latest, dearest, _ in product(latests, (35, 65), range(draws)):
            dues = (100, 300 if load == "medium" else 200)
            (kind,) = build_sites(
                case_from(generators.bids(10, (5, 25), dues, latest, dearest, len(found)), Request())
            ).values()
            costs = {"infinite capacity": kind.problem.evaluate(kind.problem.plain_rule()).objective}
            costs |= {name: _cost(kind.problem, PetOptions(**options)) for name, options in VARIANTS.items()}
            found.append({name: 100 * (cost / costs["exact"] - 1) for name, cost in costs.items()})
            found[-1]["set"] = f"{bids}, {load}"
    print(pd.DataFrame(found).groupby("set", sort=False).mean().T.round(1).to_string())


def _cost(problem, options):
    shop, reserved = problem.shop, Reserved(problem)
    curves, _ = pruned_curves(shop, reserved.choices, shop.operations.release, reserved.held)
    (machine,) = machines_of(curves, shop.operations.machine, np.zeros(shop.size))
    machine.cost = np.inf
    context = SimpleNamespace(iterations=10**5, time_left=np.inf, gap=0, workers=1, should_stop=bool, progress=str)
    list(run_stages(METHODS[options.method], [machine], options, Budget(context), np.random.default_rng(1)))
    return machine.cost


def peer(names, seconds):
    if not find_spec("ortools"):
        sys.exit("skipped: needs the `bench` extra")
    for name in names or LARGE:
        due, latest, dearest = LARGE[name]
        with tempfile.TemporaryDirectory() as folder:
            print(name, _command(generators.bids(500, (1, 5), (500, due), latest, dearest), Path(folder), seconds))
            command = [sys.executable, Path(__file__).with_name("pet_peer.py"), folder, str(seconds)]
            print(name, "CP-SAT", subprocess.check_output(command, text=True).strip(), flush=True)


def scale(names, seconds):
    for name in names or ("reserved", "minutes", "shared"):
        tables = generators.bids(5000, (1, 5), (5000, 12000), 8000, 35)
        tables["settings"] = tables["settings"].set_index("name")
        tables["settings"].loc["horizon_days"] = "20000"
        if name == "minutes":
            _squeeze_into_a_year(tables)
        if name == "shared":
            _share_bids(tables)
        tables["settings"] = tables["settings"].reset_index()
        with tempfile.TemporaryDirectory() as folder:
            print(name, _command(tables, Path(folder), seconds), flush=True)


def bundled(seconds):
    for orders in (20, 100, 500):
        tables = generators.bids(orders, (1, 5), (orders, 3 * orders), 2 * orders, components=3, suppliers=4)
        _share_bids(tables)
        for method in ("hybrid", "default"):
            result = erpplan.plan(tables, solver="pet", options={"method": method}, time_limit=seconds)
            figures = result.baseline.objective, result.objective, result.bound or np.nan, result.seconds
            print(orders, method, "plain rule {:.0f}, cost {:.0f}, bound {:.0f}, {:.1f} s".format(*figures), flush=True)


def _squeeze_into_a_year(tables):
    """Each day becomes 34.7 minutes."""
    as_of = pd.Timestamp(tables["settings"]["value"]["as_of"])
    for table, column in (("operations", "due"), ("bids", "delivery")):
        days = (pd.to_datetime(tables[table][column]) - as_of).dt.days
        tables[table][column] = as_of + pd.to_timedelta(days * 2082, "s")
    tables["operations"]["duration"] = (tables["operations"]["duration"].astype(float) * 34.7).round(1)
    tables["settings"].loc["time_unit"], tables["settings"].loc["horizon_days"] = "minute", "365"


def _share_bids(tables):
    """No bid is reserved, quantities differ, holding costs money, and there is some stock."""
    random, bids, consumes = np.random.default_rng(1), tables["bids"], tables["consumes"]
    consumes["quantity"], size = random.integers(1, 6, len(consumes)), random.integers(1, 12, len(bids))
    tables["bids"] = bids.assign(operation="", quantity=size, price=(bids["price"].astype(float) * size**0.9).round(2))
    tables["items"]["holding_cost"] = 0.002
    tables["stock"] = tables["items"][["item"]].assign(quantity=len(tables["operations"]) // 5)


def _command(tables, folder, seconds):
    for name, frame in tables.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    command = [sys.executable, "-m", "erpplan", "plan", folder, "--out", folder / "plan", "--time-limit", str(seconds)]
    began, peak = time.monotonic(), 0
    with subprocess.Popen([*command, "--solver", "pet", "--workers", "2"], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, _kilobytes(process.pid))
            time.sleep(0.2)
    plan, wall = json.loads((folder / "plan/plan.json").read_text()), time.monotonic() - began
    return (
        f"plain rule {plan['baseline']['objective']:.0f}, cost {plan['objective']:.0f}, "
        f"bound {plan['bound'] or np.nan:.0f}, "
        f"{plan['seconds']:.1f} s planning, {wall:.1f} s in all, {peak / 1024:.0f} MB"
    )


def _kilobytes(process):
    """The peak memory of a process and of each below it, added up. Linux only."""
    try:
        status = Path(f"/proc/{process}/status").read_text()
        children = [
            pid for path in Path(f"/proc/{process}/task").glob("*/children") for pid in path.read_text().split()
        ]
        return int(status.split("VmHWM:")[1].split()[0]) + sum(map(_kilobytes, children))
    except (OSError, IndexError):
        return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["methods", "peer", "scale", "bundled"])
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--draws", type=int, default=5, help="methods: cases for each of the 16 settings")
    given = parser.parse_args()
    {
        "methods": lambda: methods(given.draws),
        "peer": lambda: peer(given.cases, given.seconds or 30),
        "scale": lambda: scale(given.cases, given.seconds or 45),
        "bundled": lambda: bundled(given.seconds or 10),
    }[given.what]()
