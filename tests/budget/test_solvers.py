from datetime import date

import numpy as np
import pytest
from hypothesis import example, given, settings

from erpplan import InputError, plan
from erpplan.devkit.demo import budget as demo
from erpplan.problems import generators
from erpplan.problems.budget import Fund
from erpplan_mip.budget_branch_and_bound import FundSearch, value_granularity
from tests.support import effort
from tests.support.budgets import brute_force, office, tables_of, tiny_cases
from tests.support.cases import kind_from

SOLVERS = [("mip", {}), ("mip", {"budget_method": "knapsack"}), ("auto", {}), ("acs-psp", {})]
PAPER = {"solver": "acs-psp", "options": {"method": "paper"}}
NOTHING_TO_GAIN = (5, "1", [0], [("1", {0: 5})])
FULL_BUT_DEAR = (5, "0", [0, 4], [("1", {0: 2, 1: 0}), ("1", {0: 3, 1: 0})])


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setenv("ERPPLAN_ISOLATION", "off")


def searched(fund, effort=10**7):
    search = FundSearch(fund, fund.plain_rule())
    bounds = []
    while not search.is_over:
        search.advance(effort)
        bounds.append(search.bound)
    return search, bounds


@settings(max_examples=effort.count(15, long=40))
@given(tiny_cases())
@example(NOTHING_TO_GAIN)
def test_branch_and_bound_matches_brute_force_and_is_bounded_at_every_pause(case):
    problem = kind_from(tables_of(case)).problem
    (fund,), (objective, spend) = problem.apart, brute_force(case)
    search, bounds = searched(fund, effort=1)
    verdict = problem.evaluate(problem.joined([search.choice]))
    assert (verdict.objective, verdict.cost.total) == pytest.approx((objective, spend), abs=1e-9)
    assert problem.objective(np.array([min(*bounds, fund.plain_bound())])) == pytest.approx(objective, abs=1e-9)


@pytest.mark.parametrize(("solver", "options"), SOLVERS)
@settings(max_examples=effort.count(5, long=10))
@given(case=tiny_cases())
@example(case=NOTHING_TO_GAIN)
@example(case=FULL_BUT_DEAR)
def test_each_solver_finds_the_best_plan_and_of_equals_the_cheapest(solver, options, case):
    result = plan(tables_of(case), solver=solver, options=options, iterations=300, workers=1)
    assert (result.objective, result.cost.total) == pytest.approx(brute_force(case), abs=1e-9)
    assert result.status == ("feasible" if solver == "acs-psp" else "optimal")
    assert not [warning for warning in result.warnings if "bound" in warning or "failed" in warning]


@pytest.mark.parametrize(("amount", "cost_weight"), [(3000, 0), (9000, 0), (9000, 1), (10**6, 0)])
def test_both_exact_methods_agree_on_larger_funds(amount, cost_weight):
    tables = generators.budget(amount, funds=[(25, 20, 2000, amount)] * 2)
    given = {"settings": {"gap": 0, "cost_weight": cost_weight}, "iterations": 10**6}
    highs, own = plan(tables, solver="mip", **given), plan(tables, solver="auto", **given)
    assert (own.objective, own.bound, own.cost.total) == pytest.approx(
        (highs.objective, highs.bound, highs.cost.total), rel=1e-9
    )
    assert own.objective > own.baseline.objective or own.cost.total < own.baseline.cost.total


@pytest.mark.parametrize(("solver", "options"), SOLVERS)
def test_a_cent_matters_in_a_fund_of_millions(solver, options):
    offers = "offer,item,supplier,unit_price\n1,A,S,40000000\n2,B,T,45000000.01\n3,C,T,45000000"
    for amount, filled in (("90000010.01", ["R2", "R3"]), ("90000010", ["R1"])):
        tables = office(offers=offers, funds=f"fund,amount\nF,{amount}", suppliers="supplier,order_cost\nS,9e6\nT,10")
        result = plan(tables, solver=solver, options=options, iterations=100)
        assert result.lines["requisition"].tolist() == filled


def test_a_knapsack_too_large_to_finish_is_not_claimed_as_proven():
    cost = np.random.default_rng(0).uniform(1e6, 2e6, 41)
    lines = np.arange(41)
    fund = Fund.of(cost.sum() / 2, 0, cost / 7, (lines, lines * 0, cost), np.zeros(1))
    search, _ = searched(fund)
    assert not search.is_exact
    assert fund.value(search.choice) < search.bound == pytest.approx(fund.amount / 7)


@pytest.mark.parametrize(("priorities", "grain"), [([2, 6], 2), ([0.5, 1.2], 0.1), ([1, 1 / 3], 0), ([1, 1e-6], 0)])
def test_bounds_are_rounded_only_to_what_all_priorities_share(priorities, grain):
    lines = np.arange(2)
    assert (
        value_granularity(Fund.of(1, 0, np.array(priorities, float), (lines, lines, np.ones(2)), np.ones(2))) == grain
    )


@pytest.mark.parametrize(("solver", "options"), SOLVERS)
def test_with_no_time_there_is_still_a_plan_and_no_false_proof(solver, options):
    result = plan(office(), solver=solver, options=options, time_limit=0)
    assert result.objective >= 3 / 7 - 1e-12
    assert result.bound is None or result.bound >= 4 / 7


def test_the_colony_repeats_itself_on_any_number_of_workers_and_local_search_helps():
    tables = generators.budget(3, funds=[(120, 14, 11000, 25000)] * 3)
    one, two = (plan(tables, solver="acs-psp", iterations=30, workers=count) for count in (1, 2))
    bare = plan(tables, solver="acs-psp", iterations=30, options={"local_search": "no"})
    assert one.lines.equals(two.lines)
    assert one.summary()["details"]["generations"] == 90
    assert bare.summary()["details"]["colony_objective"] < one.objective
    assert one.objective >= 0.997 * plan(tables).bound


@settings(max_examples=effort.count(8, long=15))
@given(tiny_cases())
def test_the_papers_colony_never_passes_brute_force(case):
    result = plan(tables_of(case), iterations=20, workers=1, **PAPER)
    assert result.objective <= brute_force(case)[0] + 1e-9
    assert result.objective == pytest.approx(result.summary()["details"]["colony_objective"])


def test_the_papers_colony_finds_the_optimum_of_a_small_case_of_its_own_problem():
    case = (11, "1", [0, 0], [("1", {0: 4, 1: 3}), ("1", {0: 2, 1: 5}), ("1", {0: 6, 1: 7}), ("1", {0: 9, 1: 8})])
    result = plan(tables_of(case), iterations=20, **PAPER)
    assert (result.objective, result.cost.total) == pytest.approx(brute_force(case))


def test_the_papers_colony_returns_its_own_plan_without_local_search_or_the_plain_rule():
    tables = generators.budget(1, True, funds=[(120, 14, 11000, 25000)] * 2)
    for limit, generations in (({"iterations": 30}, 60), ({"time_limit": 0}, 0)):
        result = plan(tables, **limit, **PAPER)
        details = result.summary()["details"]
        assert (details["stage"], details["generations"]) == ("ant colony", generations)
        assert 0.95 * result.baseline.objective < result.objective < result.baseline.objective


@pytest.mark.parametrize(("option", "value"), [("local_search", "yes"), ("patience", 5)])
def test_the_papers_colony_refuses_an_addition(option, value):
    with pytest.raises(InputError, match=f"method=paper has no {option}"):
        plan(office(), solver="acs-psp", options={"method": "paper", option: value})


@pytest.mark.parametrize(
    ("solver", "stage"),
    [("mip", "branch and bound"), ("auto", "knapsack branch and bound"), ("acs-psp", "ant colony with local search")],
)
def test_each_solver_names_its_stage(solver, stage):
    tables = generators.budget(3, funds=[(25, 20, 2000, 3000)] * 2)
    assert plan(tables, solver=solver, iterations=20).summary()["details"]["stage"] == stage


def test_a_bad_option_is_refused():
    with pytest.raises(InputError, match="option q0 of acs-psp"):
        plan(office(), solver="acs-psp", options={"q0": 2})


def test_the_demo_beats_the_plain_rule_and_shows_both_exceptions():
    result = plan(demo.tables(date(2027, 1, 4)))
    assert result.status == "optimal"
    assert result.objective > result.baseline.objective
    assert set(result.exceptions["kind"]) == {"unfilled", "no_offer"}
