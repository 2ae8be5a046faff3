"""Checks and prices a schedule with what is bought for it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from erpplan.core.arrays import Floats, Ints, sum_by, take
from erpplan.core.decimals import rounded_text
from erpplan.core.errors import InfeasiblePlanError
from erpplan.core.evaluation import Cost, Evaluation
from erpplan.problems.market.model import MOST_NAMED
from erpplan.problems.scheduling.shop import ANY_OPERATION, TOLERANCE, Arrivals, Shop

LAST_DAY = np.datetime64("9999-01-01")


def latest_time(shop: Shop) -> float:
    """Later times cannot be written as timestamps."""
    return float(shop.time_of_day(np.array((LAST_DAY - shop.as_of).astype(np.int64))))


def checked_starts(shop: Shop, start: object) -> Floats:
    """A clean array with a time for each operation, or an `InfeasiblePlanError`."""
    try:
        times = np.array(start, np.float64)
    except (TypeError, ValueError):
        raise InfeasiblePlanError(["the start times are not numbers"]) from None
    if times.shape != (shop.size,):
        raise InfeasiblePlanError([f"the plan has {times.size} start times for {shop.size} operations"])
    if len(lost := np.flatnonzero(~(np.abs(times) < latest_time(shop)))):
        raise InfeasiblePlanError(
            f"{name} has no usable start time" for name in shop.operations.name[lost[:MOST_NAMED]]
        )
    return times


def violations(shop: Shop, start: Floats, bought: Arrivals) -> list[str]:
    """Where the schedule breaks a release time, a machine, a precedence or the stock of material."""
    found = (_early(shop, start), _overlaps(shop, start), _out_of_order(shop, start), _missing(shop, start, bought))
    return [text for texts in found for text in texts]


def priced(shop: Shop, start: Floats, delivered: Arrivals, buying: Cost) -> Evaluation:
    """The evaluation of a feasible schedule whose purchases cost `buying`. Their times are on the clock."""
    lateness = float((shop.operations.late_cost * shop.tardiness(start)).sum())
    cost = replace(buying, holding=shop.on_the_clock.holding(shop.clock_start(start), delivered), lateness=lateness)
    revenue = float(np.nansum(shop.operations.revenue))
    earns = not np.isnan(shop.operations.revenue).all()
    return Evaluation(cost.total, cost, figures={"revenue": revenue, "profit": revenue - cost.total} if earns else {})


def shared_use(shop: Shop, start: Floats, bought: Arrivals) -> Floats:
    """By row of `consumes`: what its reserved bids leave to be taken from common stock."""
    reserved = take(bought, bought.operation != ANY_OPERATION)
    row = shop.consumes_row(reserved.operation, reserved.item)
    used = (row >= 0) & (reserved.time <= start[reserved.operation] + TOLERANCE)
    left = shop.consumes.quantity - sum_by(row[used], reserved.quantity[used], len(shop.consumes.item))
    return np.where(left > TOLERANCE / 10, left, 0.0)


def stock_levels(item: Ints, change: Floats) -> Floats:
    """After each change, sorted by item. Solvers check many small plans, on which `running_sum` is far slower."""
    # One running sum over all items would let a bulk item's residue swamp a scarce one.
    return np.concatenate([np.cumsum(part) for part in np.split(change, np.flatnonzero(np.diff(item)) + 1)])


def machine_order(shop: Shop, start: Floats) -> Ints:
    """The operations by machine, then time. One that takes no time goes before one that starts with it."""
    return np.lexsort((shop.operations.duration, shop.moment_of(start), shop.operations.machine))


def when(shop: Shop, time: float) -> str:
    return str(shop.moment_of(np.array(time)).astype("datetime64[s]")).replace("T", " ").removesuffix(":00")


def _early(shop: Shop, start: Floats) -> Iterator[str]:
    names, release = shop.operations.name, shop.operations.release
    for early in np.flatnonzero(start < release - TOLERANCE)[:MOST_NAMED]:
        yield f"{names[early]} starts at {when(shop, start[early])}, but cannot before {when(shop, release[early])}"


def _overlaps(shop: Shop, start: Floats) -> Iterator[str]:
    operations, order = shop.operations, machine_order(shop, start)
    first, second = order[:-1], order[1:]
    clash = start[second] < start[first] + operations.duration[first] - TOLERANCE
    for pair in np.flatnonzero(clash & (operations.machine[first] == operations.machine[second]))[:MOST_NAMED]:
        one, other = first[pair], second[pair]
        machine = shop.machine_names[operations.machine[one]]
        yield f"{operations.name[other]} overlaps {operations.name[one]} on {machine} at {when(shop, start[other])}"


def _out_of_order(shop: Shop, start: Floats) -> Iterator[str]:
    names, (before, after, _), ready = shop.operations.name, shop.precedences, shop.successor_ready(start)
    for row in np.flatnonzero(start[after] < ready - TOLERANCE)[:MOST_NAMED]:
        yield (
            f"{names[after[row]]} starts at {when(shop, start[after[row]])}, but must wait for "
            f"{names[before[row]]} until {when(shop, ready[row])}"
        )


def _missing(shop: Shop, start: Floats, bought: Arrivals) -> Iterator[str]:
    """The first operation that lacks each item."""
    made, common = shop.produces, shop.supply.plus(take(bought, bought.operation == ANY_OPERATION))
    use = shared_use(shop, start, bought)
    rows = np.flatnonzero(use)
    user, made_at = shop.consumes.operation[rows], shop.output_ready(start)
    item = np.concatenate([common.item, made.item, shop.consumes.item[rows]])
    time = np.concatenate([common.time, made_at, start[user] + TOLERANCE])
    change = np.concatenate([common.quantity, made.quantity, -use[rows]])
    order = np.lexsort((time, item))
    item, change, user_row = item[order], change[order], order - (len(item) - len(rows))
    level = stock_levels(item, change)
    noise = TOLERANCE + 1e-15 * sum_by(item, np.abs(change), len(shop.item_names))
    short = np.flatnonzero((user_row >= 0) & (level < -noise[item]))
    for event in short[np.unique(item[short], return_index=True)[1]][:MOST_NAMED]:
        operation = user[user_row[event]]
        yield (
            f"{shop.operations.name[operation]} lacks {rounded_text(-level[event])} of "
            f"{shop.item_names[item[event]]} when it starts at {when(shop, start[operation])}"
        )
