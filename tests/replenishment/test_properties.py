import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

import erpplan
from erpplan.problems.replenishment import Purchases
from tests.replenishment.naive import Broken, allowed_lines, brute_force, cases, simulate
from tests.support import effort
from tests.support.cases import kind_from

LITERAL = {"expedite_days": 0, "safety_grace_days": 0, "shortage_measure": "units", "gap": 0, "period": "day"}


def tables_of(case):
    tables = {name: pd.DataFrame(rows) for name, rows in case.items() if isinstance(rows, list) and rows}
    chosen = {**LITERAL, "as_of": "2027-01-04", "horizon_days": case["days"]}
    usage = {"resource": "dock", "per_unit": 1, "per_line": case["dock_per_line"]}
    return {
        **tables,
        "settings": pd.DataFrame({"name": list(chosen), "value": [str(value) for value in chosen.values()]}),
        "holidays": pd.DataFrame({"holiday": [case["holiday"]]}),
        "resource_usage": pd.DataFrame([{"item": row["item"], **usage} for row in case["items"]]),
    }


def figures(evaluation):
    return evaluation.shortage, evaluation.below_safety, evaluation.objective


@settings(max_examples=effort.count(25, long=60))
@given(cases(days=8, items=3, offers=5), st.data())
def test_the_checker_agrees_with_a_simulation(case, data):
    problem = kind_from(tables_of(case)).problem
    number = {name: position for position, name in enumerate(problem.market.offers.name)}
    sound = [line for place in allowed_lines(case) for line in place if line]
    wild = st.tuples(st.sampled_from(case["offers"]), st.integers(-1, 8), st.integers(0, 5))
    for _ in range(8):
        lines = data.draw(st.lists(st.sampled_from(sound), max_size=3)) if sound else []
        lines += data.draw(st.lists(wild, max_size=1))
        plan = Purchases.of([(number[offer["offer"]], due, count * offer["unit_size"]) for offer, due, count in lines])
        try:
            expected = simulate(case, lines)
        except Broken:
            with pytest.raises(erpplan.InfeasiblePlanError):
                problem.evaluate(plan)
        else:
            assert figures(problem.evaluate(plan)) == pytest.approx(expected)


# Shrinking five solvers would take many minutes.
@pytest.mark.usefixtures("without_term_costs")
@settings(max_examples=effort.count(8, long=20), phases=[Phase.generate])
@given(cases())
def test_solvers_agree_with_brute_force_and_no_bound_passes_it(case):
    assume(math.prod(map(len, allowed_lines(case))) <= 3000)
    best = brute_force(case)
    for solver in ("mip", "cg-rmp", "auto", "lagrange", "ga"):
        result = erpplan.plan(tables_of(case), solver=solver, iterations=1000 if solver == "mip" else 4, workers=1)
        found = figures(result.evaluation)
        assert not [text for text in result.warnings if "dropped" in text or "failed" in text], solver
        assert not result.baseline.better_than(result.evaluation), solver
        if solver in ("mip", "cg-rmp", "auto"):
            assert found == pytest.approx(best), solver
        if solver == "mip":
            assert result.status == "optimal"
        if result.bound is not None and found[:2] == pytest.approx(best[:2]):
            assert result.bound <= best[2] + 1e-6, solver


@settings(max_examples=effort.count(15, long=40))
@given(cases(days=8, items=3, offers=5), st.data())
def test_repair_makes_any_wish_feasible(case, data):
    problem = kind_from(tables_of(case)).problem
    line = st.tuples(st.integers(0, len(case["offers"]) - 1), st.integers(-2, 9), st.floats(0, 12))
    repaired = problem.repair(Purchases.of(data.draw(st.lists(line, max_size=8))))
    offers = {offer["offer"]: offer for offer in case["offers"]}
    rows = [offers[name] for name in problem.market.offers.name[repaired.offer]]
    units = repaired.quantity / np.array([offer["unit_size"] for offer in rows])
    lines = list(zip(rows, repaired.day.tolist(), units.tolist(), strict=True))
    assert simulate(case, lines) == pytest.approx(figures(problem.evaluate(repaired)))
