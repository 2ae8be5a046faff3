"""The arrays that the lot-sizing kernels read and write."""

from typing import NamedTuple

from erpplan.core.arrays import Floats, Ints
from erpplan.problems.market.risk import Curves


class Prices(NamedTuple):
    """What a plan pays beside its own line and holding costs. None may be negative, nor a net unit price."""

    place: Floats
    """By place, for using it; infinite closes it."""
    discount: Floats
    """By offer, off each unit's price."""
    resource: Floats
    """By resource and day of arrival, for each unit used."""
    storage: Floats
    """By day, for each unit of volume."""
    shortage: float
    """For each weighted unit-day; only where stock may fall short."""
    deficit: float
    """For each weighted unit-day of shortage or of below_safety; likewise."""


class SlotOffers(NamedTuple):
    """The slots and their offers, under the names that `Deliveries` and `Market` give them."""

    item_start: Ints
    place_start: Ints
    offer: Ints
    day: Ints
    arrival: Ints
    surcharge: Floats
    """By slot, on each unit."""
    price: Floats
    line_cost: Floats
    minimum: Floats
    maximum: Floats
    step: Floats
    usage_start: Ints
    usage_resource: Ints
    per_unit: Floats
    per_line: Floats


class Stocks(NamedTuple):
    """The items, under the names that `Items` gives them."""

    floor: Floats
    """In whole units; all 0 where stock may fall short."""
    projected: Floats
    demand: Floats
    safety: Floats
    holding_cost: Floats
    volume: Floats
    weight: Floats
    may_fall_short: bool
    ranked: Floats
    """`projected`, counting only the demand whose shortage ranks."""
    curves: Curves
    """Empty where no demand is uncertain."""


class OpenSlots(NamedTuple):
    """One item's open slots at the current prices, in day order."""

    slot: Ints
    place: Ints
    day: Ints
    fixed: Floats
    unit_price: Floats
    carry: Floats
    """Per unit: holding and storage from its day to the horizon's end. With it, cost no longer depends on stock."""
    minimum: Floats
    maximum: Floats
    step: Floats


class Schedules(NamedTuple):
    """One plan for each item."""

    quantity: Floats
    """By slot; the rest is by item."""
    value: Floats
    """At the prices; infinite if the open places cannot reach the floor."""
    bound: Floats
    """No plan for the item has a lower value."""
    cost: Floats
    """Without the prices: purchase, line and holding costs, and those of uncertain demand."""
    shortage: Floats
    deficit: Floats
    """Shortage plus below_safety, which unlike below_safety is convex in stock."""
