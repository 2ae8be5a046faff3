"""What the report says a term costs, on cases small enough to work out by hand."""

import pandas as pd
import pytest

import erpplan
from erpplan.reporting.html.page import render_report
from erpplan.reporting.html.stock import flows_of


def offer(supplier, price, **more):
    return {"item": "A", "supplier": supplier, "unit_price": price, "lead_days": 0, **more}


def planned(supplier=None, offers=None, item=None, solver="auto", **more):
    rows = {
        "items": [{"item": "A", "holding_cost": 0, **(item or {})}],
        "suppliers": [{"supplier": "S", **(supplier or {})}, {"supplier": "T"}],
        "offers": offers or [offer("S", 10)],
        "demand": [{"item": "A", "date": "2027-01-06", "quantity": 10}],
        "settings": [{"key": "as_of", "value": "2027-01-04"}, {"key": "horizon_days", "value": "14"}],
        **more,
    }
    return erpplan.plan({name: pd.DataFrame(table) for name, table in rows.items()}, solver=solver, iterations=5)


@pytest.mark.parametrize(
    ("term", "case", "saving"),
    [
        ("min_order_value", {"supplier": {"min_order_value": 300}}, 200),
        ("free_from", {"supplier": {"free_from": 500, "order_cost": 25}}, 25),
        ("total_qty", {"offers": [offer("S", 10, total_qty=4), offer("T", 12)]}, 12),
        ("preferred", {"offers": [offer("S", 10), offer("T", 13, preferred="yes")]}, 30),
    ],
)
def test_a_term_costs_what_lifting_it_saves(term, case, saving):
    result = planned(**case)
    (found,) = result.summary()["term_costs"]["found"]
    assert (found["term"], found["saving"]) == (term, saving)
    assert f"at least {saving}.00" in render_report(result)


def test_a_term_that_causes_shortage_says_so():
    (found,) = planned({"delivery_days": "fri"}).term_costs.found
    assert (found.supplier, found.shortage, found.saving) == ("S", 10 * 2 * 10, 0)  # units, days, price


def test_a_term_that_does_not_bind_is_counted():
    assert planned({"min_order_value": 50}).summary()["term_costs"] == {
        "found": [],
        "no_gain_found": 1,
        "not_examined": 0,
    }
    assert "term_costs" not in planned().summary()


def test_the_report_shows_what_expires():
    result = planned(stock=[{"item": "A", "quantity": 14, "expires": "2027-01-08"}])
    assert flows_of(result.site_plans[0])[4].to_numpy().tolist() == [[5, 4]]
    assert "Waste: goods worth 40.00" in render_report(result)


def test_what_the_solver_missed_is_no_cost_of_a_term():
    demand = [{"item": "A", "date": date, "quantity": 10} for date in ("2027-01-06", "2027-01-13")]
    result = planned({"min_order_value": 50, "order_cost": 25}, solver="mrp", demand=demand)
    assert result.cost.total == 250  # one order would do, for 225
    assert (result.term_costs.found, result.term_costs.no_gain_found) == ((), 1)


@pytest.mark.parametrize("interrupts", [False, True])
def test_a_failure_or_an_interrupt_leaves_the_plan(monkeypatch, interrupts):
    def solve(request, _):
        return request.clock.interrupted.set() if interrupts else "auto crashed"

    monkeypatch.setattr("erpplan.solving.term_costs.solve_in_parallel", solve)
    result = planned({"min_order_value": 300})
    assert (result.cost.total, result.term_costs.not_examined) == (300, 1)
