"""Random cases with every calendar term at once, against rules that are applied a day at a time."""

from collections import Counter
from itertools import combinations_with_replacement, product
from random import Random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import erpplan
from erpplan.problems.replenishment import Purchases
from tests.calendars import naive
from tests.support import effort
from tests.support.cases import day, kind_from


def days_of(dates):
    return (dates - pd.Timestamp(day(0))).dt.days.tolist()


def allowed(case):
    every = product(case["offers"], range(case["days"]))
    return [(offer, arrival) for offer, arrival in every if naive.order_day(case, offer, arrival) is not None]


@settings(max_examples=effort.count(20, long=60), derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_days_and_order_dates_are_those_of_a_walk_through_the_calendar(seed):
    case = naive.random_case(Random(seed), days=25)
    case["limits"][0]["amount"] = 10**6
    site, named = kind_from(naive.tables_of(case)), {offer["offer"]: offer for offer in case["offers"]}
    market, expected = site.problem.market, [(offer["offer"], arrival) for offer, arrival in allowed(case)]

    def arrivals(offer, usable):
        return sorted(zip(market.offers.name[offer], market.arrival(offer, usable).tolist(), strict=True))

    offer, usable = market.deliveries(np.ones(len(named), bool))
    assert arrivals(offer, usable) == expected
    length = 7 if case["period"] == "week" else 1
    firsts = sorted({(name, arrival // length): (name, arrival) for name, arrival in reversed(expected)}.values())
    is_first = market.is_period_day(offer, usable)
    assert arrivals(*market.deliveries()) == firsts == arrivals(offer[is_first], usable[is_first])

    for number, when in set(product(range(len(named)), range(25))) - set(zip(offer, usable, strict=True)):
        with pytest.raises(erpplan.InfeasiblePlanError):
            site.problem.evaluate(Purchases.of([(number, when, 1.0)]))

    places = {
        (market.offers.item[o], market.offers.supplier[o], d): (o, d, 1.0) for o, d in zip(offer, usable, strict=True)
    }
    plan = Purchases.of(list(places.values()))
    rows = site.lines(plan)
    lines = [(named[name], when, 1) for name, when in zip(rows["offer"], days_of(rows["delivery_date"]), strict=True)]
    found = site.problem.evaluate(plan)
    assert (found.shortage, found.objective) == pytest.approx(naive.outcome(case, lines))
    assert rows["spend"].sum() == pytest.approx(found.cost.purchase + found.cost.ordering)
    rows = rows.assign(placed=days_of(rows["order_date"]), latest=[naive.order_day(case, *line[:2]) for line in lines])
    assert (rows["placed"] == rows.groupby("order_id")["latest"].transform("min")).all()
    assert all(naive.is_valid(line[0], placed) for line, placed in zip(lines, rows["placed"], strict=True))
    assert rows["order_id"].nunique() == len(rows.groupby(["supplier", "delivery_date", "order_date"]))


def best_by_brute_force(case):
    choices = []
    for item, units in (("A", 2), ("B", 1)):
        own = [(offer["offer"], arrival) for offer, arrival in allowed(case) if offer["item"] == item]
        choices.append([filter(None, each) for each in combinations_with_replacement([None, *own], units)])
    named, outcomes = {offer["offer"]: offer for offer in case["offers"]}, []
    for first, second in product(*([list(each) for each in own] for own in choices)):
        lines = [(named[name], arrival, units) for (name, arrival), units in Counter(first + second).items()]
        if len({(offer["item"], offer["supplier"], arrival) for offer, arrival, _ in lines}) == len(lines):
            outcomes.append(naive.outcome(case, lines))
    return min(filter(None, outcomes))


@pytest.mark.parametrize("solver", ["mip", "auto", "mrp", "lagrange", "cg-rmp", "ga", "tabu-integrated"])
@pytest.mark.usefixtures("without_term_costs")
def test_solvers_keep_the_calendars_and_no_bound_passes_the_optimum(solver):
    for seed in range(effort.count(4, long=12)):
        case = naive.random_case(Random(seed), days=10, offers_each=2) | {"period": "day"}
        result, best = (
            erpplan.plan(naive.tables_of(case), solver=solver, iterations=3, workers=1),
            best_by_brute_force(case),
        )
        named, rows = {offer["offer"]: offer for offer in case["offers"]}, result.lines
        lines = list(zip(rows["offer"].map(named.get), days_of(rows["delivery_date"]), rows["quantity"], strict=True))
        assert all(naive.order_day(case, offer, arrival) is not None for offer, arrival, _ in lines)
        found = result.evaluation.shortage, result.evaluation.objective
        assert found == pytest.approx(naive.outcome(case, lines))
        assert not [warning for warning in result.warnings if "bound" in warning or solver in warning]
        if solver in ("mip", "auto"):
            assert found == pytest.approx(best), seed
        if result.bound is not None and found[0] == best[0]:
            assert result.bound <= best[1] + 1e-6


def with_preferences(draw):
    case = naive.random_case(draw, days=15)
    for offer in case["offers"]:
        offer |= {"preferred": "yes" if offer["offer"][1] == "0" else "no", "max_qty": draw.choice([None, 2])}
    case["demand"] = [
        {"item": item, "due_date": draw.randrange(15), "quantity": draw.randint(1, 6)} for item in "AAABB"
    ]
    return case | {"period": "day", "limits": []}


@pytest.mark.usefixtures("without_term_costs")
def test_a_preference_costs_no_service_and_leaves_others_only_the_shortfall():
    for seed in (*range(effort.count(5, long=20)), 36, 44, 69):
        case = with_preferences(Random(seed))
        result = erpplan.plan(naive.tables_of(case), solver="mip", workers=1)
        others, shortage = result.lines[~result.lines["offer"].str.endswith("0")], 0
        for item in case["items"]:
            own = [(offer, arrival) for offer, arrival in allowed(case) if offer["item"] == item["item"]]
            shortfall = 0
            for today in range(case["days"]):
                there = [(offer, arrival) for offer, arrival in own if arrival + item["receipt_days"] <= today]
                most = {}
                for offer, arrival in there:
                    place = offer["supplier"], arrival
                    most[place] = max(most.get(place, 0), offer["max_qty"] or 99)
                due = sum(r["quantity"] for r in case["demand"] if r["item"] == item["item"] and r["due_date"] <= today)
                shortage += max(0, due - sum(most.values()))
                preferred = sum(offer["max_qty"] or 99 for offer, _ in there if offer["preferred"] == "yes")
                shortfall = max(shortfall, min(due, sum(most.values())) - preferred)
            # One supplier's offers exclude each other on a day, so there another offer may displace the preferred.
            suppliers = [
                {offer["supplier"] for offer, _ in own if offer["preferred"] == kind} for kind in ("yes", "no")
            ]
            if suppliers[0] and not suppliers[0] & suppliers[1]:
                assert others["quantity"][others["item"] == item["item"]].sum() == shortfall, seed
        assert result.evaluation.shortage == shortage, seed
