"""How an ant builds a plan, and how trails change: section 5 of the paper."""

from typing import NamedTuple

import numpy as np

from erpplan.problems.budget import UNFILLED, Fund
from erpplan.toolkit import Floats, Ints, kernel
from erpplan_acs_psp.basket import PRIORITY, SPEND, Basket, clear, put

IN_SIGHT = 12
"""An ant chooses among the ways of this many requisitions: the best by priority per cost that it can still add."""


class Rules(NamedTuple):
    ants: int
    initial_trail: float
    evaporation: float
    greediness: float
    local_search: bool


class Graph(NamedTuple):
    """A fund's edges are its ways."""

    trail: Floats
    appeal: Floats
    """Priority per cost to the power of beta."""
    first_appeal: Floats
    """The same with the order cost, for a supplier's first line."""
    ranking: Ints
    """The requisitions that have a way, by falling priority per cost."""

    @classmethod
    def of(cls, fund: Fund, initial_trail: float, beta: float) -> "Graph":
        offered = np.flatnonzero(np.diff(fund.way_start))
        ranking = offered[np.argsort(fund.cost[fund.way_start[offered]] / fund.priority[offered], kind="stable")]
        appeal, first_appeal = (
            np.clip(fund.priority[fund.requisition] / np.maximum(cost, 1e-9), 1e-25, 1e25) ** beta
            for cost in (fund.cost, fund.cost + fund.order_cost[fund.supplier])
        )
        return cls(np.full(len(fund.cost), initial_trail), appeal, first_appeal, ranking)


@kernel
def walk(fund: Fund, graph: Graph, rules: Rules, basket: Basket, random: np.random.Generator) -> None:
    """One ant fills the basket until nothing more fits, wearing down each trail that it follows (equation 8)."""
    clear(basket)
    sight, seen, count = np.empty(IN_SIGHT, np.int64), 0, 0
    edges = np.empty(IN_SIGHT * len(fund.order_cost), np.int64)
    pull = np.empty(len(edges))
    while True:
        while count < IN_SIGHT and seen < len(graph.ranking):
            sight[count], count, seen = graph.ranking[seen], count + 1, seen + 1
        if count == 0:
            return
        count, found = _look(fund, graph, basket, sight[:count], edges, pull)
        if found:
            way = edges[choose(pull[:found], rules.greediness, random)]
            put(fund, basket, way)
            graph.trail[way] += rules.evaporation * (rules.initial_trail - graph.trail[way])


@kernel
def _look(fund: Fund, graph: Graph, basket: Basket, sight: Ints, edges: Ints, pull: Floats) -> tuple[int, int]:
    """List the edges that fit, with their pull, and keep in sight only what has one. Returns both counts."""
    kept, found, left = 0, 0, fund.amount - basket.totals[SPEND]
    for requisition in sight:
        if basket.choice[requisition] != UNFILLED:
            continue
        before = found
        for way in range(fund.way_start[requisition], fund.way_start[requisition + 1]):
            is_first = basket.lines[fund.supplier[way]] == 0
            fits = fund.cost[way] + is_first * fund.order_cost[fund.supplier[way]] <= left
            # The order cost is left out here: later lines may share it.
            if fits and fund.priority[requisition] > fund.money_weight * fund.cost[way]:
                edges[found] = way
                pull[found] = graph.trail[way] * (graph.first_appeal[way] if is_first else graph.appeal[way])
                found += 1
        sight[kept] = requisition
        kept += found > before
    return kept, found


@kernel
def choose(pull: Floats, greediness: float, random: np.random.Generator) -> int:
    """The pseudo-random proportional rule (equations 6 and 7)."""
    strongest, total = 0, 0.0
    for edge in range(len(pull)):
        total += pull[edge]
        strongest = edge if pull[edge] > pull[strongest] else strongest
    if random.random() >= greediness:
        mark = random.random() * total
        for edge in range(len(pull)):
            mark -= pull[edge]
            if mark < 0:
                return edge
    return strongest


@kernel
def reinforce(fund: Fund, graph: Graph, rules: Rules, best: Basket) -> None:
    """The global update (equation 9). The deposit is the share filled: the paper's 1 / cost would repel ants."""
    deposit = best.totals[PRIORITY] / fund.priority.sum()
    for way in best.choice:
        if way != UNFILLED:
            graph.trail[way] += rules.evaporation * (deposit - graph.trail[way])
