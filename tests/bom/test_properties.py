"""Random bills against an explosion that goes day by day, in exact fractions, and keeps every end of every lot."""

from collections import Counter, defaultdict
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from erpplan.demand.network.pegging import BACKLOG, MOST_KEPT, NO_END, SAFETY
from erpplan.demand.site import ReplenishmentSite
from tests.support import effort
from tests.support.bills import listed
from tests.support.cases import day, kind_from

HORIZON, LAST_DAY = 10, 14
tenths = st.integers(0, 120).map(lambda number: Fraction(number, 10))
days = st.integers(-2, LAST_DAY)


@st.composite
def shops(draw):
    """An item goes only into those before it. The names are shuffled, so that their order says nothing."""
    names = draw(st.permutations("ABCDEF"))
    item, positions = st.sampled_from(names), st.lists(st.integers(0, 5), min_size=2, max_size=2, unique=True)
    window = st.just((None, None)) | st.tuples(days, st.none()) | st.tuples(st.none(), days)
    scrap = st.sampled_from([Fraction(0), Fraction(3, 100), Fraction(1, 2)])
    rows = draw(st.lists(st.tuples(positions.map(sorted), tenths, scrap, window), min_size=5, max_size=12))
    demand = draw(st.lists(st.tuples(st.sampled_from(names[:4]), days, tenths), min_size=4, max_size=12))
    return {
        "items": {name: (draw(st.integers(0, 3)), draw(st.just(0) | tenths)) for name in names},
        "offered": {names[-1], *draw(st.sets(item, max_size=1))},
        "bom": [(names[above], names[below], *terms, *window) for (above, below), *terms, window in rows],
        "stock": {name: draw(st.just(0) | tenths | tenths.map(lambda amount: -amount)) for name in names},
        "demand": [(*row, f"SO-{number}") for number, row in enumerate(demand)],
        "open_orders": draw(st.lists(st.tuples(item, days, tenths), max_size=4)),
    }


def tables_for(shop):
    def table(columns, rows):
        frame = pd.DataFrame(rows, columns=columns.split(), dtype=object)
        for name in frame.columns.intersection(["due_date", "valid_from", "valid_to"]):
            frame[name] = ["" if number is None else day(number) for number in frame[name]]
        return frame.map(lambda cell: str(float(cell) if isinstance(cell, Fraction) else cell))

    return {
        "settings": table("name value", [("as_of", day(0)), ("horizon_days", HORIZON)]),
        "items": table("item make_days safety_stock", [(name, *terms) for name, terms in shop["items"].items()]),
        "suppliers": table("supplier", ["S"]),
        "offers": table("item supplier unit_price", [(name, "S", 1) for name in sorted(shop["offered"])]),
        "bom": table("parent component quantity scrap valid_from valid_to", shop["bom"]),
        "stock": table("item quantity", list(shop["stock"].items())),
        "demand": table("item due_date quantity reference", shop["demand"]),
        "open_orders": table("item due_date quantity", shop["open_orders"]),
    }


def naive_explosion(shop):
    """The lots by item, start and due day, and the demand that they add by item and day; each as a Counter of ends."""
    lots, added = {}, defaultdict(Counter)
    for item, (make_days, safety) in shop["items"].items():
        rows = [row for row in shop["bom"] if row[0] == item]
        if item in shop["offered"] or not rows:
            continue
        stock = max(shop["stock"][item], 0)
        for today in range(LAST_DAY + 1):
            stock += sum(amount for name, due, amount in shop["open_orders"] if (name, max(due, 0)) == (item, today))
            own = sorted(
                (row for row in shop["demand"] if (row[0], max(row[1], 0)) == (item, today)), key=lambda r: r[1:3]
            )
            needs = [*({(item, reference): amount} for _, _, amount, reference in own), added[item, today]]
            if today == 0:
                needs = [{(item, BACKLOG): max(-shop["stock"][item], 0)}, *needs, {(item, SAFETY): safety}]
            lot = Counter()
            for need in needs:
                total = sum(need.values())
                if total > stock:
                    lot.update({end: amount * (total - stock) / total for end, amount in need.items()})
                stock = max(stock - total, 0)
            start = max(today - make_days, 0)
            if lot:
                lots[item, start, today] = lot
            for _, component, quantity, scrap, first, last in rows:
                if (first is None or first <= start) and (last is None or start <= last):
                    added[component, start] += {end: amount * quantity * (1 + scrap) for end, amount in lot.items()}
    return lots, {key: ends for key, ends in added.items() if ends}


def close(exact):
    return pytest.approx({key: float(amount) for key, amount in exact.items()}, rel=1e-9)


@settings(max_examples=effort.count(12, long=40))
@given(shops())
def test_random_bills(shop):
    tables = tables_for(shop)
    assert_lots_and_demand_and_their_ends(kind_from(tables, expedite_days=0), *naive_explosion(shop))
    assert_a_solvers_tables_pose_the_same_problem(kind_from(tables))


def assert_lots_and_demand_and_their_ends(site, lots, added):
    bom, names = site.flows.network, site.problem.market.item_names
    orders = listed(site.make_orders, "item", "start_date", "due_date", "quantity")
    inside = {key: ends.total() for key, ends in lots.items() if key[1] < HORIZON}
    assert {row[:3]: row[3] for row in orders} == close(inside)

    dependent, pegging = bom.dependent, bom.pegging
    keys = list(zip(names[dependent.item], dependent.day.tolist(), strict=True))
    assert dict(zip(keys, dependent.quantity, strict=True)) == close({key: added[key].total() for key in added})

    ends = [(names[item], reference or cause) for item, cause, reference in zip(*pegging.ends, strict=True)]
    pegs = pegging.of_nodes(dependent.node, dependent.quantity)
    for row, key in enumerate(keys):
        amounts = pegging.in_full(dependent.node[[row]], dependent.quantity[[row]])
        assert {ends[end]: amounts[end] for end in np.flatnonzero(amounts)} == close(added[key])
        kept = pegs.end[row] != NO_END
        assert pegs.end[row][kept].tolist() == np.flatnonzero(amounts)[:MOST_KEPT].tolist()
        assert pegs.quantity[row][kept] == pytest.approx(amounts[pegs.end[row][kept]])


def assert_a_solvers_tables_pose_the_same_problem(site):
    flat = ReplenishmentSite("", site.tables_for_solvers(), site.committed)
    assert flat.flows.network is None
    for ours, theirs in zip(site.problem.items, flat.problem.items, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-12, atol=1e-8)
    raised = site.exceptions(site.problem.plain_rule())
    made = raised[raised["item"].isin(site.problem.market.item_names[site.flows.network.has_lots])]
    of_orders = {"overdue_order", "expedite", "postpone_order", "cancel_order"}
    assert set(made["kind"]) <= {"late_start", "no_bom", "negative_stock", *of_orders}
