"""The whole solver on production and bids."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import erpplan
from erpplan import InputError
from erpplan.devkit.demo import production
from erpplan.problems import generators
from tests.support import effort
from tests.support.cases import day
from tests.support.shops import feasible_case, shop_tables
from tests.support.workshops import least_cost, table, workshop

APPROACHES = ["isa1", "isa2", "isa3", "isa4", "joint"]


def solved(tables, problem="production", iterations=20, **options):
    """The host checks every plan, and warns if the solver fails or gives an infeasible one."""
    given = {"problem": problem, "options": options, "iterations": iterations, "workers": 1}
    result = erpplan.plan(tables, solver="tabu-integrated", **given)
    assert not [warning for warning in result.warnings if "tabu-integrated" in warning]
    return result


@pytest.mark.parametrize("problem", ["production", "bids"])
@pytest.mark.parametrize("seed", range(effort.count(4, long=10)))
def test_the_default_matches_brute_force(seed, problem):
    tables, model = workshop(seed, problem)
    assert solved(tables, problem).objective == pytest.approx(least_cost(model))


@settings(max_examples=effort.count(15, long=30))
@given(st.integers(0, 10**4), st.booleans(), st.sampled_from(APPROACHES))
def test_every_approach_gives_checked_plans_on_awkward_cases(seed, offers, approach):
    tables, problem = feasible_case(seed, orders=6, pooled=True, linked=True, offers=offers, machines=2, bids=4)
    result = solved(tables, problem.name, 3, approach=approach)
    assert result.objective <= result.baseline.objective + 1e-9


def test_planning_together_beats_planning_apart():
    tables = generators.job_shop(6, 6, 3, materials=True)
    costs = {approach: solved(tables, iterations=150, approach=approach) for approach in APPROACHES}
    apart, together = costs["isa1"].objective, costs["joint"].objective
    assert together < 0.995 * apart < apart < costs["isa1"].baseline.objective
    assert together <= costs["isa4"].objective < apart


def test_work_waits_for_a_cheaper_delivery_only_where_that_pays():
    offers = table("item,supplier,unit_price,lead_days", ("A", "S", 100, 0), ("A", "T", 60, 7))
    for late_cost, supplier in ((5, "T"), (50, "S")):
        operations = table("operation,machine,duration,due,late_cost", ("X", "M", 2, day(5), late_cost))
        uses = table("operation,item,quantity", ("X", "A", 1))
        result = solved(shop_tables() | {"offers": offers, "operations": operations, "consumes": uses})
        assert result.lines["supplier"].tolist() == [supplier]


def test_deliveries_keep_to_the_periods_days_on_request():
    tables = generators.job_shop(4, 4, 1, materials=True)
    weekdays = {
        any_day: {each.weekday() for each in solved(tables, any_day=any_day).lines["delivery_date"]}
        for any_day in (False, True)
    }
    assert weekdays[False] == {0} != weekdays[True]


def test_instant_operations_feed_each_other_in_any_order_of_names():
    tables = shop_tables(
        operations=f"operation,machine,duration,due,late_cost\nP,M,0,{day(0)},9\nQ,N,0,,\nR,M,3,{day(3)},1\nS,M,1,{day(1)},4",
        consumes="operation,item,quantity\nP,A,1",
        produces="operation,item,quantity\nQ,A,1",
    )
    assert solved(tables).objective == pytest.approx(1)


def test_a_job_shop_with_no_lateness_is_proven_optimal():
    result = solved(shop_tables())
    assert (result.objective, result.status) == (0, "optimal")


def test_no_time_at_all_still_gives_a_plan():
    result = erpplan.plan(generators.job_shop(8, 8, 1, materials=True), solver="tabu-integrated", time_limit=0.001)
    assert len(result.schedule) == 64
    assert result.objective <= result.baseline.objective


TWO = "operation,machine,duration\nX,M,1\nY,M,1"


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        ({"precedences": "predecessor,successor\nX,Y\nY,X"}, "X.*Y|Y.*X"),
        ({"precedences": "predecessor,successor\nX,GHOST"}, "GHOST"),
        ({"consumes": "operation,item,quantity\nX,B,7"}, "(?s)(?=.*B)(?=.*X)(?=.*7)"),
        (
            {"consumes": "operation,item,quantity\nX,A,1\nY,B,1", "produces": "operation,item,quantity\nX,B,1\nY,A,1"},
            "(?s)(?=.*X)(?=.*Y)",
        ),
    ],
)
def test_impossible_work_is_an_error_that_names_it(tables, named):
    with pytest.raises(InputError, match=named):
        solved(shop_tables(operations=TWO, **tables))


@pytest.mark.parametrize("today", [date(2027, 1, 4), date(2027, 1, 9)])
def test_the_demo_saves_money(today):
    result = solved(production.tables(today), iterations=60)
    assert not result.warnings
    assert result.objective < 0.99 * result.baseline.objective
