"""The bids problem on CP-SAT, where each need is met by one of the bids reserved for it."""

import numpy as np

from benchmarks.peers.job import Job, Log
from benchmarks.peers.schedule_model import ScheduleModel, Values, whole
from erpplan.problems.scheduling import BidPlan


def cp_sat(job: Job, log: Log) -> bool:
    """A need takes the cheapest bid that has arrived, so its price is a falling step function of the start."""
    problem, bids, shop = job.problem, job.problem.bids, job.problem.shop
    if "shared_bids" in problem.terms or shop.holding_cost.any() or bids.quantity.min() < shop.consumes.quantity.max():
        raise ValueError("the CP-SAT peer takes only reserved bids that cover a need alone and cost nothing to hold")
    model, needs = ScheduleModel(job, bids.delivery.max()), []
    for operation, first, end in zip(shop.consumes.operation, *problem.reserved_bids, strict=True):
        # They come by delivery. One that is no cheaper than an earlier one is never needed.
        cheapest_before = np.minimum.accumulate(np.append(np.inf, bids.price[first : end - 1]))
        useful = first + np.flatnonzero(bids.price[first:end] < cheapest_before)
        earliest, *later = whole(bids.delivery[useful])
        model.model.add(model.starts[operation] >= earliest)
        model.charge(bids.price[useful[-1]], 1)
        for delivery, saving in zip(later, -np.diff(bids.price[useful]), strict=True):
            model.charge(saving, model.starts_before(operation, delivery))
        needs.append(useful)
    useful, counts = np.concatenate(needs), np.array([len(each) for each in needs])
    firsts, user = np.cumsum(counts) - counts, bids.operation[useful]

    def plan(values: Values) -> BidPlan:
        start = values(model.starts)
        in_time = np.add.reduceat(bids.delivery[useful] <= start[user], firsts, dtype=int)
        return BidPlan(start, useful[firsts + in_time - 1])

    return model.solve(log.time_left, lambda values: log.plan(plan(values)), log.bound)
