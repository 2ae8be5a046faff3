"""Last steps for a shop with shifts, whose lags and delays the other searches take at their longest."""

import numpy as np

from erpplan.toolkit import Ints
from erpplan_tabu_integrated.integration.steps import Steps, true_starts
from erpplan_tabu_integrated.purchasing.search import ROUNDS
from erpplan_tabu_integrated.search_budget import SearchBudget
from erpplan_tabu_integrated.sequencing.path_relinking import least_tardiness

TURNS = 12
"""Each is a short tabu search on other lags."""


def buy_sooner(steps: Steps, budget: SearchBudget) -> None:
    """Buy for the best list again, with each need as much earlier as pauses let its operation start."""
    early = steps.bought_early()
    gain = early.pegging.start - true_starts(steps.sourcing.problem, early.pegging, early.bought)
    demand = steps.demand(early.pegging)
    steps.purchase(demand._replace(time=demand.time - gain[steps.model.uses.operation]), None, ROUNDS, budget)


def sequence_again(steps: Steps, budget: SearchBudget) -> None:
    """Search on the lags as they fall in the best plan, and in turns on random shorter ones. Each find is priced."""

    def keep(order: Ints) -> None:
        steps.candidate(order, steps.best.bought, "tabu search")

    for turn in range(TURNS):
        if budget.spent:
            return
        bought, pegging, _ = steps.best
        graph = pegging.waiting_for(pegging.delivered)
        if turn % 3:
            lag = graph.arc_lag * steps.rng.integers(3, size=len(graph.arc_lag)) / 2
        else:
            start = true_starts(steps.sourcing.problem, pegging, bought)
            after = start[np.searchsorted(graph.arc_start, np.arange(len(graph.arc_lag)), side="right") - 1]
            lag = np.clip(after - np.append(start + graph.duration, 0)[graph.arc_before], 0, graph.arc_lag)
        least_tardiness(graph._replace(arc_lag=lag), pegging.order, budget.share(1 / (TURNS - turn)), steps.rng, keep)
