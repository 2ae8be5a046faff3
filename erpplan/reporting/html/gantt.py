"""What the page needs to draw the schedule."""

from typing import Any

import numpy as np
import pandas as pd

from erpplan.problems.scheduling.shop import MICROSECONDS_PER_DAY, TOLERANCE, Shop
from erpplan.problems.site import SitePlan
from erpplan.reporting.html.encoding import table
from erpplan.reporting.html.stock import limit_rows
from erpplan.reporting.reasons.materials import peg_materials

MOST_SHADED_DAYS = 3660
PAST_THE_LAST = 1.05
"""The chart goes on a little after the last end or due time."""


def schedule_data(plan: SitePlan) -> dict[str, Any]:
    """Times are milliseconds from as_of."""
    problem, (start, purchases) = plan.site.problem, plan.decisions
    shop: Shop = problem.shop
    start, unit = np.asarray(start, np.float64), MICROSECONDS_PER_DAY / 1000 / shop.units_per_day
    clock, end = shop.on_the_clock, shop.clock_end(start)
    operations = {
        "name": shop.operations.name,
        "job": shop.operations.job,
        "machine": shop.machine_names[shop.operations.machine],
        "start": np.round(shop.clock_start(start) * unit),
        "end": np.round(end * unit),
        "due": np.round(clock.operations.due * unit),
        "late": (shop.tardiness(start) > TOLERANCE).astype(np.int64),
    }
    bought = problem.arrivals(purchases)
    arrival, operation = peg_materials(shop, start, bought).pairs()
    if problem.name == "bids":
        coming = problem.bids_on_the_clock.arriving(purchases).plus(clock.supply)
    else:
        coming = clock.delivered(bought.item, purchases.day, bought.quantity).plus(clock.supply)
    is_shown = (arrival < len(bought.item)) | (coming.time[arrival] > 0)  # stock on hand does not arrive
    arrival, operation = arrival[is_shown], operation[is_shown]
    arrivals = {
        "operation": operation,
        "item": shop.item_names[coming.item[arrival]],
        "time": coming.time[arrival] * unit,
    }
    data = {"operations": table(pd.DataFrame(operations)), "arrivals": table(pd.DataFrame(arrivals))}
    if shop.shifts:
        due = clock.operations.due[np.isfinite(clock.operations.due)]
        until = min(max(end.max(initial=0), due.max(initial=0)), MOST_SHADED_DAYS * shop.units_per_day)
        rests, resumes = shop.shifts.time.pauses(PAST_THE_LAST * until)
        data["pauses"] = table(pd.DataFrame({"start": np.round(rests * unit), "end": np.round(resumes * unit)}))
    if problem.name == "production":
        data["limits"] = table(limit_rows(plan.site.name, problem.market, purchases))
    return data
