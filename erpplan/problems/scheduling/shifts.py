"""Moves a shop to working time, in which its machines never rest and a solver need know of no pause."""

from dataclasses import replace

import numpy as np

from erpplan.core.arrays import Bools, ranges
from erpplan.problems.scheduling.check import LAST_DAY
from erpplan.problems.scheduling.shop import Shifts, Shop
from erpplan.problems.scheduling.working_time import WorkingTime
from erpplan.tables import Tables
from erpplan.tables.findings import Findings
from erpplan.tables.shifts import SECONDS_PER_DAY, stretches

WEEK = 7


def in_working_time(shop: Shop, tables: Tables) -> Shop:
    """`shop` itself if its machines never rest.

    Dates and durations map exactly. Lags and delays take the most working time that they can, so that a schedule
    which keeps them is feasible. Holding is charged at the clock's average pace.
    """
    if (time := _working_time(shop, tables)) is None:
        return shop
    operations = shop.operations
    return replace(
        shop,
        horizon=float(time.at(np.array(shop.horizon))),
        holding_cost=shop.holding_cost * time.pace,
        operations=operations._replace(release=time.at(operations.release), due=time.at(operations.due)),
        precedences=shop.precedences._replace(lag=time.most_within(shop.precedences.lag)),
        produces=shop.produces._replace(delay=time.most_within(shop.produces.delay)),
        supply=shop.supply._replace(time=time.at(shop.supply.time)),
        shifts=Shifts(time, shop),
    )


def shift_warnings(shop: Shop) -> list[str]:
    if shop.shifts is None or shop.units_per_day > 1 or shop.shifts.time.length.max() == 1:
        return []
    return ["time_unit is day, so with shifts a duration of 1 is 24 working hours, and not one day's shifts"]


def _working_time(shop: Shop, tables: Tables) -> WorkingTime | None:
    if not tables.has_rows("shifts"):
        return None
    weekday, start, end, _ = np.array(stretches(tables["shifts"]), np.int64).T
    first, is_closed = _holidays(shop, tables)
    if (end - start).sum() == WEEK * SECONDS_PER_DAY and not is_closed.any():
        return None
    days = first + np.flatnonzero(~is_closed)
    of_weekday = np.searchsorted(weekday, np.arange(WEEK + 1))
    own = (days + tables.settings.as_of.weekday()) % WEEK
    day, shift = ranges(of_weekday[own], np.diff(of_weekday)[own])
    # In whole seconds, so that the sums gather no residue.
    opens, length = days[day] * SECONDS_PER_DAY + start[shift], (end - start)[shift]
    worked, unit = np.append(0, np.cumsum(length)) - length[opens < 0].sum(), SECONDS_PER_DAY / shop.units_per_day
    first_time, last_time, week = (float(each * shop.units_per_day) for each in (first, first + len(is_closed), WEEK))
    weekly = float((end - start).sum() / unit)
    return WorkingTime(opens / unit, length / unit, worked / unit, first_time, last_time, week, weekly)


def _holidays(shop: Shop, tables: Tables) -> tuple[int, Bools]:
    """A first day, and from it whether each day is everyone's holiday, with a week of none at both ends."""
    rows = tables["holidays"]
    rows = rows[rows["supplier"] == ""]
    edges = rows["holiday"], rows["until"].fillna(rows["holiday"])
    first, last = ((edge.to_numpy().astype("datetime64[D]") - shop.as_of).astype(np.int64) for edge in edges)
    findings = Findings()
    endless = rows["until"][rows["until"] >= LAST_DAY]
    findings.reject("holidays", endless, "closes the shop for good; give the last day of the closure")
    findings.raise_faults()
    # Lateness is counted from a due time that is past.
    earliest = int(shop.operations.due.min(initial=0) // shop.units_per_day)
    first, last = np.maximum(first[last >= earliest], earliest), last[last >= earliest]
    begin, stop = int(first.min(initial=0)) - WEEK, int(last.max(initial=0)) + 1 + WEEK
    is_closed = np.zeros(-((begin - stop) // WEEK) * WEEK, bool)
    is_closed[ranges(first - begin, last - first + 1)[1]] = True
    return begin, is_closed
