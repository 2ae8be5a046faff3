"""The strategy for the budget problem."""

from erpplan import SolveContext
from erpplan.problems.budget import Budget

SHARE_FOR_PROOF = 0.8


def solve(problem: Budget, context: SolveContext) -> None:
    """The exact search closes most funds in milliseconds. The colony gets a turn only if it does not."""
    solvers = context.solvers()
    if "mip" in solvers:
        context.run("mip", seconds=SHARE_FOR_PROOF * context.time_left, options={"budget_method": "knapsack"})
    if "acs-psp" in solvers and not context.should_stop():
        context.run("acs-psp")
