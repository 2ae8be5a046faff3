"""Splits a replenishment problem into parts that share no order cost, rebate, limit or storage."""

from dataclasses import dataclass, replace

import numpy as np

from erpplan import Evaluation, SolveContext
from erpplan.problems.replenishment import Purchases, Replenishment
from erpplan.toolkit import Ints, linked_groups, take

MOST_PARTS = 12
DOMINANT_SHARE = 0.9
"""A part with this share of the offers is as hard as the whole, which is then solved as one."""
FIRST_PASS_SHARE = 0.6


def independent_parts(problem: Replenishment) -> list[Ints]:
    """Each part's items. Items that stand alone form one part, and very many parts are bundled."""
    market, offers, count = problem.market, problem.market.offers, len(problem.items.weight)
    suppliers = len(market.suppliers.name)
    shares = (market.suppliers.order_cost[offers.supplier] > 0) | np.isin(offers.supplier, market.rebates.supplier)
    stored = np.flatnonzero((problem.items.volume > 0) & ("storage" in problem.terms))
    item = np.concatenate([offers.item[shares], offers.item[market.usage.offer], stored])
    link = np.concatenate([offers.supplier[shares], suppliers + market.usage.resource, -np.ones_like(stored)])
    group = np.where(np.isin(np.arange(count), item), linked_groups(count, item, link) + 1, 0)
    sizes = np.bincount(group[offers.item], minlength=group.max() + 1)
    if sizes.max() >= DOMINANT_SHARE * sizes.sum():
        return [np.arange(count)]
    bundle = np.empty(len(sizes), np.int64)
    bundle[np.argsort(-sizes, kind="stable")] = np.arange(len(sizes)) % MOST_PARTS
    return [np.flatnonzero(bundle[group] == number) for number in np.unique(bundle[group])]


@dataclass
class _Part:
    problem: Replenishment
    offers: Ints
    """The whole problem's number for each of its offers."""
    plan: Purchases
    evaluation: Evaluation
    bound: float | None = None
    found_by: str | None = None

    @property
    def open_gap(self) -> float:
        """In money."""
        return abs(self.evaluation.objective) * (1 if self.bound is None else self.evaluation.gap(self.bound))


def solve_parts(problem: Replenishment, groups: list[Ints], context: SolveContext) -> str | None:
    """First each part by its size; then what time is left goes where the gap is. Returns who solved the largest."""
    parts = sorted((_part(problem, items, context.best) for items in groups), key=lambda part: len(part.offers))
    _one_pass(parts, parts, [len(part.offers) + 1.0 for part in parts], FIRST_PASS_SHARE, context)
    unproven = sorted(
        (part for part in parts if not part.evaluation.proven_within(context.gap, part.bound)),
        key=lambda part: part.open_gap,
    )
    if not context.iterations:
        _one_pass(parts, unproven, [part.open_gap + 1e-9 for part in unproven], 1.0, context)
    return parts[-1].found_by


def _one_pass(
    parts: list[_Part], chosen: list[_Part], weights: list[float], share: float, context: SolveContext
) -> None:
    deadline = context.elapsed + share * context.time_left
    for number, part in enumerate(chosen):
        if context.should_stop():
            return
        context.progress(f"part {number + 1} of {len(chosen)}")
        seconds = (deadline - context.elapsed) * weights[number] / sum(weights[number:])
        options = {"split": False, "guests": False}
        outcome = context.run("auto", problem=part.problem, start=part.plan, seconds=seconds, options=options)
        bounds = [outcome.bound, part.bound if outcome.evaluation.serves_like(part.evaluation) else None]
        if outcome.evaluation.better_than(part.evaluation):
            part.found_by = outcome.found_by
        part.plan, part.evaluation = outcome.decisions, outcome.evaluation
        part.bound = max((bound for bound in bounds if bound is not None), default=None)
        plan = Purchases.joined([each.plan._replace(offer=each.offers[each.plan.offer]) for each in parts])
        whole = context.report(plan, found_by=parts[-1].found_by or part.found_by)
        if all(each.bound is not None for each in parts):
            context.report_bound(sum(each.bound or 0.0 for each in parts), like=whole, found_by=outcome.bound_by)


def _part(problem: Replenishment, items: Ints, start: Purchases) -> _Part:
    part, offers = problem.subset(items)
    limits = take(part.market.limits, np.isin(part.market.limits.resource, part.market.usage.resource))
    storage = part.storage if part.items.volume.any() else np.full(part.days, np.inf)
    part = Replenishment(replace(part.market, limits=limits), part.items, storage)
    own = take(start, np.isin(start.offer, offers))
    plan = own._replace(offer=np.searchsorted(offers, own.offer))
    return _Part(part, offers, plan, part.evaluate(plan))
