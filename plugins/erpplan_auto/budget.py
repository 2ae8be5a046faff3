"""The strategy for the budget problem."""

from erpplan import SolveContext
from erpplan.problems.budget import Budget

EXACT = {"budget_method": "knapsack"}
STAGES: tuple[tuple[str, dict[str, str], float], ...] = (
    ("mip", EXACT, 0.4),
    ("acs-psp", {}, 0.25),
    ("mip", EXACT, 1.0),
)
"""Each solver with its options and its share of the time that is left."""


def solve(problem: Budget, context: SolveContext) -> None:
    """The exact search closes most funds in milliseconds. If it does not, the colony gives it a better start."""
    installed = context.solvers()
    for stage, (solver, options, share) in enumerate(STAGES):
        # The first stage runs even on a proven start, since an equal plan may spend less.
        if solver in installed and not (stage and context.should_stop()):
            context.run(solver, seconds=share * context.time_left, options=options)
