"""The local search that the paper leaves as future work. Larger moves are tried on a copy, and then mended."""

import numpy as np

from erpplan.problems.budget import UNFILLED, Fund
from erpplan.toolkit import Ints, kernel
from erpplan_acs_psp.basket import SPEND, Basket, cheapest_way, copy_to, is_better, put, take_out
from erpplan_acs_psp.line_moves import NO_SUPPLIER, add, change, drop, swap

MOST_WORK = 10_000_000
"""Trials times ways: a huge fund's search is cut short, so that the solver can look at the clock."""
MOST_SWAPS = 5
FORCED = 8
"""This many of the best requisitions left out are each tried at the expense of the worst lines."""


@kernel
def improve(fund: Fund, basket: Basket, trial: Basket, ranking: Ints, random: np.random.Generator) -> None:
    """Go round the moves from a random one until none helps."""
    _mend(fund, basket, ranking, NO_SUPPLIER, UNFILLED)
    suppliers = len(fund.order_cost)
    moves = suppliers + FORCED
    move, failures = int(random.random() * moves), 0
    for _ in range(max(2, MOST_WORK // (len(fund.cost) + 1000))):
        copy_to(trial, basket)
        barred, kept = NO_SUPPLIER, UNFILLED
        if move >= suppliers:
            kept = _force_in(fund, trial, ranking, move - suppliers)
        elif basket.lines[move]:
            _close(fund, trial, move)
            barred = move
        else:
            _open(fund, trial, move)
        _mend(fund, trial, ranking, barred, kept)
        move, failures = (move + 1) % moves, failures + 1
        if trial.totals[SPEND] <= fund.amount and is_better(fund, trial, basket):
            copy_to(basket, trial)
            failures = 0
        if failures == moves:
            return


@kernel
def _mend(fund: Fund, basket: Basket, ranking: Ints, barred: int, kept: int) -> None:
    drop(fund, basket, kept)
    change(fund, basket)
    add(fund, basket, ranking, barred)
    for _ in range(MOST_SWAPS):
        if not swap(fund, basket, ranking):
            return
        add(fund, basket, ranking, barred)


@kernel
def _close(fund: Fund, basket: Basket, supplier: int) -> None:
    """Move its lines to the next cheapest suppliers, whatever that costs."""
    for way in fund.supplier_ways[fund.supplier_start[supplier] : fund.supplier_start[supplier + 1]]:
        if basket.choice[fund.requisition[way]] == way:
            take_out(fund, basket, way)
            other, _ = cheapest_way(fund, basket, fund.requisition[way], supplier)
            if other != UNFILLED:
                put(fund, basket, other)


@kernel
def _open(fund: Fund, basket: Basket, supplier: int) -> None:
    """Move to it the lines that it sells for less."""
    for way in fund.supplier_ways[fund.supplier_start[supplier] : fund.supplier_start[supplier + 1]]:
        chosen = basket.choice[fund.requisition[way]]
        if chosen != UNFILLED and fund.cost[way] < fund.cost[chosen]:
            take_out(fund, basket, chosen)
            put(fund, basket, way)


@kernel
def _force_in(fund: Fund, basket: Basket, ranking: Ints, rank: int) -> int:
    """Put in the requisition of this rank among those left out. Returns its way."""
    for requisition in ranking:
        if basket.choice[requisition] == UNFILLED:
            if rank == 0:
                way, _ = cheapest_way(fund, basket, requisition, NO_SUPPLIER)
                put(fund, basket, way)
                return way
            rank -= 1
    return UNFILLED
