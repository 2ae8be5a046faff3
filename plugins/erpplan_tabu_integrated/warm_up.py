"""Compiles every kernel, or loads it from the cache, by running the searches on a tiny case."""

import math
from functools import cache

import numpy as np

from erpplan.problems.scheduling import (
    Arrivals,
    Consumes,
    Operations,
    Precedences,
    Produces,
    Production,
    Purchases,
    Shop,
)
from erpplan.toolkit import Deliveries, compile_lot_sizing
from erpplan_tabu_integrated.effort import Effort
from erpplan_tabu_integrated.integration import joint
from erpplan_tabu_integrated.integration.cooling import Cooling
from erpplan_tabu_integrated.integration.offers import OfferBuyer
from erpplan_tabu_integrated.integration.steps import Draft, Steps
from erpplan_tabu_integrated.material.model import receipts_of, works_of
from erpplan_tabu_integrated.material.pegging import peg
from erpplan_tabu_integrated.material.tabu import ListSearch
from erpplan_tabu_integrated.purchasing.depth import LocalSearch


def _effort() -> Effort:
    return Effort(math.inf, 1e5, bool)


@cache
def compile_purchasing() -> None:
    problem = compile_lot_sizing()
    LocalSearch(Deliveries.of(problem), focused=True).improve(
        problem.plain_rule(), 1, _effort(), np.random.default_rng(0)
    )


@cache
def compile_scheduling() -> None:

    compile_purchasing()
    problem, bought, rng = _one_operation(), Purchases.of([(0, 0, 1.0)]), np.random.default_rng(0)
    buyer, works, order = OfferBuyer(problem, "ls3", any_day=True), works_of(problem.shop), np.arange(1)
    pegging = peg(problem.shop, works, order, problem.arrivals(bought))
    assert pegging is not None
    steps = Steps(buyer, works, Draft(bought, pegging, math.inf), bool, rng)
    ListSearch(works, receipts_of(problem.shop, problem.arrivals(bought)), order, rng).advance(1, _effort())
    steps.mintar(steps.best, _effort())
    joint.steered(steps, 1, _effort())
    joint.traded(steps, steps.best, Cooling(1, 1, 1), _effort())


def _one_operation() -> Production:
    market = compile_lot_sizing().market
    name, whole, real = market.item_names, np.zeros(1, np.int64), np.ones(1)
    shop = Shop(
        as_of=market.calendar.as_of,
        units_per_day=1,
        horizon=2.0,
        machine_names=name,
        item_names=name,
        holding_cost=real,
        operations=Operations(name, whole, real, 0 * real, 0 * real, real, name, real),
        precedences=Precedences(whole[:0], whole[:0], real[:0]),
        consumes=Consumes(whole, whole, real),
        produces=Produces(whole[:0], whole[:0], real[:0], real[:0]),
        supply=Arrivals.shared(whole[:0], real[:0], real[:0]),
    )
    return Production(shop, market)
