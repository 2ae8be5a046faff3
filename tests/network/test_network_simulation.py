"""Random networks against a simulation that steps through the days with one stock for each item and site."""

from collections import Counter
from functools import cache
from itertools import count

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from erpplan.core.request import Request
from erpplan.planning.building import build_sites
from erpplan.planning.reading import case_from
from tests.support import effort
from tests.support.bills import listed
from tests.support.cases import day

DAYS, SITES, ITEMS = 20, ["s0", "s1", "s2", "s3"], ["I0", "I1", "I2", "I3", "I4"]
NODES = [(site, item) for site in SITES for item in ITEMS]
HOLIDAY = 9


def works(today):
    """Day 0 is a Monday."""
    return today % 7 < 5 and today != HOLIDAY


def arrival(ship, days):
    return next(today for today in count(ship + days) if works(today))


def random_network(seed):
    """Lanes lead to higher sites, and bills and successors to higher items, so there is no loop."""
    random = np.random.default_rng(seed)

    def some(most, share):
        return int(random.integers(1, most + 1)) * bool(random.random() < share)

    lanes = {
        (site, item): (SITES[random.integers(place)], some(3, 0.8))
        for place, site in enumerate(SITES)
        for item in ITEMS
        if place and random.random() < 0.6
    }
    items = {}
    for place, item in enumerate(ITEMS):
        later, way = ITEMS[place + 1 :], random.choice(["buy", "make", "make", "replace"]) if place < 4 else "buy"
        bill = {part: some(3, 1) for part in later if random.random() < 0.5} if way == "make" else {}
        successor = str(random.choice(later)) if way == "replace" else ""
        items[item] = {"way": way, "bill": bill, "successor": successor, "days": some(3, 0.7)}
        items[item] |= {"least": some(12, 0.4), "multiple": some(6, 0.4), "safety": some(5, 0.3) * (not successor)}
    lanes = {node: lane for node, lane in lanes.items() if not items[node[1]]["successor"]}
    stock = {node: some(30, 0.4) - some(3, 0.1) for node in NODES}
    demand, orders = (
        Counter({(*NODES[random.integers(len(NODES))], int(random.integers(DAYS))): some(15, 1) for _ in range(size)})
        for size in (25, 8)
    )
    return items, lanes, stock, demand, orders


def tables_of(items, lanes, stock, demand, orders):
    def frame(columns, rows):
        return pd.DataFrame(list(rows), columns=columns.split()).astype("str")

    def dated(rows):
        return frame("site item due_date quantity", ((*key[:2], day(key[2]), q) for key, q in rows.items()))

    chosen = {"as_of": day(0), "horizon_days": DAYS, "expedite_days": 0}
    return {
        "settings": frame("name value", chosen.items()),
        "items": frame(
            "item supply replaced_by make_days make_min make_multiple safety_stock",
            (
                (
                    name,
                    i["way"] * (not i["successor"]),
                    i["successor"],
                    i["days"],
                    i["least"],
                    i["multiple"] or "",
                    i["safety"],
                )
                for name, i in items.items()
            ),
        ),
        "holidays": frame("holiday", [(day(HOLIDAY),)]),
        "suppliers": frame("supplier", [("S",)]),
        "offers": frame("item supplier unit_price", ((item, "S", 1) for item in ITEMS)),
        "bom": frame("parent component quantity", ((n, *part) for n, i in items.items() for part in i["bill"].items())),
        "lanes": frame("to_site item from_site days", ((*node, *lane) for node, lane in lanes.items())),
        "stock": frame("site item quantity", ((*node, quantity) for node, quantity in stock.items())),
        "demand": dated(demand),
        "open_orders": dated(orders),
    }


def simulation(items, lanes, stock, demand, orders):
    """Two functions of site and item: the gross needs by day, and what has to come by day."""

    def uses(site, item):
        if (site, item) in lanes:
            return {(lanes[site, item][0], item): 1}
        own = items[item]
        parts = {own["successor"]: 1} if own["successor"] else own["bill"]
        return {(site, part): each for part, each in parts.items()}

    def start(site, item, due):
        if (site, item) not in lanes:
            return max(due - items[item]["days"] * (items[item]["way"] == "make"), 0)
        return max(
            (ship for ship in range(DAYS) if works(ship) and arrival(ship, lanes[site, item][1]) <= due), default=0
        )

    @cache
    def gross(*node):
        needs = [demand[*node, today] for today in range(DAYS)]
        for user in NODES:
            taken = uses(*user)
            for today, lot in enumerate(net(*user) if node in taken else ()):
                needs[start(*user, today)] += lot * taken[node]
        return needs

    @cache
    def net(*node):
        own, level, lots = items[node[1]], stock[node], []
        # An order that comes no later than a transfer shipped today could is waited for.
        soonest = arrival(0, lanes[node][1]) if node in lanes else 0
        for today in range(DAYS):
            level += sum(orders[*node, due] for due in range(DAYS) if (due if due > soonest else 0) == today)
            level -= gross(*node)[today]
            lot = max(own["safety"] - level, 0)
            if lot and own["way"] == "make" and node not in lanes:
                lot = max(lot, own["least"])
                lot += -lot % (own["multiple"] or 1)
            lots.append(lot)
            level += lot
        return lots

    return gross, net


@settings(max_examples=effort.count(10, long=20))
@given(st.integers(0, 10**6))
def test_needs_equal_a_simulations_and_no_unit_is_made_or_lost(seed):
    items, lanes, stock, demand, orders = network = random_network(seed)
    sites = build_sites(case_from(tables_of(*network), Request(settings={"safety_grace_days": 0})))
    gross, net = simulation(*network)
    balance = Counter()
    for name, site in sites.items():
        rows, lots = site.flows.demand, site.flows.network.lots
        to_buy = np.diff(site.problem.requirement, axis=1, prepend=0)
        for number, item in enumerate(ITEMS):
            own = rows[rows["number"] == number]
            assert np.bincount(own["day"], own["quantity"], DAYS).tolist() == gross(name, item)
            from_lots = np.bincount(lots.day[lots.item == number], lots.quantity[lots.item == number], DAYS)
            assert (from_lots + to_buy[number]).tolist() == net(name, item)
            balance[name, item] += stock[name, item] + to_buy[number].sum()
            balance[name, item] += sum(orders[name, item, today] - demand[name, item, today] for today in range(DAYS))
            if successor := items[item]["successor"]:
                balance[name, item] += from_lots.sum()
                balance[name, successor] -= from_lots.sum()
        for item, quantity in listed(site.make_orders, "item", "quantity"):
            balance[name, item] += quantity
            balance.subtract({(name, part): each * quantity for part, each in items[item]["bill"].items()})
        if site.transfers is not None:
            shipped = listed(site.transfers, "item", "ship_date", "arrival_date", "from_site", "to_site", "quantity")
            assert len({row[:2] for row in shipped}) == len(shipped)
            for item, ship, comes, origin, target, quantity in shipped:
                assert (origin, target) == (lanes[name, item][0], name)
                assert works(ship) and comes == arrival(ship, lanes[name, item][1])
                balance[origin, item] -= quantity
                balance[target, item] += quantity
    # What the orders in the output files leave is the stock that the plan ends with.
    for name, site in sites.items():
        ending = site.problem.items.projected[:, -1] + site.problem.requirement[:, -1]
        assert ending.tolist() == pytest.approx([balance[name, item] for item in ITEMS])
