"""The strategy for the replenishment problem."""

from concurrent.futures import ThreadPoolExecutor

from erpplan import Outcome, SolveContext
from erpplan.problems.replenishment import Replenishment
from erpplan.toolkit import MANY_SLOTS, Deliveries, search_neighbourhoods
from erpplan_auto.order_days import on_cheapest_days
from erpplan_auto.parts import MOST_PARTS, solve_parts

FEW_SLOTS = 120
MOST_SLOTS_FOR_MIP = 5_000
MOST_SLOTS_FOR_MIP_WITHOUT_A_CLOCK = 1_000
"""An iteration limit counts HiGHS's nodes, and on a larger model the first of them alone takes minutes."""
GAP_WORTH_A_HEURISTIC = 0.003
HEURISTICS = {"order_cost": "ga", "rebates": "tabu-integrated"}


def solve(problem: Replenishment, context: SolveContext) -> None:
    parts = problem.parts(MOST_PARTS) if context.options.split else []
    found_by = solve_parts(parts, context) if parts else _solve_connected(problem, context)
    if problem.market.calendar.period[-1] < problem.days - 1:
        context.report(on_cheapest_days(problem, context.best), found_by=found_by)


def _solve_connected(problem: Replenishment, context: SolveContext) -> str | None:
    """Returns the solver that found the best plan."""
    outcomes: list[Outcome] = []
    installed, slots = context.solvers(), len(problem.market.deliveries()[0])
    has_orders, has_caps = "order_cost" in problem.terms, bool(problem.terms & {"limits", "storage"})
    is_small, is_huge = slots <= MOST_SLOTS_FOR_MIP, has_orders and slots > MANY_SLOTS
    reserve = min(0.02 * context.time_left, slots / 1e6)

    def run(solver: str, share: float = 1.0, workers: int | None = None) -> None:
        if solver in installed and not context.should_stop():
            outcomes.append(context.run(solver, seconds=share * (context.time_left - reserve), workers=workers))

    if slots <= FEW_SLOTS:
        run("mip", 0.6)
    if has_orders or not has_caps:
        # Under caps it only prepares the ground for the master LP, unless that would be too large.
        run("lagrange", 1.0 if is_huge else 0.25 if has_caps else 0.8)
    if is_huge and has_caps and context.bound and not Deliveries.of(problem).serves_ideally(context.best_evaluation):
        return outcomes[-1].found_by if outcomes else None  # one unit less of shortage would void the bound
    if not is_small and (context.bound is None or context.best_evaluation.gap(context.bound) > GAP_WORTH_A_HEURISTIC):
        for term in sorted(problem.terms & HEURISTICS.keys()):
            run(HEURISTICS[term], 0.15)
    if is_huge:
        context.progress("searching neighbourhoods")
        search_neighbourhoods(problem, context, seconds=context.time_left - reserve, workers=context.workers)
    elif not is_small or (context.iterations and slots > MOST_SLOTS_FOR_MIP_WITHOUT_A_CLOCK):
        run("cg-rmp")
    elif context.workers == 1 or context.iterations:
        run("cg-rmp", 0.5)
        run("mip")
    else:
        # One finds plans fast and the other closes the bound; each sees what the other reports.
        with ThreadPoolExecutor(1) as pool:
            proving = pool.submit(run, "mip", 1.0, 1)
            run("cg-rmp", workers=context.workers - 1)
            proving.result()
    return outcomes[-1].found_by if outcomes else None
