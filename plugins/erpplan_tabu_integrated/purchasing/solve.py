"""Chapter 4 as a solver of the replenishment problem."""

import numpy as np

from erpplan import SolveContext
from erpplan.problems.replenishment import Replenishment
from erpplan.toolkit import Deliveries, search_neighbourhoods
from erpplan_tabu_integrated.effort import Effort, on_each_worker
from erpplan_tabu_integrated.purchasing.purchase import ROUNDS, Purchaser, Variant

ITERATIONS_WORTH_AN_EXACT_SEARCH = 100


def solve(problem: Replenishment, context: SolveContext) -> None:
    """The first worker runs the variant asked for. With `polish`, others run the other variants."""
    start, options = context.best, context.options
    deliveries = Deliveries.of(problem, including=start)
    variants: list[Variant] = [options.search, "ls2" if options.search == "ls3" else "ls3"]

    def work(worker: int, effort: Effort, rng: np.random.Generator) -> None:
        variant = variants[worker % 2 if options.polish else 0]
        purchaser = Purchaser(deliveries, start, variant, rng, context.report)
        context.progress(f"local search {variant}")
        purchaser.search_from_relaxation(ROUNDS, effort.share(0.3 if options.polish else 1))
        if options.polish:
            context.progress("rebate tiers")
            purchaser.search_tiers(effort.share(0.6))

    on_each_worker(context, work)
    is_affordable = context.iterations is None or context.iterations >= ITERATIONS_WORTH_AN_EXACT_SEARCH
    if options.polish and is_affordable and len(deliveries.offer) and not context.should_stop():
        context.progress("exact neighbourhoods")
        search_neighbourhoods(problem, context, seconds=context.time_left, workers=context.workers)
