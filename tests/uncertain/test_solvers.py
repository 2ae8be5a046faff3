"""The solvers against brute force, on tiny cases with uncertain demand beside the other terms."""

import os
from contextlib import suppress
from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest

import erpplan
from erpplan.problems.replenishment import Purchases
from erpplan.toolkit import Deliveries, LotSizer
from tests.support import effort
from tests.support.cases import day
from tests.uncertain.cases import Known, history, planned

SEEDS = range(int(os.environ.get("ERPPLAN_TINY_CASES", effort.count(3, long=6))))


def tiny(seed):
    random = Random(seed)

    def maybe(*values):
        return random.choice(["", *values])

    settings = {"horizon_days": 4, "gap": 0, "unmet_demand": random.choice(["waits", "lost"])}
    case = {
        "settings": {**settings, "review_days": random.choice([1, 2]), "safety_grace_days": random.choice([0, 14])},
        "sold": random.choice(["A", "AB"]),
        "items": "item,holding_cost,shortage_cost,safety_stock,shelf_life_days\n"
        f"A,0.3,{maybe(2, 9)},{maybe('', 2)},\nB,0.1,{maybe(1, 20)},,{maybe('', '', 1)}",
        "suppliers": f"supplier,order_cost,min_order_value\nS,{maybe(3, 12)},{maybe('', '', 50)}\nT,,",
        "offers": "offer,item,supplier,unit_price,line_cost,multiple,max_qty,lead_days,valid_to\n"
        f"1,A,S,5,{maybe(4)},4,8,1,\n2,A,T,{random.choice([6, 30])},,4,8,0,{day(0)}\n"
        f"3,B,S,7,,3,6,{random.choice([1, 2])},{day(1)}",
        "stock": f"item,quantity\nA,{random.randint(-1, 6)}\nB,{random.randint(0, 4)}",
        "demand": f"item,due_date,quantity\nA,{day(2)},{random.choice([1, 7])}\n"
        f"B,{day(1)},2\nB,{day(2)},3\nB,{day(3)},2",
        "limits": maybe("", "resource,amount\nspend,70") or None,
        "storage": maybe("", "capacity\n12") or None,
    }
    return Known(random.choice([1, 3]), random.choice([1, 3])), case


@cache
def best(seed):
    forecaster, case = tiny(seed)
    problem = planned(forecaster, solver="mrp", **case).site_plans[0].site.problem
    offers, (offer, due), found = problem.market.offers, problem.market.deliveries(), None
    for steps in product(range(3), repeat=len(offer)):
        used = np.flatnonzero(steps)
        with suppress(erpplan.InfeasiblePlanError):
            own = problem.evaluate(Purchases(offer[used], due[used], (offers.step[offer] * steps)[used]))
            found = own if found is None or own.better_than(found) else found
    return problem, found


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("solver", ["mip", "auto", "lagrange"])
@pytest.mark.usefixtures("without_term_costs")
def test_no_plan_of_brute_force_is_better_nor_under_a_bound(solver, seed):
    forecaster, case = tiny(seed)
    result, optimum = planned(forecaster, solver=solver, **case), best(seed)[1]
    assert not result.evaluation.better_than(optimum)
    assert not [text for text in result.warnings if "bound" in text or "FALLING" in text]
    if solver != "lagrange":
        assert result.evaluation.serves_like(optimum)
        assert result.objective == pytest.approx(optimum.objective, abs=1e-5)
        assert result.bound == pytest.approx(optimum.objective, abs=1e-4)
    elif result.bound is not None and result.evaluation.serves_like(optimum):
        assert result.bound <= optimum.objective + 1e-6


@pytest.mark.parametrize("mean", [3, 4e3, 7e6])
def test_the_program_prices_a_plan_as_the_checker_does_on_any_grid(mean):
    offers = "item,supplier,unit_price,line_cost,lead_days,min_qty\nA,S,10,30,3,0\nA,S,9.9,30,3," + str(9 * mean)
    result = planned(Known(mean, mean), history=history("A", mean), offers=offers)
    problem = result.site_plans[0].site.problem
    sizer = LotSizer(Deliveries.of(problem))
    schedules = sizer.solve(sizer.no_prices())
    checked = problem.evaluate(sizer.deliveries.purchases(schedules.quantity))
    assert schedules.value.sum() == pytest.approx(checked.objective, rel=1e-9)
    assert checked.objective * 0.998 <= schedules.bound.sum() <= result.objective * (1 + 1e-12)
