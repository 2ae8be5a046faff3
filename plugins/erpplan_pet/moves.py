"""Annealing moves on a timed sequence. Each prices only the orders whose start it changes."""

import numpy as np

from erpplan.toolkit import Floats, Ints, kernel
from erpplan_pet.curves import RESIDUE, Curves, Record, Records, delay_cost, step_at

LONGEST_BLOCK = 4
MOST_PUSHED = 12
USUAL_EFFORT = 10
"""A move that shifts more orders than this is tried that much less often."""
_SLOT = np.dtype([("number", "i8"), ("start", "f8"), ("end", "f8"), ("cost", "f8"), ("step", "i8")])


@kernel
def anneal(curves: Curves, sequence: Ints, start: Floats, temperature: float, moves: int, seed: int) -> None:
    """Changes `sequence` and `start`, which must be feasible."""
    np.random.seed(seed)
    orders, steps = curves
    size, gaps = len(sequence), 0
    slots, spare = np.empty(size, _SLOT), np.empty(size, _SLOT)
    for place in range(size):
        slot = slots[place]
        slot.number, slot.step = sequence[place], orders[sequence[place]].first_step
        _place(orders, steps, slot, start[slot.number])
        gaps += place > 0 and slot.start > slots[place - 1].end + RESIDUE
    relocating, spread = min(0.5, 0.03 + 2 * gaps / size), np.log(size)
    for _ in range(moves):
        allowed = temperature * np.random.exponential()
        distance = int(np.exp(np.random.random() * spread))
        place = int(np.random.random() * (size - distance))
        kind = np.random.random()
        if kind < relocating:
            mover, other = (place, place + distance) if 2 * kind < relocating else (place + distance, place)
            _try_relocation(orders, steps, slots, spare, mover, _target(orders, steps, slots, mover, other), allowed)
        else:
            left_end, right, right_end = _blocks(slots, place, place + distance, (1 - kind) / (1 - relocating))
            _try_exchange(orders, steps, slots, spare, (place, left_end, right, right_end), allowed)
    for place in range(size):
        sequence[place], start[slots[place].number] = slots[place].number, slots[place].start


@kernel
def _place(orders: Records, steps: Records, slot: Record, start: float) -> None:
    order = orders[slot.number]
    slot.start, slot.end, slot.step = start, start + order.duration, step_at(steps, order, start, slot.step)
    slot.cost = steps[slot.step].price + delay_cost(order, start)


@kernel
def _change(orders: Records, steps: Records, slot: Record, start: float) -> float:
    order = orders[slot.number]
    step = steps[step_at(steps, order, start, slot.step)]
    return step.price + delay_cost(order, start) - slot.cost if step.time <= start + RESIDUE else np.inf


@kernel
def _shift_change(orders: Records, steps: Records, slots: Records, first: int, end: int, shift: float) -> float:
    change = 0.0
    for place in range(first, end):
        change += _change(orders, steps, slots[place], slots[place].start + shift)
    return change


@kernel
def _span(slots: Records, first: int, end: int) -> float:
    return slots[end - 1].end - slots[first].start if end > first else 0.0


@kernel
def _blocks(slots: Records, left: int, right: int, kind: float) -> tuple[int, int, int]:
    """The ends of two blocks to exchange. One may be empty; two that last equally long leave the rest in place."""
    if kind < 0.15:
        return min(right, left + 1 + (kind < 0.03)), right + 1, right + 1
    if kind < 0.3:
        return left, max(left + 1, right - (kind < 0.18)), right + 1
    left_end, right_end = left + 1, right + 1
    while kind > 0.45 and max(left_end - left, right_end - right) < LONGEST_BLOCK:
        longer_by = _span(slots, right, right_end) - _span(slots, left, left_end)
        if longer_by > RESIDUE and left_end < right:
            left_end += 1
        elif longer_by < -RESIDUE and right_end < len(slots):
            right_end += 1
        else:
            break
        if kind < 0.55:
            break
    return left_end, right, right_end


@kernel
def _try_exchange(
    orders: Records, steps: Records, slots: Records, spare: Records, cuts: tuple[int, int, int, int], allowed: float
) -> None:
    left, left_end, right, right_end = cuts
    between = _span(slots, right, right_end) - _span(slots, left, left_end)
    shifts = abs(between) > RESIDUE
    if shifts and right - left_end > USUAL_EFFORT and np.random.random() * (right - left_end) > USUAL_EFFORT:
        return
    later = slots[right_end - 1].end - slots[max(left, left_end - 1)].end
    sooner = slots[left].start - slots[min(right, right_end - 1)].start
    change = _shift_change(orders, steps, slots, right, right_end, sooner)
    change += _shift_change(orders, steps, slots, left, left_end, later)
    if shifts and change < np.inf:
        change += _shift_change(orders, steps, slots, left_end, right, between)
    if change > allowed:
        return
    stays = not shifts and left_end - left == right_end - right
    size = 0
    for first, end, shift in ((right, right_end, sooner), (left_end, right, between), (left, left_end, later)):
        for place in range(first, first if stays and first == left_end and end == right else end):
            spare[size] = slots[place]
            if shift != 0:
                _place(orders, steps, spare[size], slots[place].start + shift)
            size += 1
    for moved in range(size):
        slots[left + moved + (right - left_end if stays and 2 * moved >= size else 0)] = spare[moved]


@kernel
def _target(orders: Records, steps: Records, slots: Records, mover: int, other: int) -> float:
    """A start worth trying: just on time, as a combination arrives, or next to another order."""
    order, kind = orders[slots[mover].number], np.random.random()
    if kind < 0.15 and order.late_cost > 0:
        return order.late_from
    if kind < 0.55:
        return steps[order.first_step + int(np.random.random() * (order.last_step - order.first_step + 1))].time
    return slots[other].end if kind < 0.8 else slots[other].start - order.duration


@kernel
def _try_relocation(
    orders: Records, steps: Records, slots: Records, spare: Records, mover: int, start: float, allowed: float
) -> None:
    """Start one order at another time, pushing its new neighbours aside as far as they must go."""
    duration = slots[mover].end - slots[mover].start
    change = _change(orders, steps, slots[mover], start)
    place, end = 0, len(slots)
    while place < end:
        middle = (place + end) // 2
        is_before = slots[middle].start + slots[middle].end < 2 * start + duration
        place, end = (middle + 1, end) if is_before else (place, middle)
    for is_real in (False, True):
        for direction in (-1, 1):
            edge, other = (start, place - 1) if direction < 0 else (start + duration, place)
            while 0 <= other < len(slots) and change < np.inf:
                if other != mover:
                    slot = slots[other]
                    length = slot.end - slot.start
                    if (slot.end - edge if direction < 0 else edge - slot.start) <= RESIDUE:
                        break
                    pushed = edge - length if direction < 0 else edge
                    if is_real:
                        _place(orders, steps, slot, pushed)
                    else:
                        change += _change(orders, steps, slot, pushed) if abs(other - place) < MOST_PUSHED else np.inf
                    edge += direction * length
                other += direction
        if change > allowed:
            return
    spare[0] = slots[mover]
    _place(orders, steps, spare[0], start)
    goal, direction = (place - 1, 1) if place > mover else (place, -1)
    for other in range(mover, goal, direction):
        slots[other] = slots[other + direction]
    slots[goal] = spare[0]


@kernel
def swap_changes(curves: Curves, sequence: Ints, start: Floats) -> Floats:
    """What exchanging each order with the next would cost."""
    orders, steps = curves
    changes = np.zeros(len(sequence))
    for place in range(len(sequence) - 1):
        one, other = orders[sequence[place]], orders[sequence[place + 1]]
        first, second = start[sequence[place]], start[sequence[place + 1]]
        for order, old, new in ((one, first, second + other.duration - one.duration), (other, second, first)):
            changes[place] += steps[step_at(steps, order, new, order.first_step)].price + delay_cost(order, new)
            changes[place] -= steps[step_at(steps, order, old, order.first_step)].price + delay_cost(order, old)
    return changes
