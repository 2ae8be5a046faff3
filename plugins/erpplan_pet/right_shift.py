"""The right-shift improvement (section 8)."""

from erpplan.toolkit import Floats, Ints, kernel
from erpplan_pet.curves import Curves, cheapest_from


@kernel
def shift_right(curves: Curves, sequence: Ints, start: Floats, last_start: float) -> None:
    """From the last order back: delay each as far as is free, then on to its cheapest start before the next order."""
    orders, steps = curves
    following = last_start + orders[sequence[-1]].duration
    for place in range(len(sequence) - 1, -1, -1):
        number = sequence[place]
        order = orders[number]
        latest = following - order.duration
        free = max(start[number], min(order.late_from, order.held_from, latest))
        following = start[number] = cheapest_from(steps, order, free, latest)[0]
