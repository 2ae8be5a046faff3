"""Lot sizing with minimums, maximums, multiples, breaks and several suppliers.

The state is the cell of the total delivered so far. Each place adds a layer in time linear in the grid's width.
"""

from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Floats, Ints
from erpplan.core.compilation import inner_kernel, kernel
from erpplan.toolkit.lot_sizing.arrays import OpenSlots


class GridMoves(NamedTuple):
    """The open slots, measured in cells.

    A line moves by `fewest` to `most` cells, in whole strides.
    """

    fixed: Floats
    per_cell: Floats
    fewest: Ints
    most: Ints
    stride: Ints


class Penalties(NamedTuple):
    """By day and kind: `rate` is paid for each unit by which the total is under `level`.

    Rows after the last day's count on that day too.
    """

    level: Floats
    rate: Floats


@kernel
def moves_on_grid(choices: OpenSlots, cell: float, top: int) -> GridMoves:
    """A line that is not whole cells moves by its size rounded either way, and is refunded the most it may overpay."""
    count = len(choices.day)
    sizes = np.empty((3, count), np.int64)
    moves = GridMoves(np.empty(count), np.empty(count), sizes[0], sizes[1], sizes[2])
    lowest_price = np.inf
    for choice in range(count):
        lowest_price = min(lowest_price, choices.unit_price[choice])
    for choice in range(count):
        stride = choices.step[choice] / cell
        is_whole = stride > 0.5 and abs(stride - np.rint(stride)) < 1e-9
        refund = 0.0 if is_whole else (choices.unit_price[choice] - lowest_price) * cell
        fewest = max(1.0, np.floor(choices.minimum[choice] / cell * (1 + 1e-12) + 1e-9))
        moves.per_cell[choice] = (choices.unit_price[choice] + choices.carry[choice]) * cell
        moves.fewest[choice] = int(min(fewest, top))
        moves.fixed[choice] = choices.fixed[choice] - refund + moves.per_cell[choice] * (fewest - min(fewest, top))
        moves.most[choice] = int(min(np.ceil(choices.maximum[choice] / cell - 1e-9), 3.0 * top))
        moves.stride[choice] = int(min(np.rint(stride), top)) if is_whole else 1
    return moves


@kernel
def grid_program(
    choices: OpenSlots, moves: GridMoves, floor: Ints, top: int, penalties: Penalties, bought: Floats
) -> float:
    """Fills `bought` with cells by choice, and returns their cost. `floor` and `penalties` count in cells."""
    count, days = len(choices.day), len(floor)
    layers = np.empty((count * (2 if len(penalties.level) else 1) + 2, top + 1))
    first_choice, last_choice, lowest = np.zeros((3, len(layers)), np.int64)
    run, queue = np.empty(top + 1), np.empty(top + 1, np.int64)
    layers[0] = np.inf
    layers[0, 0] = 0.0
    layer = choice = day = 0
    while True:
        until = choices.day[choice] if choice < count else days
        low = floor[until - 1] if until > 0 else 0
        if until > day and len(penalties.level):
            layer += 1
            end = until if choice < count else len(penalties.level)
            _penalise(layers[layer - 1], layers[layer], penalties.level[day:end], penalties.rate[day:end])
        day = until
        if choice == count:
            break
        layer += 1
        first_choice[layer], lowest[layer] = choice, low
        before, after = layers[layer - 1, low:], layers[layer, low:]
        for cell in range(len(before)):
            after[cell] = before[cell]
        while choice < count and choices.place[choice] == choices.place[first_choice[layer]]:
            stride, per_cell, fewest = moves.stride[choice], moves.per_cell[choice], moves.fewest[choice]
            if moves.most[choice] - fewest >= top - low + stride:
                _extend(before[:-1], run, stride, per_cell)
            else:
                _extend_within(before[:-1], run, queue, stride, per_cell, moves.most[choice] - fewest)
            _arrive(run[: top - low], after, fewest, moves.fixed[choice] + per_cell * fewest)
            choice += 1
        last_choice[layer] = choice
    cell = low
    for other in range(low, top + 1):
        if layers[layer, other] < layers[layer, cell]:
            cell = other
    cost = layers[layer, cell]
    for back in range(layer if cost < np.inf else 0, 0, -1):
        if first_choice[back] < last_choice[back] and layers[back, cell] < layers[back - 1, cell]:
            line, origin, size = _last_line(
                layers[back - 1], moves, first_choice[back], last_choice[back], lowest[back], cell
            )
            bought[line], cell = size, origin
    return cost


@inner_kernel
def _extend(before: Floats, run: Floats, stride: int, per_cell: float) -> None:
    """`run[cell]`: the cheapest way to get to the cell by buying whole strides beyond a line's minimum."""
    if stride == 1:
        best = np.inf
        for cell in range(len(before)):
            best = min(before[cell], best + per_cell)
            run[cell] = best
        return
    for cell in range(min(stride, len(before))):
        run[cell] = before[cell]
    later, source = run[stride:], before[stride:]
    for cell in range(len(source)):
        later[cell] = min(source[cell], run[cell] + per_cell * stride)


@inner_kernel
def _extend_within(before: Floats, run: Floats, queue: Ints, stride: int, per_cell: float, reach: int) -> None:
    """Like `_extend`, but by at most `reach` cells: a sliding minimum."""
    for residue in range(min(stride, len(before))):
        head = tail = 0
        for cell in range(residue, len(before), stride):
            while tail > head and before[queue[tail - 1]] + per_cell * (cell - queue[tail - 1]) >= before[cell]:
                tail -= 1
            queue[tail] = cell
            tail += 1
            if cell - queue[head] > reach:
                head += 1
            run[cell] = before[queue[head]] + per_cell * (cell - queue[head])


@inner_kernel
def _arrive(run: Floats, after: Floats, fewest: int, cost: float) -> None:
    """Add the line's minimum; whatever passes the top counts as the top."""
    landing = after[fewest:-1]
    for cell in range(len(landing)):
        landing[cell] = min(landing[cell], run[cell] + cost)
    passing = np.inf
    for value in run[len(landing) :]:
        passing = min(passing, value)
    after[-1] = min(after[-1], passing + cost)


@kernel
def _penalise(before: Floats, after: Floats, level: Floats, rate: Floats) -> None:
    slope, height = np.zeros(len(before)), np.zeros(len(before))
    for day in range(len(level)):
        for kind in range(level.shape[1]):
            if level[day, kind] > 0:
                highest_under = min(int(np.ceil(level[day, kind])) - 1, len(before) - 1)
                slope[highest_under] += rate[day, kind]
                height[highest_under] += rate[day, kind] * (level[day, kind] - highest_under)
    total_slope = penalty = 0.0
    for cell in range(len(before) - 1, -1, -1):
        penalty += total_slope + height[cell]
        total_slope += slope[cell]
        after[cell] = before[cell] + penalty


@inner_kernel
def _last_line(before: Floats, moves: GridMoves, first: int, last: int, low: int, cell: int) -> tuple[int, int, int]:
    """The choice, starting cell and size of the cheapest line that leads to `cell`."""
    is_top = cell == len(before) - 1
    lowest, best = np.inf, (first, low, 0)
    for choice in range(first, last):
        fewest, stride = moves.fewest[choice], moves.stride[choice]
        for origin in range(cell - 1 if is_top else cell - fewest, low - 1, -1 if is_top else -stride):
            size = fewest + (max(0, cell - origin - fewest) + stride - 1) // stride * stride
            if size > moves.most[choice]:
                break
            cost = before[origin] + moves.fixed[choice] + moves.per_cell[choice] * size
            if cost < lowest:
                lowest, best = cost, (choice, origin, size)
    return best
