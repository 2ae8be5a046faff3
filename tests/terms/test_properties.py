"""The checker, the plain rule and the solvers on tiny random cases with all terms at once."""

import os
from functools import cache
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import erpplan
from erpplan.problems import generators
from erpplan.problems.replenishment import Purchases
from erpplan.toolkit import Couplings, Deliveries, ItemModel, LotSizer
from erpplan_cg_rmp.relaxation import Duals, LagrangianRelaxation
from tests.calendars.naive import random_case, tables_of
from tests.support import effort
from tests.support.cases import kind_from
from tests.support.plugins import own_solver
from tests.terms.naive import SLOTS, TinyCase

SEEDS = range(int(os.environ.get("ERPPLAN_TINY_CASES", effort.count(3, long=6))))


@cache
def tiny(seed):
    case = TinyCase(seed)
    return case, kind_from(case.tables()).problem, case.best_by_service()


def by_slot(lines):
    return {(offer, due): quantity for offer, due, quantity in zip(*(each.tolist() for each in lines), strict=True)}


@settings(max_examples=effort.count(12, long=30), derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_the_checker_agrees_with_a_simulation_lot_by_lot(seed):
    case, random = TinyCase(seed), Random(seed)
    site = kind_from(case.tables())
    for _ in range(12):
        odds = {slot: 0.6 if slot in case.open_slots else 0.05 for slot in SLOTS}
        bought = {slot: random.choice(case.sizes(slot[0])) * (random.random() < odds[slot]) for slot in SLOTS}
        lines = Purchases.of([(*slot, quantity) for slot, quantity in bought.items() if quantity])
        fits, *figures, _ = case.verdict(bought)
        if fits:
            found = site.problem.evaluate(lines)
            assert (found.shortage, found.below_safety, found.objective) == pytest.approx(figures)
        else:
            with pytest.raises(erpplan.InfeasiblePlanError):
                site.problem.evaluate(lines)
        repaired = site.problem.repair(lines)
        assert case.verdict(by_slot(repaired))[0]
    assert (
        site.exceptions(repaired).query("kind == 'expiring'")["quantity"].sum() == case.verdict(by_slot(repaired))[-1]
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("solver", ["mip", "auto"])
def test_no_plan_of_brute_force_is_better(solver, seed):
    case, _, best = tiny(seed)
    result = erpplan.plan(case.tables(), solver=solver, iterations=20, settings={"gap": 0})
    fits, shortage, below, cost, _ = case.verdict(by_slot(result.site_plans[0].decisions))
    service, least = next(iter(best.items()))
    assert fits
    assert (shortage, below, cost - 1e-6) <= (*service, least)
    assert result.bound <= cost + 1e-6
    assert not result.warnings


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("solver", ["lagrange", "cg-rmp"])
def test_no_bound_exceeds_the_optimum(solver, seed):
    case, _, best = tiny(seed)
    result = erpplan.plan(case.tables(), solver=solver, iterations=1, settings={"gap": 0})
    service = result.evaluation.shortage, result.evaluation.below_safety
    assert result.bound is None or result.bound <= best.get(service, np.inf) + 1e-6
    assert not result.warnings


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("may_fall_short", [False, True])
def test_any_duals_give_a_true_bound(seed, may_fall_short):
    case, problem, best = tiny(seed)
    deliveries, rng, values = Deliveries.of(problem), np.random.default_rng(seed), []
    if not len(deliveries.offer):
        return

    def price_at_random(problem, context):
        while len(values) < 20:  # not again when the terms' costs are sought
            relaxation = LagrangianRelaxation(deliveries, context, may_fall_short=may_fall_short, proves=False)
            rows = rng.random(relaxation.couplings.count) ** 3 * np.minimum(1, relaxation.couplings.highest_dual)
            service = rng.random(2) * 9 * may_fall_short
            relaxation.price(Duals(rows, rng.random(len(deliveries.place_order)) * 3, *service))
            values.append((relaxation.best.value, *service))
        return context.best

    erpplan.plan(case.tables(), solver=own_solver(price_at_random, handles={"replenishment": problem.known_terms}))
    assert len(values) == 20
    assert next(iter(best)) >= deliveries.ideal_service
    for (shortage, below), cost in best.items():
        if may_fall_short or (shortage, below) == deliveries.ideal_service:
            assert all(
                value <= cost + one * shortage + other * (shortage + below) + 1e-6 for value, one, other in values
            )


def with_every_term(seed):
    """Too long for brute force, but with weeks, preferred offers, and open orders that can be chased."""
    random = Random(seed)
    case, pick = random_case(random, 18, offers_each=2), random.choice
    for row in case["items"]:
        row |= {"shelf_life_days": pick([None, 3, 9]), "safety_stock": pick([0, 2])}
    for row in case["suppliers"]:
        row |= {"min_order_value": pick([0, 15, 40]), "free_from": pick([None, 30])}
    for row in case["offers"]:
        row |= {"total_qty": pick([None, None, 6]), "preferred": pick(["no", "no", "yes"]), "min_qty": pick([0, 3])}
    case["demand"] = [row | {"quantity": random.randint(1, 7)} for row in case["demand"]]
    case["open_orders"] = [{"item": "A", "due_date": random.randrange(18), "quantity": 3}]
    case["rebates"] = [{"supplier": "S", "threshold": 50, "rate": 0.2, "retroactive": "yes"}]
    case["limits"][0]["amount"] *= 3
    return tables_of(case)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.usefixtures("without_term_costs")
def test_solvers_agree_under_every_term_and_a_preference(seed):
    rule, *results = (
        erpplan.plan(with_every_term(seed), solver=solver, iterations=iterations)
        for solver, iterations in (("mrp", 1), ("mip", 20), ("lagrange", 1))
    )
    exact = results[0].evaluation
    for result in results:
        assert not result.warnings
        assert not rule.evaluation.better_than(result.evaluation)
        assert all(result.lines["reason"].str.endswith("."))
        if result.bound is not None and exact.on_period_days and exact.serves_like(result.evaluation):
            assert result.bound <= exact.objective + 1e-6


@pytest.mark.usefixtures("without_term_costs")
def test_a_proof_is_not_lost_to_the_solvers_tolerance():
    assert erpplan.plan(generators.tiny_terms(109), solver="mip", iterations=500, settings={"gap": 0}).gap < 1e-9


def test_a_perishable_item_is_priced_as_the_checker_prices_it():
    problem = kind_from(generators.perishable(12)).problem
    deliveries = Deliveries.of(problem)
    sizer = LotSizer(deliveries)
    schedules = sizer.solve(sizer.no_prices())
    found = problem.evaluate(deliveries.purchases(schedules.quantity))
    assert deliveries.serves_ideally(found)
    assert schedules.cost.sum() == pytest.approx(found.cost.purchase + found.cost.holding)
    assert (schedules.bound <= schedules.value + 1e-6).all()
    item = int(np.argmax(schedules.value - schedules.bound))
    model = ItemModel(deliveries, item, sizer.no_prices().place)
    assert schedules.bound[item] < model.linear_bound() <= schedules.value[item]
    assert Couplings(deliveries).count == 0


@pytest.mark.parametrize("seed", range(101, 113))
def test_the_plain_rule_keeps_every_term_under_limits_and_storage(seed):
    tables = generators.tiny_terms(seed)
    tables["items"] = tables["items"].assign(shelf_life_days=["2", "", "6"])
    for period in ("day", "week"):
        problem = kind_from(tables, period=period).problem
        assert problem.evaluate(problem.plain_rule()).better_than(problem.evaluate(Purchases.of([])))
