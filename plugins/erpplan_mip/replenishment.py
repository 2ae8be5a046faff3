"""The replenishment problem. The model is the toolkit's, because other solvers finish with it."""

from erpplan import SolveContext
from erpplan.problems.replenishment import Replenishment
from erpplan.toolkit import solve_whole


def solve(problem: Replenishment, context: SolveContext) -> None:
    context.progress("branch and bound")
    solve_whole(problem, context)
