"""The strategy for the bids and production problems."""

from erpplan import SolveContext
from erpplan.problems.scheduling import Bidding, Production

MOST_FITTING_FIRST = ("pet", "tabu-integrated")


def solve(problem: Bidding | Production, context: SolveContext) -> None:
    """Each of these uses every worker and all the time, so the next runs only if one cannot."""
    able = context.solvers()
    for name in MOST_FITTING_FIRST:
        if name in able and not context.should_stop() and context.run(name).error is None:
            return
