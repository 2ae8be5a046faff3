"""Cycles of joint annealing from a plan."""

from copy import deepcopy

import numpy as np

from erpplan.problems.scheduling import Shop
from erpplan.toolkit import Bools, Floats, Ints, take
from erpplan_pet.budget import Budget
from erpplan_pet.curves import RESIDUE, Curves, steps_at
from erpplan_pet.pooled.joint import Setting, Timing, Trial, anneal_jointly, time_and_price
from erpplan_pet.pooled.lots import COMMON, Lots

COOLING = 0.02
MOVES_PER_PAIR = 100
"""A cycle's length, for each pair of operations or lots."""
EFFORT_IN_A_STEP = 5_000_000


class JointSearch:
    def __init__(self, shop: Shop, curves: Curves, lots: Lots, needs: Ints, start: Floats, taken: Bools) -> None:
        """`needs` are the rows of `consumes` for pooled items; `start` and `taken` must be feasible."""
        operation, item, quantity = take(shop.consumes, needs)
        count, by_item = len(shop.item_names), np.argsort(lots.item, kind="stable")
        placed = lots._replace(need=np.where(lots.need == COMMON, COMMON, np.searchsorted(needs, lots.need)))
        self.setting = Setting(
            curves=curves,
            machine=shop.operations.machine,
            lots=placed,
            first_common=lots.common_start(count),
            by_item=by_item,
            first_by_item=np.searchsorted(lots.item[by_item], np.arange(count + 1)),
            first_need=np.searchsorted(operation, np.arange(shop.size + 1)),
            item=item,
            quantity=quantity,
            operation=operation,
            held_until=shop.held_until,
            holding_cost=shop.holding_cost,
            to_buy=shop.to_buy,
            horizon=shop.horizon,
        )
        held = np.flatnonzero(shop.holding_cost[item] * shop.to_buy[item] > 0)
        self.timing = Timing(
            start=np.zeros(shop.size),
            ready=np.zeros(shop.size),
            machine_free=np.zeros(len(shop.machine_names)),
            drawn=np.zeros(len(needs)),
            level=np.zeros(count),
            coming=np.zeros(count, np.int64),
            latest_first=held[np.argsort(-np.maximum(start, shop.held_until)[operation[held]], kind="stable")],
        )
        in_time = (lots.need == COMMON) | (lots.time <= start[shop.consumes.operation[lots.need]] + RESIDUE)
        self.best = Trial(work_order(shop, start), steps_at(curves, start), taken & in_time)
        self.cost = time_and_price(self.setting, self.best, self.timing)

    def cycle(self, heat: float, budget: Budget, random: np.random.Generator) -> None:
        """Afterwards `best`, `timing` and `cost` describe the best plan met."""
        trial, size = deepcopy(self.best), len(self.best.sequence) + len(self.best.taken)
        total = MOVES_PER_PAIR * size**2
        moves = max(1, min(total // 30, EFFORT_IN_A_STEP // (size + len(self.setting.item))))
        for progress in budget.steps(total // moves):
            temperature = heat * COOLING**progress
            anneal_jointly(self.setting, trial, self.best, self.timing, temperature, moves, int(random.integers(2**31)))
        self.cost = time_and_price(self.setting, self.best, self.timing)


def work_order(shop: Shop, start: Floats) -> Ints:
    return np.lexsort((shop.operations.duration, np.round(start, 7)))
