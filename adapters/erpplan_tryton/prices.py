"""Tryton's price lines, of which the last that matches wins, as quantity bands."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple


class Band(NamedTuple):
    min_qty: Decimal
    max_qty: Decimal | None
    unit_price: Decimal


def price_bands(lines: Sequence[tuple[Decimal, Decimal]], minimum: Decimal, multiple: Decimal) -> list[Band]:
    """`lines` are least quantities with their prices, in Tryton's order.

    A band ends only where a larger quantity costs more: elsewhere the next band undercuts it anyway.
    """
    starts = {max(1, math.ceil(max(least, minimum) / multiple)) * multiple for least, _ in lines}
    steps: list[tuple[Decimal, Decimal]] = []
    for start in sorted(starts):
        price = next(price for least, price in reversed(lines) if least <= start)
        if not steps or price != steps[-1][1]:
            steps.append((start, price))
    return [
        Band(start, next((end - multiple for end, later in steps[number:] if later > price), None), price)
        for number, (start, price) in enumerate(steps)
    ]


def common_multiple(first: Decimal, second: Decimal) -> Decimal:
    (first_top, first_bottom), (second_top, second_bottom) = first.as_integer_ratio(), second.as_integer_ratio()
    return Decimal(math.lcm(first_top, second_top)) / math.gcd(first_bottom, second_bottom)
