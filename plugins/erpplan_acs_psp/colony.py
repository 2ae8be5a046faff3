"""One fund's colony, generation by generation."""

from typing import NamedTuple

import numpy as np

from erpplan.problems.budget import Fund
from erpplan.toolkit import Ints, kernel
from erpplan_acs_psp.ants import Graph, Rules, reinforce, walk
from erpplan_acs_psp.basket import Basket, clear, copy_to, is_better
from erpplan_acs_psp.local_search import improve

RESTART_AFTER = 40
"""Generations in which the trails have led to nothing better; they are then wiped."""
ANTS, GENERATIONS, SINCE_BEST, SINCE_GUIDE = range(4)


class Colony(NamedTuple):
    graph: Graph
    ant: Basket
    leader: Basket
    """The best of this generation."""
    guide: Basket
    """The best since the trails were last wiped: the plan that they are drawn to."""
    best: Basket
    counts: Ints

    @classmethod
    def of(cls, fund: Fund, initial_trail: float, beta: float) -> "Colony":
        ant, leader, guide, best = (Basket.empty(fund) for _ in range(4))
        return cls(Graph.of(fund, initial_trail, beta), ant, leader, guide, best, np.zeros(4, np.int64))


@kernel
def send_ants(fund: Fund, colony: Colony, rules: Rules, random: np.random.Generator, ants: int) -> None:
    """Counted in ants, so that even a generation on a huge fund can be interrupted."""
    for _ in range(ants):
        walk(fund, colony.graph, rules, colony.ant, random)
        if colony.counts[ANTS] % rules.ants == 0 or is_better(fund, colony.ant, colony.leader):
            copy_to(colony.leader, colony.ant)
        colony.counts[ANTS] += 1
        if colony.counts[ANTS] % rules.ants == 0:
            _end_generation(fund, colony, rules, random)


@kernel
def _end_generation(fund: Fund, colony: Colony, rules: Rules, random: np.random.Generator) -> None:
    counts = colony.counts
    if rules.local_search:
        improve(fund, colony.leader, colony.ant, colony.graph.ranking, random)
    for counter in (GENERATIONS, SINCE_BEST, SINCE_GUIDE):
        counts[counter] += 1
    for record, counter in ((colony.guide, SINCE_GUIDE), (colony.best, SINCE_BEST)):
        if is_better(fund, colony.leader, record):
            copy_to(record, colony.leader)
            counts[counter] = 0
    reinforce(fund, colony.graph, rules, colony.guide)
    if counts[SINCE_GUIDE] >= RESTART_AFTER:
        colony.graph.trail[:] = rules.initial_trail
        clear(colony.guide)
        counts[SINCE_GUIDE] = 0
