"""How long the host takes from a large daily history to a forecaster's matrix.

The peer is the plain way to get such a matrix: pandas' `pivot_table`, which nets no returns and knows no stock-outs.

    python -m benchmarks.history [ITEMS]
"""

import sys
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
import pandas as pd

from erpplan.demand.forecasting.sales import read_sales
from erpplan.problems import generators
from erpplan.tables import Tables, validate

DAYS = 1095


def tables_of(items: int) -> Tables:
    """Each item sells on 46% of days, and one row in 50 is a return. It has three stock-outs."""
    random, tables = np.random.default_rng(0), validate(generators.company(2, 0))
    names = pd.array([f"I{number:06}" for number in range(items)], dtype="str")
    first = np.datetime64(tables.settings.as_of, "us") - np.timedelta64(DAYS, "D")
    day, item = np.nonzero(random.random((DAYS, items), np.float32) < 0.46)
    quantity = (1.0 + random.poisson(3, len(day))) * np.where(random.random(len(day)) < 0.02, -1, 1)
    out = first + random.integers(0, DAYS, 3 * items).astype("timedelta64[D]")
    frames = {
        "items": {"item": names, "active": "yes", "group": ""},
        "history": {"item": names.take(item), "date": first + day.astype("timedelta64[D]"), "quantity": quantity},
        "stockouts": {"item": names.repeat(3), "valid_from": out, "valid_to": out + np.timedelta64(9, "D")},
    }
    return Tables({name: pd.DataFrame(columns | {"site": ""}) for name, columns in frames.items()}, tables.settings)


def measure(name: str, work: Callable[[], object]) -> None:
    started = time.process_time()
    work()
    seconds = time.process_time() - started
    tracemalloc.start()
    work()
    print(f"{name:<20}{seconds:6.1f} s of processor time, {tracemalloc.get_traced_memory()[1] / 2**20:6,.0f} MB more")
    tracemalloc.stop()


def main(items: int = 20_000) -> None:
    tables = tables_of(items)
    rows = tables.given["history"]
    print(f"{items:,} items, {len(rows):,} rows")
    measure("erpplan", lambda: read_sales(tables))
    measure("peer: pivot_table", lambda: rows.pivot_table("quantity", "item", "date", "sum", fill_value=0))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
