"""One machine's orders, with the best schedule and bound so far. Given their curves, machines are independent."""

import math
from functools import cached_property

import numpy as np

from erpplan.toolkit import Floats, Ints, ranges
from erpplan_pet.curves import NEVER, Curves, Records, least_cost, settle


class Machine:
    def __init__(self, curves: Curves, members: Ints, start: Floats) -> None:
        """`members` are its orders' numbers in `curves`; `start` is by those numbers, and need not be feasible."""
        self.members, self.size = members, len(members)
        self.curves = Curves(curves.orders[members], curves.steps)
        self.bound = least_cost(self.curves)
        self.cost, self.start, self.sequence = math.inf, start[members], np.arange(self.size)
        self.offer(self.start)

    def offer(self, start: Floats, sequence: Ints | None = None) -> bool:
        """Keep a schedule if it is the best."""
        if sequence is None:
            sequence = np.lexsort((self.curves.orders["duration"], np.round(start, 7)))
        start = start.copy()
        cost = settle(self.curves, sequence, start)
        if cost >= self.cost - self.noise:
            return False
        self.cost, self.start, self.sequence = cost, start, sequence.copy()
        return True

    def prove(self, bound: float) -> None:
        if self.has_whole_costs:
            bound = math.ceil(bound - self.noise - 1e-6)
        self.bound = min(self.cost, max(self.bound, bound))

    def is_solved(self, gap: float) -> bool:
        return self.cost - self.bound <= gap * abs(self.cost) + self.noise

    @property
    def noise(self) -> float:
        return 1e-9 + 1e-12 * abs(self.cost) if self.cost < math.inf else 0.0

    @cached_property
    def own_steps(self) -> Records:
        orders = self.curves.orders
        return self.curves.steps[ranges(orders["first_step"], orders["last_step"] - orders["first_step"] + 1)[1]]

    @cached_property
    def has_whole_costs(self) -> bool:
        """If so, the best schedule's cost is a whole number."""
        orders = self.curves.orders
        numbers = [
            self.own_steps["time"],
            self.own_steps["price"],
            *(orders[name] for name in orders.dtype.names or ()),
        ]
        return all(((column % 1 == 0) | (column >= NEVER)).all() for column in numbers)


def machines_of(curves: Curves, machine: Ints, start: Floats) -> list[Machine]:
    """The smallest first, so that the time which they leave goes to the large ones."""
    return [Machine(curves, members, start) for members in sorted(groups_by(machine), key=len)]


def groups_by(key: Ints) -> list[Ints]:
    """The positions of each distinct key, in the keys' order."""
    order = np.argsort(key, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(key[order])) + 1) if len(order) else []


def starts_of(machines: list[Machine]) -> Floats:
    start = np.zeros(sum(machine.size for machine in machines))
    for machine in machines:
        start[machine.members] = machine.start
    return start
