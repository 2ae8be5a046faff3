"""A bounded dual simplex with bound flipping, on an explicit inverse. Its value only rises, so it can give up early."""

import numpy as np

from erpplan.toolkit import Floats, inner_kernel
from erpplan_cg_rmp.setups.arrays import AT_LOWER, AT_UPPER, BASIC, GHOST, Basis, Plant, Scratch, Setups

TOLERANCE = 1e-7


@inner_kernel
def reoptimise(plant: Plant, setups: Setups, basis: Basis, scratch: Scratch, allowance: float) -> float:
    """By how much the LP's value rises; infinite if by more than `allowance`, which leaves the basis half done."""
    rise, limits = 0.0, len(basis.basic)
    for _ in range(50 * limits + 200):
        position, excess = _most_infeasible(basis, scratch.values)
        if position < 0:
            return rise
        sign = 1.0 if excess < 0 else -1.0
        for limit in range(limits):
            scratch.row[limit] = sign * basis.inverse[limit, position]
        count, slope, step, entering = _candidates(plant, setups, basis, scratch), abs(excess), 0.0, -1
        while entering < 0:
            if count == 0:
                return np.inf
            nearest = np.argmin(scratch.ratio[:count])
            rise += slope * (scratch.ratio[nearest] - step)
            if rise > allowance:
                return np.inf
            step, variable = scratch.ratio[nearest], scratch.candidate[nearest]
            slope -= scratch.drop[nearest]
            if slope <= TOLERANCE:
                entering = variable
            else:
                set_status(plant, basis, variable, AT_UPPER - basis.status[variable])
                count -= 1
                scratch.candidate[nearest], scratch.ratio[nearest] = scratch.candidate[count], scratch.ratio[count]
                scratch.drop[nearest] = scratch.drop[count]
        for limit in range(limits):
            basis.duals[limit] += step * scratch.row[limit]
        if basis.basic[position] != GHOST:
            set_status(plant, basis, basis.basic[position], AT_LOWER if excess < 0 else AT_UPPER)
        _pivot(plant, basis, scratch.column, position, entering)
    return np.inf


@inner_kernel
def set_status(plant: Plant, basis: Basis, variable: int, status: int) -> None:
    change = int(status == AT_UPPER) - int(basis.status[variable] == AT_UPPER)
    basis.status[variable] = status
    if change:
        amount, following = change * basis.upper[variable], basis.following[variable]
        for entry in range(plant.use_start[variable], plant.use_start[variable + 1]):
            basis.left[plant.use_row[entry]] -= amount * plant.per_unit[entry]
        for entry in range(plant.use_start[following], plant.use_start[following + 1]):
            basis.left[plant.use_row[entry]] += amount * plant.per_unit[entry]


@inner_kernel
def _most_infeasible(basis: Basis, values: Floats) -> tuple[int, float]:
    """Also leaves the basic variables' values in `values`."""
    limits = len(values)
    for position in range(limits):
        values[position] = 0.0
    for limit in range(limits):
        left = basis.left[limit]
        for position in range(limits):
            values[position] += left * basis.inverse[limit, position]
    worst, worst_excess = -1, 0.0
    for position in range(limits):
        upper = 0.0 if basis.basic[position] == GHOST else basis.upper[basis.basic[position]]
        excess = values[position] if values[position] < 0 else max(0.0, values[position] - upper)
        if abs(excess) > max(10 * TOLERANCE, abs(worst_excess)):
            worst, worst_excess = position, excess
    return worst, worst_excess


@inner_kernel
def _candidates(plant: Plant, setups: Setups, basis: Basis, scratch: Scratch) -> int:
    """The variables that could enter, each with the dual step at which it would, and what passing it costs."""
    count, slots, limits = 0, len(plant.fixed), len(basis.basic)
    for item in range(len(setups.lines)):
        earlier, earlier_pull, earlier_price = -1, 0.0, 0.0
        for line in range(plant.item_start[item], plant.item_start[item] + setups.lines[item]):
            slot = setups.slots[line]
            pull, price = 0.0, plant.unit_cost[slot]
            for entry in range(plant.use_start[slot], plant.use_start[slot + 1]):
                pull += plant.per_unit[entry] * scratch.row[plant.use_row[entry]]
                price += plant.per_unit[entry] * basis.duals[plant.use_row[entry]]
            if earlier >= 0 and basis.status[earlier] != BASIC:
                side = 1.0 if basis.status[earlier] == AT_LOWER else -1.0
                rate = side * (pull - earlier_pull)
                if rate > TOLERANCE:
                    scratch.candidate[count], scratch.drop[count] = earlier, rate * basis.upper[earlier]
                    scratch.ratio[count] = max(0.0, side * (earlier_price - price)) / rate
                    count += 1
            earlier, earlier_pull, earlier_price = slot, pull, price
    for limit in range(limits):
        rate = scratch.row[limit]
        variable = slots + limit + (limits if rate > 0 else 0)
        if abs(rate) > TOLERANCE and basis.status[variable] != BASIC:
            distance = plant.overrun_price[limit] - basis.duals[limit] if rate > 0 else basis.duals[limit]
            scratch.candidate[count], scratch.drop[count] = variable, np.inf
            scratch.ratio[count] = max(0.0, distance) / abs(rate)
            count += 1
    return count


@inner_kernel
def _pivot(plant: Plant, basis: Basis, column: Floats, position: int, entering: int) -> None:
    slots, limits = len(plant.fixed), len(column)
    if entering >= slots:
        limit, sign = (entering - slots) % limits, 1.0 if entering < slots + limits else -1.0
        for other in range(limits):
            column[other] = sign * basis.inverse[limit, other]
    else:
        column[:] = 0.0
        for slot, sign in ((entering, 1.0), (basis.following[entering], -1.0)):
            for entry in range(plant.use_start[slot], plant.use_start[slot + 1]):
                limit, use = plant.use_row[entry], sign * plant.per_unit[entry]
                for other in range(limits):
                    column[other] += use * basis.inverse[limit, other]
    for limit in range(limits):
        scaled = basis.inverse[limit, position] / column[position]
        if scaled != 0:
            for other in range(limits):
                basis.inverse[limit, other] -= scaled * column[other]
            basis.inverse[limit, position] = scaled
    set_status(plant, basis, entering, BASIC)
    basis.basic[position] = entering
