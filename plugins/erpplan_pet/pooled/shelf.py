"""A heap of lots by price per unit, kept in part of an array so that every item can have one."""

from erpplan.toolkit import Ints, kernel
from erpplan_pet.pooled.lots import Lots


@kernel
def shelve(lots: Lots, shelf: Ints, size: int, lot: int) -> int:
    """Returns the new size."""
    price, quantity, place = lots.price, lots.quantity, size
    while place > 0:
        parent = shelf[(place - 1) // 2]
        if price[parent] / quantity[parent] <= price[lot] / quantity[lot]:
            break
        shelf[place], place = parent, (place - 1) // 2
    shelf[place] = lot
    return size + 1


@kernel
def unshelve(lots: Lots, shelf: Ints, size: int) -> int:
    """Takes off the cheapest lot, which leaves one fewer."""
    price, quantity, cheapest, last, place = lots.price, lots.quantity, shelf[0], shelf[size - 1], 0
    while 2 * place + 2 < size:
        left, right = shelf[2 * place + 1], shelf[2 * place + 2]
        child = 2 * place + 1 + (price[right] / quantity[right] < price[left] / quantity[left])
        if price[last] / quantity[last] <= price[shelf[child]] / quantity[shelf[child]]:
            break
        shelf[place], place = shelf[child], child
    shelf[place] = last
    return cheapest
