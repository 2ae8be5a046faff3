"""Values an item's set-ups at the current duals, and swaps them into the LP."""

from erpplan.toolkit import Floats, Ints, inner_kernel
from erpplan_cg_rmp.setups.arrays import AT_LOWER, AT_UPPER, BASIC, GHOST, Basis, Plant, Setups
from erpplan_cg_rmp.setups.simplex import set_status


@inner_kernel
def value_at(plant: Plant, duals: Floats, item: int, slots: Ints, first: int, count: int) -> float:
    """The item's Lagrangian value with `count` set-ups from `slots[first]`. Its change bounds the LP's from below."""
    value, earlier_price = 0.0, 1e300
    for line in range(first, first + count):
        slot = slots[line]
        price = plant.unit_cost[slot]
        for entry in range(plant.use_start[slot], plant.use_start[slot + 1]):
            price += plant.per_unit[entry] * duals[plant.use_row[entry]]
            value += plant.per_line[entry] * duals[plant.use_row[entry]]
        reach = plant.needed_before[slots[line + 1]] if line + 1 < first + count else plant.total[item]
        value += plant.fixed[slot] + min(price, earlier_price) * (reach - plant.needed_before[slot])
        earlier_price = price
    return value


@inner_kernel
def replace_setups(plant: Plant, setups: Setups, basis: Basis, item: int, slots: Ints, count: int) -> None:
    """Leaves the basis dual feasible."""
    first = plant.item_start[item]
    _book(plant, basis, item, setups.slots, first, setups.lines[item], 1.0)
    match = 0
    for line in range(first, first + setups.lines[item]):
        slot = setups.slots[line]
        while match < count and slots[match] < slot:
            match += 1
        stays = match + 1 < count and slots[match] == slot and slots[match + 1] == basis.following[slot]
        if basis.status[slot] == BASIC and stays:
            continue
        for position in range(len(basis.basic) if basis.status[slot] == BASIC else 0):
            if basis.basic[position] == slot:
                basis.basic[position] = GHOST
        set_status(plant, basis, slot, AT_LOWER)
    _book(plant, basis, item, slots, 0, count, -1.0)
    setups.lines[item], earlier_price = count, 0.0
    for line in range(count):
        slot = setups.slots[first + line] = slots[line]
        price = plant.unit_cost[slot]
        for entry in range(plant.use_start[slot], plant.use_start[slot + 1]):
            price += plant.per_unit[entry] * basis.duals[plant.use_row[entry]]
        if line > 0:
            earlier = slots[line - 1]
            reach = plant.needed_before[slots[line + 1]] if line + 1 < count else plant.total[item]
            basis.following[earlier], basis.upper[earlier] = slot, reach - plant.needed_before[slot]
            if basis.status[earlier] != BASIC and earlier_price < price:
                set_status(plant, basis, earlier, AT_UPPER)
        earlier_price = price


@inner_kernel
def _book(plant: Plant, basis: Basis, item: int, slots: Ints, first: int, count: int, sign: float) -> None:
    """Give back, or take, what the lines use if each buys just its own need."""
    for line in range(first, first + count):
        slot = slots[line]
        reach = plant.needed_before[slots[line + 1]] if line + 1 < first + count else plant.total[item]
        for entry in range(plant.use_start[slot], plant.use_start[slot + 1]):
            use = plant.per_line[entry] + plant.per_unit[entry] * (reach - plant.needed_before[slot])
            basis.left[plant.use_row[entry]] += sign * use
