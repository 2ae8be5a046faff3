"""The solvers on generated cases, under iteration limits so that no result depends on the machine."""

import numpy as np
import pandas as pd
import pytest

import erpplan
from erpplan.core.request import Request
from erpplan.orders.earlier import EarlierOrders
from erpplan.planning.pipeline import plan_case
from erpplan.planning.reading import case_from
from erpplan.plugin_api.registry import installed
from erpplan.problems import generators
from erpplan.solving.progress import Progress
from erpplan_cg_rmp import annealing, hybrid
from tests.support.cases import day, frames, kind_from


def solved(tables, solver, iterations=3, gap=0.0, **arguments):
    result = erpplan.plan(tables, solver=solver, iterations=iterations, settings={"gap": gap}, **arguments)
    assert not result.warnings
    return result


@pytest.mark.parametrize(("repeats", "optimum"), [(1, 10321), (2, 20635), (3, 30949)])
@pytest.mark.usefixtures("without_term_costs")
def test_the_genetic_algorithm_reaches_the_papers_optima(repeats, optimum):
    assert solved(generators.storage_example(repeats), "ga", 12).objective == pytest.approx(optimum)


def test_the_genetic_operators_alone_improve_from_generation_to_generation():
    options = {"local_search": False, "exact_repair": False}
    early, late = (solved(generators.company(40, 1), "ga", count, options=options) for count in (1, 12))
    assert late.objective < early.objective < early.baseline.objective


def test_column_generation_proves_a_plant_close_to_its_best():
    result = solved(generators.steel(600, 2), "cg-rmp", 1, gap=5e-4)
    assert (result.status, result.evaluation.shortage) == ("optimal", 0)


@pytest.mark.parametrize("seed", [1, 2])
def test_annealing_alone_matches_the_exact_model_and_prices_its_plan_right(seed, monkeypatch):
    tables, records, report = generators.steel(4, seed), [], annealing._Annealer._report
    tables["settings"].loc[tables["settings"]["name"] == "horizon_days", "value"] = "7"
    monkeypatch.setattr(hybrid, "branch_on_support", lambda *_: None)
    monkeypatch.setattr(hybrid, "search_neighbourhoods", lambda *_, **__: None)
    monkeypatch.setattr(annealing._Annealer, "_report", lambda *given: records.append(given) or report(*given))
    annealed = solved(tables, "cg-rmp", 2)
    assert annealed.objective == pytest.approx(solved(tables, "mip", 1000).objective, rel=1e-5)
    for search, quantity in records:
        plant, problem = search.clsp, search.deliveries.problem
        cost = plant.unit_cost @ quantity + plant.fixed[quantity > 1e-6].sum()
        assert cost + (problem.items.holding_cost * problem.items.projected).sum() >= annealed.bound
        assert (problem.market.limit_use(search.deliveries.purchases(quantity)) <= plant.room + 1e-4).all()
    assert records


def test_rebate_tiers_are_branched_on_to_the_optimum():
    result = solved(generators.discounts(12, 1), "lagrange")
    assert (result.objective, result.status) == (pytest.approx(2929885.8837), "optimal")


@pytest.mark.parametrize("seed", [3, 8])
def test_a_starting_plan_does_not_leak_a_false_bound(seed):
    assert solved(generators.mixed(seed), "mip", 10_000).status == "optimal"


def test_a_forced_shortage_in_thousandths_of_large_quantities_is_solved_exactly():
    tables = frames(
        items="item,holding_cost\nA,0.001\nB,0.001",
        offers="offer,item,supplier,unit_price,multiple\n1,A,S,3,0.001\n2,B,S,1,0.001",
        demand=f"item,due_date,quantity\nA,{day(1)},900000.5\nB,{day(1)},400000.25",
        limits="resource,amount\nspend,1000000",
    )
    result = erpplan.plan(tables, solver="mip", iterations=5, settings={"shortage_measure": "units", "horizon_days": 3})
    assert result.lines.groupby("item")["quantity"].sum().tolist() == pytest.approx([199999.916, 400000.25], abs=1e-6)


@pytest.mark.parametrize("monthly_spend", [None, 105_000, 70_000])
@pytest.mark.usefixtures("without_term_costs")
def test_a_company_keeps_to_the_fast_path_under_a_spend_limit(monthly_spend):
    tables = generators.company(40, 1)
    if monthly_spend:
        months = pd.date_range("2027-01-01", periods=7, freq="MS")
        windows = {"valid_from": months, "valid_to": months + pd.offsets.MonthEnd()}
        tables["limits"] = pd.DataFrame({"resource": "spend", "amount": monthly_spend, **windows})
    result = solved(tables, "lagrange", 1, gap=0.002)
    if monthly_spend == 70_000:
        assert 0 < result.evaluation.shortage < result.baseline.shortage / 2
    else:
        assert (result.status, result.evaluation.shortage, result.evaluation.below_safety) == ("optimal", 0, 0)


@pytest.mark.parametrize("solver", ["auto", "cg-rmp", "ga", "lagrange", "mip"])
def test_a_seed_gives_the_same_plan_whatever_the_rows_order(solver):
    tables = generators.storage(4, 3, 8, 5)
    shuffled = {name: frame.sample(frac=1, random_state=1, ignore_index=True) for name, frame in tables.items()}
    first, second = (solved(each, solver, seed=4, workers=2) for each in (tables, shuffled))
    pd.testing.assert_frame_equal(first.lines, second.lines)


def two_companies():
    def renamed(frame, mark):
        return frame.assign(**{name: mark + frame[name] for name in ("item", "supplier", "offer") if name in frame})

    halves = [generators.company(12, seed) for seed in (1, 2)]
    whole = {name: pd.concat([renamed(halves[0][name], "a"), renamed(halves[1][name], "b")]) for name in halves[0]}
    return halves, {**whole, "settings": halves[0]["settings"]}


def test_auto_solves_independent_parts_apart_and_adds_their_bounds():
    halves, whole = two_companies()
    assert [len(part.problem.items.weight) for part in kind_from(whole).problem.parts(12)] == [12, 12]
    result = solved(whole, "auto", gap=0.002)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(sum(solved(half, "auto", gap=0.002).objective for half in halves), 2e-3)
    assert (result.summary()["plan_found_by"], result.summary()["bound_found_by"]) == ("lagrange", "lagrange")


def replanned(tables, proposed, seed):
    request = Request(solver="lagrange", iterations=1, seed=seed)
    return plan_case(installed(), request, case_from(tables, request), Progress(), EarlierOrders(proposed=proposed))


def test_news_about_one_item_leaves_the_other_proposals_alone():
    tables = generators.company(40, 1)
    before = solved(tables, "lagrange").lines
    assert replanned(tables, before, 1).lines["order_id"].tolist() == before["order_id"].tolist()
    demand = tables["demand"]
    last = demand.index[demand["item"] == "I3"][-1]
    demand.loc[last, "quantity"] = str(int(demand.loc[last, "quantity"]) + 40)
    after = replanned(tables, before, 2)
    decisions = ["offer", "quantity", "delivery_date"]
    others = [lines[lines["item"] != "I3"].sort_values(decisions)[decisions] for lines in (before, after.lines)]
    assert after.evaluation.shortage == 0
    assert np.array_equal(*others)


def test_proposals_that_are_really_worse_are_replaced():
    tables = generators.company(40, 1)
    plain = solved(tables, "mrp")
    assert replanned(tables, plain.lines, 1).objective < 0.99 * plain.objective


def test_annealed_plans_are_rounded_to_fit_limits_with_fractional_use(monkeypatch):
    """Rounding overran a limit nearly always, and a short time limit then left the plain rule's plan."""
    monkeypatch.setenv("ERPPLAN_ISOLATION", "off")
    for name in ("branch_on_support", "search_neighbourhoods"):
        monkeypatch.setattr(hybrid, name, lambda *_, **__: None)
    monkeypatch.setattr(annealing, "solve_part", lambda *_, **__: pytest.fail("the rounded plan does not fit"))
    result = erpplan.plan(generators.steel(60, 3), solver="cg-rmp", iterations=2, settings={"gap": 0})
    assert result.gap < 0.001 < result.baseline.gap(result.bound)
