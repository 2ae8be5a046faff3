"""The work to schedule. Times are in the `time_unit` setting's unit from as_of 00:00; quantities are stock units.

With the term `shifts`, times are working time: they stand still while the machines rest.
"""

from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erpplan.core.arrays import Floats, Ints, Texts, sum_by
from erpplan.problems.scheduling.working_time import WorkingTime, clock_time

ANY_OPERATION = -1
"""In place of an operation's number: not reserved."""
SHOP_TERMS = frozenset({"several_machines", "precedences", "produces", "supply", "shifts"})
TOLERANCE = 5e-7
"""Less than this of a time unit or a stock unit is a float's residue."""
MICROSECONDS_PER_DAY = 86_400_000_000


class Operations(NamedTuple):
    """Sorted by name."""

    name: Texts
    machine: Ints
    duration: Floats
    release: Floats
    """The earliest start, at least 0."""
    due: Floats
    """Infinite if it has none; negative if it is overdue."""
    late_cost: Floats
    """0 if it has no due time."""
    job: Texts
    revenue: Floats
    """NaN if it has none."""


class Precedences(NamedTuple):
    """Free of cycles. One row for each pair, sorted by predecessor."""

    predecessor: Ints
    successor: Ints
    lag: Floats


class Consumes(NamedTuple):
    """One row for each pair, sorted by operation, then item. Quantities are positive."""

    operation: Ints
    item: Ints
    quantity: Floats


class Produces(NamedTuple):
    """Sorted by operation. Quantities are positive."""

    operation: Ints
    item: Ints
    quantity: Floats
    delay: Floats


class Arrivals(NamedTuple):
    """Material that comes from outside the shop."""

    item: Ints
    time: Floats
    quantity: Floats
    operation: Ints
    """The only operation that may use it, or ANY_OPERATION."""

    @classmethod
    def shared(cls, item: Ints, time: Floats, quantity: Floats) -> "Arrivals":
        """Material that any operation may use."""
        return cls(item, time, quantity, np.full(len(item), ANY_OPERATION))

    def plus(self, other: "Arrivals") -> "Arrivals":
        """These, then the others."""
        return Arrivals._make(map(np.concatenate, zip(self, other, strict=True)))


class Bids(NamedTuple):
    """Those that can still be taken, sorted by operation (the unreserved first), item, delivery and name."""

    name: Texts
    supplier: Ints
    item: Ints
    price: Floats
    """For the whole bid, in the company's currency."""
    delivery: Floats
    """At least 0, and before the horizon's end."""
    quantity: Floats
    operation: Ints
    """The one that it is reserved for, or ANY_OPERATION."""

    def arriving(self, won: Ints) -> Arrivals:
        """Host only."""
        return Arrivals(self.item[won], self.delivery[won], self.quantity[won], self.operation[won])


class Shifts(NamedTuple):
    """What ties a shop in working time to the clock."""

    time: WorkingTime
    on_the_clock: "Shop"
    """The shop as the tables give it, with its true lags, delays and holding costs."""


@dataclass(frozen=True, eq=False)
class Shop:
    """The operations, their machines and their material. Machines and items are numbered as in their names."""

    as_of: np.datetime64
    units_per_day: int
    horizon: float
    """When a surplus stops being held. Operations may run past it."""
    machine_names: Texts
    item_names: Texts
    holding_cost: Floats
    """By item, per stock unit and time unit."""
    operations: Operations
    precedences: Precedences
    consumes: Consumes
    produces: Produces
    supply: Arrivals
    """Stock (at time 0, perhaps negative) and what is on order, by item and time. None of it is reserved."""
    shifts: Shifts | None = None
    """Host only."""

    @property
    def on_the_clock(self) -> "Shop":
        """Host only. With times that run round the clock."""
        return self.shifts.on_the_clock if self.shifts else self

    @property
    def size(self) -> int:
        """The number of operations."""
        return len(self.operations.name)

    @cached_property
    def terms(self) -> frozenset[str]:
        """Host only."""
        used = {
            "several_machines": len(self.machine_names) > 1,
            "precedences": len(self.precedences.lag) > 0,
            "produces": np.isin(self.produces.item, self.consumes.item).any(),
            "supply": np.isin(self.supply.item, self.consumes.item).any(),
            "shifts": self.shifts is not None,
        }
        return frozenset(term for term, where in used.items() if where)

    @cached_property
    def successor_start(self) -> Ints:
        """An operation's rows of `precedences` are `successor_start[operation]` up to the next one's."""
        return np.searchsorted(self.precedences.predecessor, np.arange(self.size + 1))

    @cached_property
    def consumes_start(self) -> Ints:
        """Likewise, its rows of `consumes`."""
        return np.searchsorted(self.consumes.operation, np.arange(self.size + 1))

    @cached_property
    def produces_start(self) -> Ints:
        """Likewise, its rows of `produces`."""
        return np.searchsorted(self.produces.operation, np.arange(self.size + 1))

    @cached_property
    def topological_order(self) -> Ints:
        """The operations, each after its predecessors."""
        sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(self.size), ()))
        for before, after in zip(*(column.tolist() for column in self.precedences[:2]), strict=True):
            sorter.add(after, before)
        return np.array(list(sorter.static_order()), np.int64)

    @cached_property
    def held_until(self) -> Floats:
        """By operation: its bought material is held until this time, or until its start if that is later."""
        due = self.least_downstream(self.operations.due, np.zeros(len(self.precedences.lag)))
        return np.where(np.isfinite(due), due, 0.0)

    @cached_property
    def to_buy(self) -> Floats:
        """By item: what is consumed beyond all supply and output."""
        count, sources = len(self.item_names), (self.supply, self.produces)
        known = sum(sum_by(rows.item, rows.quantity, count) for rows in sources)
        return np.maximum(0, sum_by(self.consumes.item, self.consumes.quantity, count) - known)

    @cached_property
    def overstates_waits(self) -> bool:
        """Whether a lag or delay may pass in a pause, and so take less working time than is given for it."""
        used = np.isin(self.produces.item, self.consumes.item)
        return self.shifts is not None and bool(self.precedences.lag.any() or self.produces.delay[used].any())

    @cached_property
    def holding_error(self) -> float:
        """The least by which the true cost of holding what must be bought until its use exceeds that in working time.

        Both are reckoned back from the horizon. A bound that includes holding must add it; without shifts it is 0.
        """
        if self.shifts is None:
            return 0.0
        time, true = self.shifts
        return float(true.holding_cost @ self.to_buy * (time.least_drift() - time.drift(np.array(true.horizon))))

    def time_of_day(self, day: Floats | Ints) -> Floats:
        """The time at 00:00 of these days, from which their deliveries can be used."""
        return self.working_time(day * np.float64(self.units_per_day))

    def day_at(self, time: Floats) -> Floats:
        """The last days whose deliveries are there for work that starts at these times."""
        is_finite = np.isfinite(time)
        day = (self.clock_start(np.where(is_finite, time, 0.0)) + TOLERANCE) // self.units_per_day
        return np.where(is_finite, day, time)

    def left_shifted(self, start: Floats, bought: Arrivals) -> Floats:
        """Feasible starts, each as early as it can be with no other moved and with the lags and delays as they fall."""
        from erpplan.problems.scheduling.left_shift import left_shifted

        return left_shifted(self, start, bought)

    def working_time(self, time: Floats) -> Floats:
        """Host only. At these times on the clock."""
        return self.shifts.time.at(time) if self.shifts else time

    def clock_start(self, start: Floats) -> Floats:
        """Host only. When work starts on the clock: after a pause, and not before it."""
        return clock_time(self.shifts.time, start, TOLERANCE) if self.shifts else start

    def clock_end(self, start: Floats) -> Floats:
        """Host only. By operation: when it ends on the clock, which is before a pause unless it takes no time."""
        end = start + self.operations.duration
        if self.shifts is None:
            return end
        return np.maximum(clock_time(self.shifts.time, end, -TOLERANCE), self.clock_start(start))

    def successor_ready(self, start: Floats) -> Floats:
        """Host only. By row of `precedences`: when its lag is over."""
        before, _, lag = self.on_the_clock.precedences
        return self.working_time(self.clock_end(start)[before] + lag)

    def output_ready(self, start: Floats) -> Floats:
        """Host only. By row of `produces`: when its delay is over."""
        made = self.on_the_clock.produces
        return self.working_time(self.clock_end(start)[made.operation] + made.delay)

    def least_downstream(self, own: Floats, step: Floats) -> Floats:
        """Host only. By operation: the least of `own` and each successor's result less that precedence's `step`."""
        least, first = own.tolist(), self.successor_start.tolist()
        successor, steps = self.precedences.successor.tolist(), step.tolist()
        for operation in self.topological_order[::-1].tolist() if steps else ():
            for row in range(first[operation], first[operation + 1]):
                least[operation] = min(least[operation], least[successor[row]] - steps[row])
        return np.array(least, np.float64)

    def consumes_row(self, operation: Ints, item: Ints) -> Ints:
        """The row of `consumes` for each pair, or -1."""
        count = len(self.item_names)
        known = np.append(self.consumes.operation * count + self.consumes.item, self.size * count)
        wanted = operation * count + item
        row = np.searchsorted(known, wanted)
        return np.where(known[row] == wanted, row, -1)

    def delivered(self, item: Ints, day: Ints, quantity: Floats) -> Arrivals:
        """Host only. Unreserved material that comes at 00:00 of its day."""
        return Arrivals.shared(item, self.time_of_day(day), quantity)

    def tardiness(self, start: Floats) -> Floats:
        """Host only. By operation: the time by which it ends after its due time."""
        late = start + self.operations.duration - self.operations.due
        return np.where(late > 1e-9, late, 0.0)

    def holding(self, start: Floats, bought: Arrivals) -> float:
        """Host only. The cost of holding what is bought: what must be bought is matched to the latest uses first."""
        operation, item, quantity = self.consumes
        if not self.holding_cost.any():
            return 0.0
        until = np.maximum(start, self.held_until)[operation]
        order = np.lexsort((-until, item))
        item, quantity, until = item[order], quantity[order], until[order]
        before = np.cumsum(quantity) - quantity
        matched = np.clip(self.to_buy[item] - (before - before[np.searchsorted(item, item)]), 0, quantity)
        to_horizon = self.holding_cost[bought.item] * bought.quantity * (self.horizon - bought.time)
        return float(to_horizon.sum() - (self.holding_cost[item] * matched * (self.horizon - until)).sum())

    def moment_of(self, time: Floats) -> NDArray[np.datetime64]:
        """Host only. Timestamps for starts, to the microsecond."""
        ticks = np.rint(self.clock_start(np.asarray(time)) * (MICROSECONDS_PER_DAY // self.units_per_day))
        return self.as_of + ticks.astype(np.int64).astype("timedelta64[us]")
