"""Runs the annealing: builds its arrays, cools, keeps limits just dear enough, and reports."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from erpplan.problems.replenishment import Purchases
from erpplan.toolkit import Bools, Deliveries, Floats, Ints, ranges, solve_part, take, try_report
from erpplan_cg_rmp.relaxation import Relaxation
from erpplan_cg_rmp.setups.annealing import Record, anneal
from erpplan_cg_rmp.setups.arrays import Plant, Setups

MOST_SLOTS, MOST_LIMITS = 6_000, 120
FEWEST_STEPS_IN_A_NEED = 8
GUIDES = 60
HOT, COLD = 0.2, 0.02
"""Temperatures, in mean line costs, for up to `FEW_ITEMS`. More items have more near ties, and need less heat."""
FEW_ITEMS = 30
QUENCH_FROM, QUENCH = 0.9, 0.15
"""In the last stretch of a run the temperature falls by this further factor."""
MOVES_IN_A_STAGE = 10_000
FIRST_RUN_STAGES, USUAL_STAGES, GROWTH = 12, 60, 1.08
"""Runs end far apart, so many short ones beat a long one. They lengthen slowly, for long time limits."""
GUIDES_FROM_A_RUN = 3
CONFIRMATIONS = 6
OVERRUN_SHARE = 0.4
FIRST_FIRMNESS, FIRM_FROM = 0.15, 0.5
"""Limits start soft, and are firm from this point of a run. Against firm ones no bulky item changes its set-ups."""
ROUNDINGS = 10


def suits(deliveries: Deliveries) -> bool:
    problem, offers = deliveries.problem, deliveries.problem.market.offers
    if not {"limits", "line_cost"} <= problem.terms <= {"limits", "line_cost", "multiple", "safety_stock"}:
        return False
    needs = (np.diff(deliveries.floor, axis=1, prepend=0) > 0).sum(axis=1)[deliveries.item]
    is_fine = deliveries.floor[deliveries.item, -1] >= FEWEST_STEPS_IN_A_NEED * needs * offers.step[deliveries.offer]
    is_small = 0 < len(deliveries.offer) <= MOST_SLOTS and len(problem.market.limits.amount) <= MOST_LIMITS
    return is_small and bool(is_fine.all() and offers.line_cost[deliveries.offer].any() and deliveries.floor.any())


def anneal_setups(relaxation: Relaxation, seconds: float) -> None:
    """Runs on each worker, until time is up or runs keep ending at the best plan known."""
    context = relaxation.context
    search = _Search(relaxation, context.elapsed + seconds)
    workers = 1 if context.iterations else context.workers
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(search.work, range(workers)))


def compile_annealing() -> None:
    whole, real = np.zeros(1, np.int64), np.ones(1)
    plant = Plant(np.arange(2), real, 0 * real, real, real, np.arange(2), whole, real, real, 2 * real, real)
    anneal(plant, Setups(whole + 1, whole.copy()), np.ones((1, 1), bool), Record(real * 9, real * 0), 1.0, 1, 0)


class _Search:
    def __init__(self, relaxation: Relaxation, deadline: float) -> None:
        self.relaxation, self.context, self.deadline = relaxation, relaxation.context, deadline
        self.deliveries = deliveries = relaxation.deliveries
        self.slots = np.flatnonzero(deliveries.floor[deliveries.item, -1] > 0)
        self.plant = _plant(deliveries, self.slots)
        self.line_cost = float(self.plant.fixed.mean())
        self.hot = HOT * self.line_cost * min(1.0, math.sqrt(FEW_ITEMS / len(self.plant.total)))
        guide, rng = relaxation.guide(), np.random.default_rng(self.context.seed)
        assert guide and relaxation.best
        self.guides = np.array([deliveries.quantities(guide(rng))[self.slots] > 0 for _ in range(GUIDES)])
        use = np.bincount(self.plant.use_row, self.plant.per_unit, len(self.plant.room))
        lines = np.maximum(1, np.bincount(self.plant.use_row, minlength=len(use)))
        typical_line = self.plant.total.sum() / self.guides[0].sum() * use / lines + 1e-9
        self.duals = relaxation.best.duals.rows
        self.overrun_price = 2 * self.duals + self.line_cost / typical_line

    def work(self, worker: int) -> None:
        context, rng = self.context, np.random.default_rng([self.context.seed, worker])
        stages, confirmed, stages_a_second = float(FIRST_RUN_STAGES), 0, math.inf
        for _ in range(min(context.iterations, 3) if context.iterations else 10**9):
            started, left = context.elapsed, self.deadline - context.elapsed
            if left <= 0 or confirmed >= CONFIRMATIONS or context.should_stop():
                return
            is_last = not context.iterations and 1.5 * stages > left * stages_a_second
            record, cost = self._run(rng, stages, left if is_last else None), math.inf
            before = context.best_evaluation
            if record.cost[0] < np.inf:
                # Later runs borrow stretches from this plan, but start from the other half of the guides.
                self.guides[rng.integers(GUIDES // 2, size=GUIDES_FROM_A_RUN)] = record.quantity > 0
                cost = self._report(record.quantity)
            confirmed = confirmed + 1 if math.isclose(cost, before.objective, rel_tol=1e-7) else 0
            stages_a_second = stages / (context.elapsed - started + 1e-9)
            stages = max(min(3 * stages, USUAL_STAGES), GROWTH * stages)

    def _run(self, rng: np.random.Generator, stages: float, seconds: float | None) -> Record:
        """Cools over `stages`, or over `seconds` if given."""
        context, started = self.context, self.context.elapsed
        setups = _setups(self.plant, self.guides[rng.integers(GUIDES // 2, GUIDES)])
        record, dearness = Record(np.full(1, np.inf), np.zeros(len(self.slots))), 1.0
        for stage in range(10**9):
            done = stage / stages if seconds is None else (context.elapsed - started) / (0.95 * seconds)
            if done >= 1 or context.elapsed >= self.deadline or context.should_stop():
                break
            firmness = FIRST_FIRMNESS ** max(0.0, 1 - done / FIRM_FROM)
            plant = _softened(self.plant._replace(overrun_price=dearness * self.overrun_price), self.duals, firmness)
            cooling = (COLD / HOT) ** done * QUENCH ** max(0.0, (done - QUENCH_FROM) / (1 - QUENCH_FROM))
            temperature, seed = self.hot * cooling, int(rng.integers(2**31))
            # Under soft limits the costs are not the true ones, so nothing is a record.
            kept = record if firmness == 1 else record._replace(cost=np.full(1, -np.inf))
            overrun = anneal(plant, setups, self.guides, kept, temperature, MOVES_IN_A_STAGE, seed)
            if firmness == 1:
                dearness *= math.exp(0.5 * (overrun - OVERRUN_SHARE))
        return record

    def _report(self, quantity: Floats) -> float:
        """Returns the cost after rounding to whole steps."""
        deliveries, context, slots = self.deliveries, self.context, self.slots
        lines = Purchases(deliveries.offer[slots], deliveries.day[slots], self._in_whole_steps(quantity))
        plan = take(lines, lines.quantity > 0)
        evaluation = try_report(context, plan)
        if evaluation is None or not deliveries.serves_ideally(evaluation):
            items, kept = np.unique(deliveries.item[slots]), np.ones(len(plan.day), bool)
            solve_part(deliveries.problem, context, plan, items, (plan.offer, plan.day), seconds=2, kept=kept)
        self.relaxation.report_bound()
        return evaluation.objective if evaluation else math.inf

    def _in_whole_steps(self, quantity: Floats) -> Floats:
        """While rounding overruns a limit, the plan is fitted to a little less room there."""
        plant, deliveries = self.plant, self.deliveries
        step, room = deliveries.problem.market.offers.step[deliveries.offer[self.slots]], plant.room.copy()
        slot, item = _slot_of_uses(plant), np.repeat(np.arange(len(plant.total)), np.diff(plant.item_start))
        for _ in range(ROUNDINGS):
            # An item's running total is rounded, not each line, so that no need is left a step short.
            total = np.cumsum(quantity / step)
            total = np.round(total - np.append(0, total)[plant.item_start[item]])
            whole = step * np.where(np.diff(item, prepend=-1), total, np.diff(total, prepend=0))
            use = plant.per_unit * whole[slot] + plant.per_line * (whole[slot] > 0)
            excess = np.bincount(plant.use_row, use, len(room)) - plant.room
            if excess.max() <= 1e-7:
                break
            room -= np.where(excess > 1e-7, excess + 2 * (plant.per_unit * step[slot]).max(), 0)
            record = Record(np.full(1, np.inf), quantity.copy())
            tight = plant._replace(room=room, overrun_price=1000 * self.overrun_price)
            anneal(tight, _setups(plant, quantity > 0), self.guides, record, 0.0, MOVES_IN_A_STAGE, 0)
            quantity = record.quantity
        return whole


def _softened(plant: Plant, duals: Floats, firmness: float) -> Plant:
    """At firmness 0, any use of a limit costs its dual price, as in the relaxation. At 1 only an overrun costs."""
    price, slot = (1 - firmness) * duals[plant.use_row], _slot_of_uses(plant)
    return plant._replace(
        fixed=plant.fixed + np.bincount(slot, price * plant.per_line, len(plant.fixed)),
        unit_cost=plant.unit_cost + np.bincount(slot, price * plant.per_unit, len(plant.fixed)),
        overrun_price=firmness * plant.overrun_price,
    )


def _slot_of_uses(plant: Plant) -> Ints:
    return np.repeat(np.arange(len(plant.fixed)), np.diff(plant.use_start))


def _plant(deliveries: Deliveries, slots: Ints) -> Plant:
    problem, market = deliveries.problem, deliveries.problem.market
    offers, usage, limits = market.offers, market.usage, market.limits
    offer, day, item = deliveries.offer[slots], deliveries.day[slots], deliveries.item[slots]
    first = np.flatnonzero(np.diff(item, prepend=-1))
    floor = np.ceil(deliveries.floor[item] / offers.step[offer, None] - 1e-7) * offers.step[offer, None]
    owner, entry = ranges(market.usage_start[offer], np.diff(market.usage_start)[offer])
    holds = (limits.first_day <= day[owner, None]) & (day[owner, None] <= limits.last_day)
    use, row = np.nonzero(holds & (limits.resource == usage.resource[entry, None]))
    return Plant(
        item_start=np.append(first, len(slots)),
        total=floor[first, -1],
        needed_before=np.where(day > 0, floor[np.arange(len(day)), day - 1], 0.0),
        fixed=offers.line_cost[offer],
        unit_cost=offers.price[offer] + problem.carry()[item, day],
        use_start=np.searchsorted(owner[use], np.arange(len(slots) + 1)),
        use_row=row.copy(),
        per_unit=usage.per_unit[entry[use]],
        per_line=usage.per_line[entry[use]],
        room=limits.amount,
        overrun_price=limits.amount,
    )


def _setups(plant: Plant, is_set_up: Bools) -> Setups:
    slots = np.flatnonzero(is_set_up)
    count = np.diff(np.searchsorted(slots, plant.item_start))
    setups = Setups(count, np.zeros(len(is_set_up), np.int64))
    setups.slots[ranges(plant.item_start[:-1], count)[1]] = slots
    return setups
