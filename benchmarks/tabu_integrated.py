"""The figures in docs/tabu-integrated.md: `python benchmarks/tabu_integrated.py shops|approaches|discounts|scale`.

`shops` and `approaches` use the published job shops in `--data` if it is there, and random ones if not.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from erpplan import generators, plan

SOLVER = "tabu-integrated"
ERPPLAN = Path(sys.executable).with_name("erpplan")
DATA = Path(__file__).resolve().parents[2] / "shared/data/jobshop"
# Table 2.2 of the thesis.
OPTIMA = {
    "abz5": 69, "abz6": 0, "la16": 166, "la17": 260, "la18": 34, "la19": 21, "la20": 0, "la21": 0, "la22": 196,
    "la23": 2, "la24": 82, "mt10": 394, "orb1": 1098, "orb2": 292, "orb3": 918, "orb4": 358, "orb5": 405,
    "orb6": 426, "orb7": 50, "orb8": 1023, "orb9": 297, "orb10": 346,
}  # fmt: skip
WITH_MATERIAL = ["abz5", "la16", "la20", "mt10", "orb1", "orb5"]


def jobs_of(name, data):
    """Each job's due time, weight, and steps of a machine and a duration."""
    if not data.is_dir():
        draw = random.Random(name)
        routes = [[(machine, draw.randint(1, 99)) for machine in draw.sample(range(10), 10)] for _ in range(10)]
        return [(3 * sum(time for _, time in steps) // 2, draw.choice([1, 2, 4]), steps) for steps in routes]
    lines = (data / f"{name}-1.5.txt").read_text().splitlines()[1:]
    rows = [[int(float(word)) for word in line.split()] for line in lines if line.strip()]
    return [(row[1], row[2], list(zip(row[4::2], row[5::2], strict=True))) for row in rows]


def shops(args):
    """Weighted tardiness, beside CP-SAT with the same time and workers."""
    totals = np.zeros(3)
    print(f"{'':8} {'optimum':>8} {'tabu':>8} {'CP-SAT':>8}")
    for name in args.cases or OPTIMA:
        jobs = jobs_of(name, args.data)
        ours = plan(generators.shop_of(jobs), solver=SOLVER, time_limit=args.seconds, seed=args.seed, workers=2)
        # OR-Tools brings a HiGHS of its own, which cannot share a process with ours.
        command = [sys.executable, Path(__file__).with_name("job_shop_peer.py"), str(args.seconds), str(args.seed)]
        peer = subprocess.run(command, input=json.dumps(jobs), capture_output=True, text=True)
        optimum = OPTIMA[name] if args.data.is_dir() else np.nan
        row = [optimum, ours.objective, float(peer.stdout) if peer.returncode == 0 else np.nan]
        totals += row
        print(f"{name:8}", *(f"{value:8.0f}" for value in row), flush=True)
    print(f"{'sum':8}", *(f"{value:8.0f}" for value in totals))


def approaches(args):
    """The thesis's four approaches, the default and the plain rule on shops that buy material."""
    rows = {}
    for name in args.cases or WITH_MATERIAL:
        tables = generators.shop_of(jobs_of(name, args.data), WITH_MATERIAL.index(name))
        for approach in args.approaches.split(","):
            options = {"approach": approach, "any_day": not args.weekly}
            result = plan(tables, solver=SOLVER, options=options, time_limit=args.seconds, seed=args.seed, workers=2)
            rows.setdefault(name, {"plain": result.baseline.objective})[approach] = result.objective
    costs = pd.DataFrame(rows).T
    if "isa1" in costs:
        costs.loc["% over isa1"] = 100 * (costs.div(costs["isa1"], axis=0).mean() - 1)
    print(costs.round(2).to_string())


def discounts(args):
    """Chapter 4's three searches alone, and the default, beside the exact model on HiGHS."""
    runs = {name: (SOLVER, {"search": name, "polish": False}) for name in ("ls1", "ls2", "ls3")}
    for periods, seed in ((12, 1), (12, 2), (12, 3), (52, 1)):
        print(f"{periods} periods, seed {seed}")
        for name, (solver, options) in (runs | {"default": (SOLVER, {}), "mip": ("mip", {})}).items():
            given = {"options": options, "time_limit": args.seconds, "seed": args.seed, "settings": {"gap": 0}}
            result = plan(generators.discounts(periods, seed), solver=solver, **given)
            print(f"  {name:8} {result.objective:14.2f} {result.seconds:5.1f} s", flush=True)


def scale(args):
    """2,000 operations on 50 machines with 200 bought items, through the command."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, frame in large_shop(args.seed).items():
            frame.to_csv(Path(scratch, f"{name}.csv"), index=False)
        command = [ERPPLAN, "plan", scratch, "--solver", SOLVER, "--time-limit", str(args.seconds)]
        process, peak = subprocess.Popen([*command, "--out", f"{scratch}/out"], stdout=subprocess.DEVNULL), 0
        while process.poll() is None:
            peak = max(peak, _memory(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
        result = json.loads(Path(scratch, "out/plan.json").read_text())
    plain = result["baseline"]["objective"]
    print(f"plain rule {plain:.0f}, plan {result['objective']:.0f} ({result['objective'] / plain - 1:.2%})")
    print(f"{result['seconds']:.1f} s, {peak / 1024:.0f} MB in all its processes", result["cost"])


def large_shop(seed):
    """200 jobs of 10 steps over 26 weeks. Every other step takes material."""
    draw, market = random.Random(seed), generators.discounts(182, seed, items=200)
    routes = [[(machine, draw.randint(1, 99)) for machine in draw.sample(range(50), 10)] for _ in range(200)]
    jobs = [(draw.randint(700, 3000), draw.randint(40, 160), steps) for steps in routes]
    tables = generators.shop_of(jobs, horizon_days=182)
    items = market["items"].assign(holding_cost=market["items"]["holding_cost"].astype(float) / 7)
    users = [name for name in tables["operations"]["operation"] if draw.random() < 0.5]
    uses = [(name, item, draw.randint(1, 100)) for name in users for item in draw.sample(list(items["item"]), 2)]
    rebates = market["rebates"].assign(threshold=market["rebates"]["threshold"].astype(float) * len(uses) / 182 / 200)
    consumes = pd.DataFrame(uses, columns=["operation", "item", "quantity"])
    bought = {"items": items, "suppliers": market["suppliers"], "offers": market["offers"], "rebates": rebates}
    return tables | bought | {"consumes": consumes}


def _memory(process):
    """The resident kilobytes of a process and its descendants, on Linux."""
    with suppress(OSError, IndexError):
        own = int(Path(f"/proc/{process}/status").read_text().split("VmRSS:")[1].split()[0])
        listings = Path(f"/proc/{process}/task").glob("*/children")
        return own + sum(_memory(child) for listing in listings for child in listing.read_text().split())
    return 0


if __name__ == "__main__":
    benchmarks = {each.__name__: each for each in (shops, approaches, discounts, scale)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=benchmarks)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--approaches", default="isa1,isa2,isa3,isa4,joint")
    parser.add_argument("--weekly", action="store_true", help="deliver on the period's days only")
    arguments = parser.parse_intermixed_args()
    benchmarks[arguments.benchmark](arguments)
