"""Compiles every kernel, by running each once on a case of three orders."""

from functools import cache
from types import SimpleNamespace
from typing import cast

import numpy as np

from erpplan import SolveContext
from erpplan.problems.scheduling import Arrivals, Bidding, Bids, Consumes, Operations, Precedences, Produces, Shop
from erpplan_pet.budget import Budget
from erpplan_pet.descent import descend
from erpplan_pet.exact import branch_and_bound
from erpplan_pet.machine import machines_of
from erpplan_pet.methods import hybrid
from erpplan_pet.moves import anneal, swap_changes
from erpplan_pet.options import PetOptions
from erpplan_pet.pooled.pool import Pool
from erpplan_pet.reserved import Reserved
from erpplan_pet.time_prices import Tariff, soft_demand
from erpplan_pet.timing import best_timing


@cache
def compile_kernels() -> None:
    context = cast(SolveContext, SimpleNamespace(iterations=1, time_left=np.inf, should_stop=lambda: False))
    problem, budget, random = _tiny_case(), Budget(context), np.random.default_rng(0)
    pool = Pool(problem, Reserved(problem), context)
    pool.store().choices()
    draft = pool.bundled(np.zeros(3))
    pool.reserved.bids_for(draft.start)
    pool.joint_search(draft, pool.worth_trying(draft)).cycle(1.0, budget, random)
    (machine,) = machines_of(pool.own_curves, problem.shop.operations.machine, draft.start)
    hybrid(machine, PetOptions(), budget, random)
    branch_and_bound(machine, None, budget)
    start = best_timing(machine.curves, machine.sequence)
    swap_changes(machine.curves, machine.sequence, start)
    anneal(machine.curves, machine.sequence, start, 1.0, 1, 0)
    soft_demand(machine.curves, Tariff.of(0.0, 1.0, np.zeros(9)), 1.0, start)
    descend(lambda point: (0.0, point), np.ones(1), range(1))


def _tiny_case() -> Bidding:
    names, none, no_time = np.array(["a", "b", "c"], object), np.zeros(0, np.int64), np.zeros(0)
    ones, zeros = np.ones(3), np.zeros(3)
    shop = Shop(
        as_of=np.datetime64("2000-01-01"),
        units_per_day=1,
        horizon=9.0,
        machine_names=names[:1],
        item_names=names[:2],
        holding_cost=np.zeros(2),
        operations=Operations(names, np.zeros(3, np.int64), ones, zeros, ones, ones, names, zeros),
        precedences=Precedences(none, none, no_time),
        consumes=Consumes(np.arange(2), np.arange(2), np.ones(2)),
        produces=Produces(none, none, no_time, no_time),
        supply=Arrivals(none, no_time, no_time, none),
    )
    price, delivery = np.array([1.0, 2.0, 1.0]), np.array([0.0, 0.0, 1.0])
    bids = Bids(names, np.zeros(3, np.int64), np.array([0, 1, 1]), price, delivery, ones, np.array([-1, 1, 1]))
    return Bidding(shop, bids, names[:1])
