"""The rules again, day by day and straight from the tables, sharing no code with the product."""

import itertools
import math
from collections import Counter
from datetime import date, timedelta

from hypothesis import strategies as st

from tests.support.cases import day

START = date(2027, 1, 4)


class Broken(Exception):
    pass


def _require(holds):
    if not holds:
        raise Broken


def _holds(row, number):
    return row.get("valid_from", "0") <= day(number) <= row.get("valid_to", "9")


def simulate(case, lines):
    """(shortage, below_safety, cost) of lines given as (offer row, day, purchase units)."""
    days, suppliers = case["days"], {row["supplier"]: row for row in case["suppliers"]}
    _require(len({(offer["item"], offer["supplier"], due) for offer, due, _ in lines}) == len(lines))
    cost, volume, used = 0.0, Counter(), Counter()
    for offer, due, quantity in lines:
        _require(quantity > 0 and quantity % offer["multiple"] == 0)
        _require(offer["min_qty"] <= quantity <= offer.get("max_qty", math.inf))
        _require(offer["lead_days"] <= due < days and _holds(offer, due - offer["lead_days"]))
        _require((START + timedelta(due)).weekday() < 5 and day(due) != case["holiday"])
        amount = quantity * offer["unit_price"] + offer["line_cost"]
        cost += amount
        used["spend", due] += amount
        used["dock", due] += quantity * offer["unit_size"] + case["dock_per_line"]
        volume[offer["supplier"]] += quantity * offer["unit_price"]
    for supplier, due in {(offer["supplier"], due) for offer, due, _ in lines}:
        cost += suppliers[supplier]["order_cost"]
        used["spend", due] += suppliers[supplier]["order_cost"]
    for limit in case["limits"]:
        _require(sum(used[limit["resource"], due] for due in range(days) if _holds(limit, due)) <= limit["amount"])
    for tier, following in itertools.zip_longest(case["rebates"], case["rebates"][1:]):
        top = min(volume[tier["supplier"]], following["threshold"] if following else math.inf)
        cost -= tier["rate"] * max(0, top - tier["threshold"])
    stock = {row["item"]: row["quantity"] for row in case["stock"]}
    idle, shortage, below = dict(stock), 0, 0
    for today in range(days):
        for offer, due, quantity in lines:
            stock[offer["item"]] += quantity * offer["unit_size"] * (due == today)
        for row in case["open_orders"]:
            for levels in (stock, idle):
                levels[row["item"]] += row["quantity"] * (max(row["due_date"], day(0)) == day(today))
        space, unavoidable = (sum(i["volume"] * max(0, s[i["item"]]) for i in case["items"]) for s in (stock, idle))
        _require(all(space <= max(row["capacity"], unavoidable) for row in case["storage"]))
        for row in case["demand"]:
            for levels in (stock, idle):
                levels[row["item"]] -= row["quantity"] * (max(row["due_date"], day(0)) == day(today))
        for item in case["items"]:
            level = stock[item["item"]]
            cost += item["holding_cost"] * max(0, level)
            shortage += item["priority"] * max(0, -level)
            below += item["priority"] * max(0, item["safety_stock"] - max(0, level))
    return shortage, below, cost


def choices(case, offer):
    """Every quantity up to one that alone covers all that the item could need."""
    item = next(row for row in case["items"] if row["item"] == offer["item"])
    need = item["safety_stock"] + sum(row["quantity"] for row in case["demand"] if row["item"] == offer["item"])
    need -= sum(row["quantity"] for row in case["stock"] if row["item"] == offer["item"])
    most = max(offer["min_qty"], math.ceil(need / offer["unit_size"])) + offer["multiple"] - 1
    return range(offer["multiple"], most + 1, offer["multiple"])


def allowed_lines(case):
    """For each item, supplier and day: no line, or any one line that is allowed on its own."""
    places = {}
    free = {**case, "limits": [], "storage": []}
    for offer, due in itertools.product(case["offers"], range(case["days"])):
        for quantity in choices(case, offer):
            try:
                simulate(free, [(offer, due, quantity)])
            except Broken:
                continue
            places.setdefault((offer["item"], offer["supplier"], due), [None]).append((offer, due, quantity))
    return list(places.values())


def brute_force(case):
    best = (math.inf,)
    for picked in itertools.product(*allowed_lines(case)):
        try:
            best = min(best, simulate(case, [line for line in picked if line]))
        except Broken:
            continue
    return best


@st.composite
def cases(draw, days=3, items=2, offers=3):
    """Every term at once, in whole numbers."""

    def number(low, high):
        return draw(st.integers(low, high))

    def sometimes(**cells):
        return cells if number(0, 2) == 2 else {}

    names = "ABC"[: number(1, items)]

    def dated(most):
        return {"item": draw(st.sampled_from(names)), "due_date": day(number(-1, days)), "quantity": number(1, most)}

    def offer(name):
        least = number(0, 3)
        return {
            "offer": name,
            "item": draw(st.sampled_from(names)),
            "supplier": draw(st.sampled_from("ST")),
            "unit_price": number(1, 9),
            "line_cost": number(0, 2) * 3,
            "min_qty": least,
            "multiple": number(1, 2),
            "lead_days": number(0, 1),
            "unit_size": number(1, 2),
            **sometimes(max_qty=least + number(1, 2)),
            **sometimes(valid_to=day(number(-1, days))),
        }

    stocking = {"holding_cost": (0, 3), "safety_stock": (0, 1), "volume": (1, 2), "priority": (1, 2)}
    tiers = [{"supplier": "S", "threshold": 6 * tier, "rate": number(0, 4) / 8} for tier in (1, 3)]
    caps = {"spend": number(5, 40), "dock": number(1, 6)}
    return {
        "days": days,
        "holiday": day(number(0, 3 * days)),
        "dock_per_line": number(0, 1),
        "items": [{"item": name, **{key: number(*span) for key, span in stocking.items()}} for name in names],
        "suppliers": [{"supplier": name, "order_cost": number(0, 2) * 4} for name in "ST"],
        "offers": [offer(f"O{count}") for count in range(number(2, offers))],
        "stock": [{"item": name, "quantity": number(-1, 1)} for name in names],
        "demand": [dated(2) for _ in range(number(2, days + 1))],
        "open_orders": [dated(2) for _ in range(number(0, 1))],
        "rebates": tiers[: number(0, 2)],
        "storage": [{"capacity": number(2, 8)}] if sometimes(on=1) else [],
        "limits": [
            {"resource": resource, "amount": amount, **sometimes(valid_to=day(number(0, days)))}
            for resource, amount in caps.items()
            if sometimes(on=1)
        ],
    }
