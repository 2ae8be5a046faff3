"""A case with pooled items, and the ways in which a schedule for it becomes a plan."""

from typing import NamedTuple

import numpy as np

from erpplan import SolveContext
from erpplan.problems.scheduling import Bidding, BidPlan
from erpplan.toolkit import Bools, Floats, Ints, take
from erpplan_pet.budget import Budget
from erpplan_pet.curves import Curves
from erpplan_pet.machine import groups_by, machines_of
from erpplan_pet.pooled.bundling import Store
from erpplan_pet.pooled.covering import Uses, cheapest_lots, promising
from erpplan_pet.pooled.joint_search import JointSearch, work_order
from erpplan_pet.pooled.lots import lots_of
from erpplan_pet.pruning import pruned_curves
from erpplan_pet.reserved import Reserved
from erpplan_pet.right_shift import shift_right


class Draft(NamedTuple):
    start: Floats
    taken: Bools
    """By lot."""


class Pool:
    def __init__(self, problem: Bidding, reserved: Reserved, context: SolveContext) -> None:
        self.problem, self.shop, self.reserved, self.context = problem, problem.shop, reserved, context
        self.lots, item = lots_of(problem, reserved), problem.shop.consumes.item
        self.needs = np.flatnonzero(reserved.is_pooled[item])
        self.items = list(
            zip(groups_by(self.lots.item), (self.needs[part] for part in groups_by(item[self.needs])), strict=True)
        )
        """For each pooled item: its lots and its rows of `consumes`."""
        self.own_curves = pruned_curves(
            self.shop, reserved.choices, self.shop.operations.release, np.where(reserved.is_pooled, 0.0, 1.0)
        )[0]
        """Of lateness and the other items."""

    @property
    def best(self) -> Draft:
        plan = self.context.best
        return Draft(plan.start, self.lots.taken_in(plan.won))

    def report(self, draft: Draft) -> None:
        won = np.concatenate([self.lots.won(draft.taken), self.reserved.bids_for(draft.start)])
        self.context.report(BidPlan(draft.start, won))

    def uses(self, needs: Ints, start: Floats) -> Uses:
        return Uses(needs, start[self.shop.consumes.operation[needs]], self.shop.consumes.quantity[needs])

    def store(self) -> Store:
        return Store(self.problem, self.lots, self.reserved.is_pooled)

    def bundled(self, wanted: Floats) -> Draft:
        """Greedy bundles for a schedule, which is delayed where they cannot be had in time."""
        store, start = self.store(), wanted.copy()
        store.serve(work_order(self.shop, start), start, np.zeros(len(self.shop.machine_names)))
        return Draft(start, store.taken | self.lots.taken_in(np.zeros(0, np.int64)))

    def rebought(self, draft: Draft, budget: Budget) -> Draft:
        """Delay each order as far as is free, then put cheaper lots in place of the taken ones."""
        start, taken = draft.start.copy(), draft.taken.copy()
        curves = self.curves_from(start)
        for machine in machines_of(curves, self.shop.operations.machine, start):
            shift_right(machine.curves, machine.sequence, machine.start, max(self.shop.horizon, machine.start.max()))
            start[machine.members] = machine.start
        for number, (lots, needs) in enumerate(self.items):
            if budget.seconds and (self.lots.price[lots] * taken[lots]).any():
                share = budget.share(1 / (len(self.items) - number))
                taken[lots] = cheapest_lots(take(self.lots, lots), self.uses(needs, start), taken[lots], share)
        return Draft(start, taken)

    def curves_from(self, ready: Floats) -> Curves:
        """The orders' curves once the pooled material is settled, and is there at `ready`."""
        release = np.maximum(ready, self.shop.operations.release)
        return pruned_curves(self.shop, self.reserved.choices, release, self.reserved.held)[0]

    def worth_trying(self, draft: Draft) -> Ints:
        """The lots among which the joint search chooses."""
        kept = draft.taken.copy()
        for lots, needs in self.items:
            kept[lots] = promising(take(self.lots, lots), self.uses(needs, draft.start), draft.taken[lots])
        return np.flatnonzero(kept)

    def joint_search(self, draft: Draft, lots: Ints) -> JointSearch:
        return JointSearch(
            self.shop, self.own_curves, take(self.lots, lots), self.needs, draft.start, draft.taken[lots]
        )
