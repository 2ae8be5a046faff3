"""Large-neighbourhood search: free a part of the plan, and let HiGHS solve that part exactly."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from erpplan.arrays import Bools, Ints, take
from erpplan.errors import InfeasiblePlanError
from erpplan.problems.base import Evaluation
from erpplan.problems.replenishment import Purchases, Replenishment
from erpplan.toolkit.deliveries import Deliveries
from erpplan.toolkit.exact.search import ExactSearch

if TYPE_CHECKING:
    from erpplan.solving.context import SolveContext

FIRST_SIZE = 120
"""Free slots in a first neighbourhood. It grows while HiGHS finishes in time, and shrinks when it does not."""
FIRST_SECONDS = 0.6
COMPANION_LINES = 500
QUICK: Mapping[str, object] = {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 1,
}
"""HiGHS's options for a small model that starts from a good plan."""


def try_report(context: SolveContext, plan: Purchases) -> Evaluation | None:
    """For plans that an LP's tolerance, or another thread's change, may have made infeasible."""
    with suppress(InfeasiblePlanError):
        return context.report(plan)
    return None


def solve_whole(problem: Replenishment, context: SolveContext, *, seconds: float = math.inf) -> bool:
    """The exact model on every slot, from the best plan so far. Returns whether it ran to its end."""
    deadline = context.elapsed + min(seconds, context.time_left)

    def search(*, more_days: bool) -> ExactSearch:
        start = context.best
        return ExactSearch(
            Deliveries.of(problem, more_days=more_days, including=start),
            start,
            lambda plan: try_report(context, plan),
            seconds=deadline - context.elapsed,
            gap=context.gap,
            seed=context.seed,
            should_stop=context.should_stop,
            on_bound=lambda value, like: context.report_bound(value, like=like),
            options={"mip_max_nodes": context.iterations} if context.iterations else {},
        )

    first = search(more_days=False)
    finished = first.above_floor()
    if finished is not None or context.should_stop():
        return bool(finished)
    # Limits or storage stand in the way, so other days may serve better.
    wider = search(more_days=True)
    return wider.run() if len(wider.deliveries.offer) > len(first.deliveries.offer) else wider.in_stages()


def solve_part(
    problem: Replenishment,
    context: SolveContext,
    base: Purchases,
    items: Ints,
    free: tuple[Ints, Ints],
    *,
    seconds: float = math.inf,
    kept: Bools | None = None,
    options: Mapping[str, object] = QUICK,
    seed: int = 0,
) -> bool:
    """Replan `items` (ascending) on their lines in `base` and the `free` offers and days; other items stay.

    The lines of `base` marked `kept` stay too, though their quantities may change. Returns whether HiGHS finished.
    """
    offers = problem.market.offers
    inside = np.isin(offers.item[base.offer], items)
    others = take(base, ~inside)
    part, numbers = _with_room_left(problem, items, others)
    own = take(base, inside)
    own = own._replace(offer=np.searchsorted(numbers, own.offer))
    deliveries = Deliveries.from_slots(
        part, np.append(np.searchsorted(numbers, free[0]), own.offer), np.append(free[1], own.day)
    )
    supplier, day = problem.market.orders_of(others)
    days = problem.days
    deliveries.order_cost[np.isin(deliveries.order_supplier * days + deliveries.order_day, supplier * days + day)] = 0
    forced = np.zeros(len(deliveries.offer), bool)
    if kept is not None:
        forced[deliveries.slots_of(take(own, kept[inside]))] = True

    def judge(plan: Purchases) -> Evaluation | None:
        lines, latest = plan._replace(offer=numbers[plan.offer]), context.best
        # Another thread may have improved other items meanwhile; if both changes fit together, keep both.
        meanwhile = take(latest, ~np.isin(offers.item[latest.offer], items))
        if plan is not own and not all(map(np.array_equal, meanwhile, others)):
            try_report(context, Purchases.joined([meanwhile, lines]))
        return try_report(context, Purchases.joined([others, lines]))

    limit = {"mip_max_nodes": 100} if context.iterations else {}
    return ExactSearch(
        deliveries,
        own,
        judge,
        seconds=math.inf if context.iterations else min(seconds, context.time_left),
        seed=seed,
        forced=forced,
        should_stop=context.should_stop,
        options={**options, **limit},
    ).run()


def _with_room_left(problem: Replenishment, items: Ints, others: Purchases) -> tuple[Replenishment, Ints]:
    """The problem of `items` once the `others` lines have taken their share of limits, storage and rebates."""
    market = problem.market
    part, numbers = problem.subset(items)
    limits = market.limits._replace(amount=np.maximum(0, market.limits.amount - market.limit_use(others)))
    tiers = part.market.rebates
    reached = market.rebate_volume(others)[tiers.supplier]
    tiers = tiers._replace(start=np.maximum(0, tiers.start - reached), end=tiers.end - reached)
    storage = problem.storage
    if "storage" in problem.terms:
        storage = storage - problem.storage_use(problem.stock(others)) + part.storage_use(part.items.projected)
    return Replenishment(
        replace(part.market, limits=limits, rebates=take(tiers, tiers.end > 0)), part.items, storage
    ), numbers


def search_neighbourhoods(
    problem: Replenishment, context: SolveContext, *, seconds: float = math.inf, workers: int = 1
) -> None:
    """Improve the best plan, one neighbourhood for each of `context.iterations`.

    A neighbourhood that has grown to the whole problem is solved with all the time left, and proves a bound.
    """
    search = _Search(problem, context, context.elapsed + seconds)
    workers = 1 if context.iterations else workers
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(search.work, range(workers)))


class _Search:
    def __init__(self, problem: Replenishment, context: SolveContext, deadline: float) -> None:
        self.problem, self.context, self.deadline = problem, context, deadline
        self.deliveries = Deliveries.of(problem)
        self.sizes = dict.fromkeys(("items", "days", "both"), float(FIRST_SIZE))
        self.seconds = FIRST_SECONDS
        self.whole = threading.Lock()
        self.is_solved = False

    def work(self, worker: int) -> None:
        context, rng = self.context, np.random.default_rng([self.context.seed, worker])
        for _ in range(context.iterations or 10**9):
            left = self.deadline - context.elapsed
            if left <= 0 or self.is_solved or context.should_stop():
                return
            shape = str(rng.choice(list(self.sizes)))
            if self.sizes[shape] >= len(self.deliveries.offer):
                if self.whole.acquire(blocking=False):
                    self.is_solved = solve_whole(self.problem, context, seconds=left) or bool(context.iterations)
                    continue
                self.sizes[shape] /= 2
            before, started = context.best_evaluation, time.monotonic()
            finished = self._try(shape, rng, min(left, self.seconds))
            is_quick = finished and (context.iterations or time.monotonic() - started < self.seconds / 2)
            self.sizes[shape] = max(10, self.sizes[shape] * (1.25 if is_quick else 1 if finished else 0.8))
            if not context.best_evaluation.better_than(before):
                self.seconds *= 1.02

    def _try(self, shape: str, rng: np.random.Generator, seconds: float) -> bool:
        problem, deliveries, base = self.problem, self.deliveries, self.context.best
        offers, count = problem.market.offers, len(problem.items.weight)
        is_ideal = deliveries.serves_ideally(self.context.best_evaluation)
        slots = np.bincount(deliveries.item, minlength=count)
        share = min(1.0, self.sizes[shape] / max(1, len(deliveries.offer)))
        of_days = {"items": 1.0, "days": max(share, 4 / problem.days, 0.15 * (count > 100)), "both": 0.4}[shape]
        of_days = min(1.0, max(share, of_days))
        width = max(1, round(of_days * problem.days))
        first = int(np.clip(rng.integers(1 - width // 2 - 1, problem.days - width // 2 + 1), 0, problem.days - width))
        ranked = self._ranked_items(base, rng, is_ideal)
        ranked = ranked[slots[ranked] > 0]
        chosen = ranked[: max(1 + (count > 1), np.searchsorted(np.cumsum(slots[ranked]) * of_days, self.sizes[shape]))]
        items = chosen
        if problem.terms & {"limits", "storage"}:
            lines = np.bincount(offers.item[base.offer], minlength=count)
            items = ranked[: max(len(chosen), np.searchsorted(np.cumsum(lines[ranked]), COMPANION_LINES))]
        offer, day = (deliveries.offer, deliveries.day)
        if not is_ideal:
            offer, day = problem.market.deliveries(np.isin(offers.item, chosen))

        def is_free(offer: Ints, day: Ints) -> Bools:
            return np.isin(offers.item[offer], chosen) & (day >= first) & (day < first + width)

        free = is_free(offer, day)
        return solve_part(
            problem,
            self.context,
            base,
            np.sort(items),
            (offer[free], day[free]),
            seconds=seconds,
            kept=~is_free(base.offer, base.day),
            seed=int(rng.integers(2**31)),
        )

    def _ranked_items(self, base: Purchases, rng: np.random.Generator, is_ideal: bool) -> Ints:
        """All items in random order, but first one that is short, and those that share a supplier's orders."""
        problem, offers = self.problem, self.problem.market.offers
        rank = rng.random(len(problem.items.weight))
        if "order_cost" in problem.terms:
            rank[offers.item[offers.supplier == rng.choice(offers.supplier)]] -= 1
        if not is_ideal:
            missing = (self.deliveries.floor + problem.items.projected - problem.stock(base)).max(axis=1) > 1e-6
            rank[rng.permutation(np.flatnonzero(missing))[:2]] -= 2
        return np.argsort(rank)
