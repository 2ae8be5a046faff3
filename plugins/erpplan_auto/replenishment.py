"""The strategy for the replenishment problem."""

from erpplan import SolveContext
from erpplan.problems.replenishment import Replenishment


def solve(problem: Replenishment, context: SolveContext) -> None:
    if "mip" in context.solvers():
        context.run("mip")
