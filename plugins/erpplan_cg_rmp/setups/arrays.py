"""What the annealing kernels read and write."""

from typing import NamedTuple

from erpplan.toolkit import Floats, Ints

AT_LOWER, AT_UPPER, BASIC = 0, 1, 2
GHOST = -1
"""In the basis, a variable that a change of set-ups has removed: it must be 0, and leaves at the next chance."""


class Plant(NamedTuple):
    item_start: Ints
    total: Floats
    """By item: all that it needs. The next three are by slot."""
    needed_before: Floats
    fixed: Floats
    unit_cost: Floats
    use_start: Ints
    use_row: Ints
    per_unit: Floats
    per_line: Floats
    room: Floats
    overrun_price: Floats
    """By limit, like `room`."""


class Setups(NamedTuple):
    lines: Ints
    """By item: how many set-ups it has."""
    slots: Ints
    """An item's set-ups, ascending, are the first `lines` from its `item_start`."""


class Basis(NamedTuple):
    """Variables are numbered: each slot's advance purchase for the next set-up, each limit's slack, its overrun."""

    inverse: Floats
    """Transposed: by limit, then by position in the basis."""
    basic: Ints
    status: Ints
    following: Ints
    """By slot: its item's next set-up."""
    upper: Floats
    duals: Floats
    left: Floats
    """By limit: its room less all that the variables outside the basis use."""


class Scratch(NamedTuple):
    values: Floats
    row: Floats
    column: Floats
    candidate: Ints
    ratio: Floats
    drop: Floats
