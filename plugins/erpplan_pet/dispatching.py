"""The steps that the dispatching rules share. The orders from `place` on in the sequence are still waiting."""

import numpy as np

from erpplan.toolkit import Floats, Ints, inline_kernel
from erpplan_pet.curves import Records


@inline_kernel
def next_start(sequence: Ints, place: int, release: Floats, free: float) -> float:
    """When the machine is free and a waiting order is released."""
    soonest = np.inf
    for number in sequence[place:]:
        soonest = min(soonest, release[number])
    return max(free, soonest)


@inline_kernel
def dispatched(orders: Records, sequence: Ints, start: Floats, place: int, chosen: int, now: float) -> float:
    """Start the waiting order at `chosen`. Returns when it ends."""
    sequence[place], sequence[chosen] = sequence[chosen], sequence[place]
    start[sequence[place]] = now
    return now + orders[sequence[place]].duration
