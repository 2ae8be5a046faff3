"""Gives each fund's colony its turns."""

import math

import numpy as np

from erpplan import SolveContext
from erpplan.problems.budget import Budget, Fund, FundPlans
from erpplan_acs_psp.ants import Rules
from erpplan_acs_psp.colony import ANTS, GENERATIONS, SINCE_BEST, Colony, send_ants

EDGES_PER_TURN = 200_000
"""Ants times edges between two looks at the clock."""


def prepare() -> None:
    fund = Fund.tiny()
    send_ants(fund, Colony.of(fund, 1.0, 1.0), Rules(1, 1.0, 0.5, 0.5, True), np.random.default_rng(0), 1)


def solve(problem: Budget, context: SolveContext) -> None:
    context.report(context.best)
    options, plans, funds = context.options, FundPlans(problem, context), problem.apart
    rules = Rules(options.ants, options.initial_trail, options.evaporation, options.q0, options.local_search)
    colonies = [Colony.of(fund, options.initial_trail, options.beta) for fund in funds]
    # A generator for each fund: the plan then does not depend on which worker takes which.
    randoms = [np.random.default_rng([context.seed, number]) for number in range(len(funds))]
    most_ants = context.iterations * rules.ants if context.iterations else math.inf

    def take_turn(number: int) -> None:
        fund, colony = funds[number], colonies[number]
        sent = int(colony.counts[ANTS])
        # The first turns are short, so that every fund has had one before any has many.
        ants = min(most_ants - sent, max(rules.ants, sent), 1 + EDGES_PER_TURN // (len(fund.cost) + 100))
        send_ants(fund, colony, rules, randoms[number], int(ants))
        plans.offer(number, colony.best.choice)

    def is_active(number: int) -> bool:
        counts = colonies[number].counts
        return bool(len(funds[number].cost) and counts[ANTS] < most_ants and counts[SINCE_BEST] < options.patience)

    while not context.should_stop() and (active := list(filter(is_active, range(len(funds))))):
        plans.work_on(active, take_turn)
    own = [fund.value(colony.best.choice) for fund, colony in zip(funds, colonies, strict=True)]
    context.note("colony_objective", problem.objective(np.array(own)))
    context.note("generations", sum(int(colony.counts[GENERATIONS]) for colony in colonies))
