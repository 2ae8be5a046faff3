"""One fund's exact search: first for the highest value, then for the least spend that reaches it."""

import math

import numpy as np

from erpplan.problems.budget import Fund
from erpplan.toolkit import Ints
from erpplan_mip.budget_knapsack import Goal
from erpplan_mip.budget_relaxation import Relaxation
from erpplan_mip.budget_tree import Tree, explore


class FundSearch:
    def __init__(self, fund: Fund, start: Ints) -> None:
        self.choice = start.copy()
        self.bound = math.inf
        self.is_over = False
        self.is_exact = True
        """False once a knapsack has been too large to finish."""
        self._fund, self._grain = fund, value_grain(fund)
        self._noise = 1e-11 * (float(fund.priority.sum()) or 1.0)
        self._relaxation, self._tree = Relaxation.of(fund), Tree.of(fund)
        self._goal = Goal(fund.value(start) + self._step, fund.amount, self._step, 0.0)

    def advance(self, effort: int) -> None:
        fund, tree = self._fund, self._tree
        self._goal = explore(fund, self._relaxation, tree, self._goal, self.choice, effort)
        for_value = self._goal.value_step > 0
        if for_value:
            unexplored = float(tree.bound[: tree.size[0]].max(initial=tree.abandoned[0]))
            self.bound = self._rounded(unexplored) if unexplored >= self._goal.value else fund.value(self.choice)
        if not tree.size[0]:
            self.is_exact &= bool(tree.abandoned[0] < self._goal.value)
            self.is_over = not for_value
            if for_value:
                self._turn_to_spend()

    @property
    def _step(self) -> float:
        return max(self._grain - self._noise, self._noise)

    def _rounded(self, bound: float) -> float:
        return float(np.floor((bound + self._noise) / self._grain) * self._grain) if self._grain else bound

    def _turn_to_spend(self) -> None:
        fund, spend = self._fund, self._fund.spend(self.choice)
        # Under half a cent, yet wide enough that the bound tells an equal spend from a lower one.
        step = min(0.004, 1e-7 * spend) + 1e-12 * spend + 1e-9
        self._goal = Goal(fund.value(self.choice) - self._noise, spend - step, 0.0, step)
        self._relaxation, self._tree = Relaxation.of(fund), Tree.of(fund)


def value_grain(fund: Fund) -> float:
    """What every plan's value is a multiple of, or 0: with whole priorities, a bound of 17.9 proves 17."""
    scaled = fund.priority * 1e4
    whole = np.round(scaled)
    if fund.money_weight or whole.max(initial=0) > 1e15 or (np.abs(scaled - whole) > 1e-14 * whole).any():
        return 0.0
    return int(np.gcd.reduce(whole.astype(np.int64))) / 1e4
