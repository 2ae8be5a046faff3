"""Explodes a bill of material on eight levels, beside a recursive query on PostgreSQL, and plans it by the command.

python -m benchmarks.bom [ITEMS]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import psycopg

from erpplan import Location
from erpplan.demand.site import ReplenishmentSite
from erpplan.jobs.sync.sync import sync
from erpplan.plugin_api.registry import installed
from erpplan.tables import validate
from erpplan.tables.plan_rows import COMMITTED_COLUMNS, empty_rows
from tests.support.bills import EXPLOSION_QUERY, component_demand
from tests.support.cases import write_folder
from tests.support.servers import PostgresServer

AS_OF, DAYS = np.datetime64("2027-01-04"), 180
LEVEL_SHARES = (0.05, 0.07, 0.08, 0.08, 0.07, 0.06, 0.04, 0.55)
"""Finished goods first. The last level is bought."""
ORDERS_PER_PRODUCT = 20


def factory(count, seed=1):
    """Each made item has two components of the next level, one of any deeper level, and three that are bought."""
    random = np.random.default_rng(seed)
    edges = np.rint(np.cumsum([0, *LEVEL_SHARES]) * count).astype(int)
    names, level = np.array([f"I{n:06}" for n in range(count)]), np.repeat(np.arange(8), np.diff(edges))
    made, bought = np.arange(edges[7]), np.arange(edges[7], count)
    below, end = edges[level[made] + 1], edges[level[made] + 2]
    spans = [(below, end)] * 2 + [(below, count)] + [(edges[7], count)] * 3
    parts = np.concatenate([random.integers(low, high, len(made)) for low, high in spans])
    bom = pd.DataFrame({"parent": np.tile(names[made], len(spans)), "component": names[parts]}).drop_duplicates()
    bom["quantity"] = random.choice([1, 1, 1, 1, 2, 0.5], len(bom))
    bom["scrap"] = random.choice([0, 0, 0, 0.02], len(bom))
    # One row in twenty gives way to another bought part during the horizon.
    changed = bom.sample(frac=0.05, random_state=seed).index
    change_day = AS_OF + random.integers(0, DAYS, len(changed))
    successors = bom.loc[changed].assign(
        component=names[random.choice(bought, len(changed))], valid_from=change_day + 1
    )
    bom["valid_to"] = pd.Series(change_day, changed)

    def dated(items, most, days, prefix):
        due, quantity = AS_OF + random.integers(*days, len(items)), random.integers(1, most, len(items))
        reference = [f"{prefix}-{number}" for number in range(len(items))]
        return pd.DataFrame({"item": names[items], "due_date": due, "quantity": quantity, "reference": reference})

    suppliers = np.array([f"S{number}" for number in range(max(1, count // 100))])
    items = {"make_days": random.integers(1, 6, count) * (level < 7), "safety_stock": random.choice([0, 0, 10], count)}
    terms = {
        "unit_price": random.integers(10, 5000, len(bought)) / 100,
        "lead_days": random.integers(0, 15, len(bought)),
    }
    return {
        "settings": pd.DataFrame({"name": ["as_of", "horizon_days"], "value": [str(AS_OF), DAYS]}),
        "items": pd.DataFrame({"item": names, **items}),
        "bom": pd.concat([bom, successors], ignore_index=True),
        "stock": pd.DataFrame({"item": names, "quantity": random.integers(0, 60, count) * (1 + level)}),
        "demand": dated(np.repeat(np.arange(edges[1]), ORDERS_PER_PRODUCT), 20, (10, DAYS), "SO"),
        "open_orders": dated(random.integers(0, count, count // 4), 100, (0, 30), "PO"),
        "suppliers": pd.DataFrame({"supplier": suppliers, "order_cost": 50}),
        "offers": pd.DataFrame({"item": names[bought], "supplier": random.choice(suppliers, len(bought)), **terms}),
    }


def show(label, seconds, cpu, more=""):
    print(f"{label:<42}{seconds:7.2f} s {cpu:7.2f} s CPU {more}", flush=True)


def timed(label, work, cpu_time=time.process_time):
    wall, cpu = time.perf_counter(), cpu_time()
    answer = work()
    show(label, time.perf_counter() - wall, cpu_time() - cpu)
    return answer


def command(*arguments):
    started, quiet = time.perf_counter(), {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([Path(sys.executable).with_name("erpplan"), *arguments], **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    memory = f"{usage.ru_maxrss / 1024:6.0f} MB"
    show(f"erpplan {arguments[0]}", time.perf_counter() - started, usage.ru_utime + usage.ru_stime, memory)


def peer(folder):
    with PostgresServer() as server:
        url = server.new_database()
        sync(installed(), Location.of(folder), Location(url))
        with psycopg.connect(url) as connection:
            connection.execute(
                "analyze; set work_mem = '512MB'; set jit = off; set max_parallel_workers_per_gather = 0"
            )
            backend = psutil.Process(connection.info.backend_pid)
            statement = f"create temporary table answer as {EXPLOSION_QUERY}"
            label = "peer: recursive query, without fetching"
            timed(label, lambda: connection.execute(statement), lambda: sum(backend.cpu_times()[:2]))
            return {(item, day): quantity for item, day, quantity in connection.execute("select * from answer")}


def main(count=20_000):
    frames = factory(count)
    with tempfile.TemporaryDirectory() as scratch:
        folder = write_folder(Path(scratch) / "tables", frames)
        # The commands come first, since a child's peak memory starts at that of its parent.
        command("check", folder)
        command("plan", folder, "--solver", "mrp", "--out", Path(scratch) / "plan")
        tables = validate(frames)
        kind = timed(
            "explode, and build the problem", lambda: ReplenishmentSite("", tables, empty_rows(COMMITTED_COLUMNS))
        )
        bom = kind.flows.network
        timed("trace every lot to customers' orders", lambda: bom.pegging)
        ours, theirs = component_demand(kind), peer(folder)
    sizes = {
        "items": count,
        "levels": bom.whole.structure.level.max() + 1,
        "rows of bom": len(frames["bom"]),
        "customers' orders": len(frames["demand"]),
        "lots": len(bom.lots.item),
        "dated needs for components": len(ours),
    }
    print(", ".join(f"{size:,} {name}" for name, size in sizes.items()))
    apart = max(abs(ours.get(key, 0) - theirs.get(key, 0)) / max(1, ours.get(key, 0)) for key in ours.keys() | theirs)
    print(f"the two differ by at most {apart:.1e} of a need")
    assert apart < 1e-6


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
