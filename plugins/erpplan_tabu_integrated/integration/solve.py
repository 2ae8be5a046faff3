"""Chapter 5 as a solver of the production and bids problems."""

from typing import Any

import numpy as np

from erpplan import SolveContext
from erpplan.problems.scheduling import Bidding, Production
from erpplan_tabu_integrated.effort import Effort, on_each_worker
from erpplan_tabu_integrated.integration.approaches import isa1, isa2, isa3, isa4
from erpplan_tabu_integrated.integration.bids import BidBuyer
from erpplan_tabu_integrated.integration.buyer import Buyer
from erpplan_tabu_integrated.integration.joint import joint
from erpplan_tabu_integrated.integration.offers import OfferBuyer
from erpplan_tabu_integrated.integration.steps import Draft, Steps
from erpplan_tabu_integrated.material.first_list import list_of
from erpplan_tabu_integrated.material.model import works_of
from erpplan_tabu_integrated.material.pegging import peg
from erpplan_tabu_integrated.sequencing.graph import unhindered_starts

APPROACHES = {"joint": joint, "isa1": isa1, "isa2": isa2, "isa3": isa3, "isa4": isa4}


def solve(problem: Bidding | Production, context: SolveContext) -> None:
    shop, options, (start, bought) = problem.shop, context.options, context.best
    if not shop.size:
        return
    buyer: Buyer[Any] = (
        BidBuyer(problem)
        if isinstance(problem, Bidding)
        else OfferBuyer(problem, options.search, any_day=options.any_day)
    )
    works, arrivals = works_of(shop), buyer.arrivals(bought)
    pegging = peg(shop, works, list_of(shop, works, start, arrivals), arrivals)
    if pegging is None:
        # Operations of no duration that feed each other within one moment: a schedule, but no list.
        return
    first = Draft(bought, pegging, context.report(buyer.plan(pegging.start, bought)).objective)
    needs_material = len(shop.consumes.item) > 0
    if not needs_material:
        graph = works.graph
        context.report_bound(graph.targets.cost(unhindered_starts(graph, pegging.order) + graph.duration))

    def work(worker: int, effort: Effort, rng: np.random.Generator) -> None:
        steps = Steps(buyer, works, first, context.report, rng)
        if needs_material:
            APPROACHES[options.approach](steps, effort)
        else:
            steps.mintar(first, effort)

    context.progress(options.approach if needs_material else "machine orders")
    on_each_worker(context, work)
