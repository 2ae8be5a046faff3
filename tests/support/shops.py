"""Tiny scheduling cases, written out or drawn at random, and brute force to judge plans by."""

import random
from datetime import datetime, timedelta
from itertools import combinations, permutations

import numpy as np
import pandas as pd

from erpplan import InfeasiblePlanError, InputError
from erpplan.problems.scheduling import ANY_OPERATION, BidPlan
from tests.support.cases import frames, kind_from

SHOP = {
    "settings": "name,value\nas_of,2027-01-04\ntime_unit,day\nhorizon_days,40\nperiod,day",
    "items": "item,holding_cost\nA,0\nB,0",
    "suppliers": "supplier\nS\nT",
    "operations": "operation,machine,duration,due,late_cost\nX,M,2,2027-01-09,10",
}


def at(days):
    return (datetime(2027, 1, 4) + timedelta(days)).isoformat()


def shop_tables(**tables):
    return frames(SHOP, **tables)


def shop_kind(problem=None, committed=None, **tables):
    return kind_from(shop_tables(**tables), problem, committed)


def random_case(seed, orders=3, *, pooled=False, linked=False, offers=False, machines=1, bids=2):
    """With fractions, zero durations and missing due times. `linked` adds precedences and output."""
    draw = random.Random(seed)
    part = draw.choice([1, 0.25, 0.1])
    names = [f"J{number}" for number in range(orders)]
    rows = {name: [] for name in ("operations", "consumes", "stock", "open_orders", "precedences", "produces", "bids")}

    def span(most):
        return draw.randint(0, round(most / part)) * part

    def bid(item, quantity, operation=""):
        terms = {"price": span(12) * quantity, "delivery": at(span(12)), "quantity": quantity, "operation": operation}
        rows["bids"].append({"bid": f"b{len(rows['bids'])}", "supplier": draw.choice("ST"), "item": item, **terms})

    for number, name in enumerate(names):
        due = {"due": at(span(14) - 1), "late_cost": span(5)} if draw.random() < 0.85 else {}
        release = {"earliest_start": at(span(5))} if draw.random() < 0.2 else {}
        machine = f"M{draw.randrange(machines)}"
        rows["operations"].append({"operation": name, "machine": machine, "duration": span(4), **due, **release})
        for item in draw.sample("AB", draw.choice([1, 1, 2])):
            quantity = draw.randint(1, 3)
            rows["consumes"].append({"operation": name, "item": item, "quantity": quantity})
            for count in range(draw.choice([0, 0, 1]) if pooled else bids):
                bid(item, draw.randint(1, quantity + 1) if count or pooled else quantity, name)
        if linked and number and draw.random() < 0.4:
            rows["precedences"].append({"predecessor": draw.choice(names[:number]), "successor": name, "lag": span(2)})
        if linked and draw.random() < 0.6:
            made = {"item": draw.choice("AB"), "quantity": draw.randint(1, 4), "delay": span(2) + part}
            rows["produces"].append({"operation": name, **made})
    for item in "AB" if pooled else "":
        for _ in range(bids):
            bid(item, draw.randint(1, 5))
        if draw.random() < 0.5:
            rows["stock"].append({"item": item, "quantity": draw.randint(-1, 3)})
        if draw.random() < 0.3:
            rows["open_orders"].append({"item": item, "due_date": at(draw.randint(-1, 9)), "quantity": 2})
    rows["items"] = [{"item": item, "holding_cost": draw.choice([0, 0.05, 0.5])} for item in "AB"]
    if offers:
        del rows["bids"]
        rows["offers"] = [
            {"item": item, "supplier": supplier, "unit_price": draw.randint(1, 9), "lead_days": draw.randint(0, 6)}
            | draw.choice([{}, {"min_qty": 4}, {"multiple": 3}, {"max_qty": 2}, {"valid_to": at(2)}])
            for item in "AB"
            for supplier in draw.sample("ST", draw.randint(0, 2))
        ]
        rows["limits"] = [{"resource": "spend", "amount": draw.randint(10, 80)}] * (draw.random() < 0.5)
    return shop_tables() | {name: pd.DataFrame(found) for name, found in rows.items() if found}


def feasible_case(seed, **shape):
    """The first such case, from `seed` on, that has a plan."""
    for attempt in range(1000 * seed, 1000 * seed + 1000):
        tables = random_case(attempt, **shape)
        try:
            problem = kind_from(tables, "production" if shape.get("offers") else "bids").problem
            problem.plain_rule()
        except InputError:
            continue
        return tables, problem
    raise AssertionError("no feasible case")


def brute_force(problem):
    """The least cost of a bids case with no precedences or output, over every set of bids and order of work."""
    shop, bids, lowest = problem.shop, problem.bids, np.inf
    everything = range(len(bids.price))
    subsets = [won for size in range(len(everything) + 1) for won in combinations(everything, size)]
    for won in sorted(subsets, key=lambda won: bids.price[list(won)].sum()):
        if bids.price[list(won)].sum() >= lowest:
            break
        seen = set()
        for order in permutations(range(shop.size)):
            if (start := _earliest(problem, won, order)) is None:
                break
            if start not in seen:
                seen.add(start)
                lowest = min(lowest, problem.evaluate(BidPlan(np.array(start), np.array(won, int))).objective)
    return lowest


def _earliest(problem, won, order):
    """Each operation in turn starts at the first moment at which its machine is free and its material is there."""
    shop, bids = problem.shop, problem.bids
    lots = [(bids.item[bid], bids.delivery[bid], bids.quantity[bid], bids.operation[bid]) for bid in won]
    lots += zip(*shop.supply, strict=True)
    start, free, drawn = [0.0] * shop.size, [0.0] * len(shop.machine_names), [0.0] * len(shop.item_names)
    for operation in order:
        machine = shop.operations.machine[operation]
        now = max(free[machine], shop.operations.release[operation])
        for _, item, quantity in (row for row in zip(*shop.consumes, strict=True) if row[0] == operation):
            own = [(time, size) for kind, time, size, owner in lots if (kind, owner) == (item, operation)]
            common = [(time, size) for kind, time, size, owner in lots if (kind, owner) == (item, ANY_OPERATION)]
            now, left = max([now, *(time for time, _ in own)]), quantity - sum(size for _, size in own)
            if left > 0:
                drawn[item] += left
                enough = [by for by, _ in common if sum(size for time, size in common if time <= by) >= drawn[item]]
                if not enough:
                    return None
                now = max(now, min(enough))
        start[operation], free[machine] = now, now + shop.operations.duration[operation]
    return tuple(start)


def is_feasible(problem, plan):
    try:
        problem.evaluate(plan)
    except InfeasiblePlanError:
        return False
    return True
