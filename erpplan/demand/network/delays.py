"""Carries a shortage up the network: which lots and orders wait for it, and until when."""

from collections import deque
from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Ints
from erpplan.core.wording import quantity_text
from erpplan.demand.network.site_network import SiteNetwork
from erpplan.demand.network.structure import MAKE, SUBCONTRACT, TRANSFER

MOST_NAMED = 4
MOST_VISITED = 60
"""Of nodes. A screw may hold up thousands of lots, and the soonest say enough."""


class Delays(NamedTuple):
    lots: list[tuple[str, int]]
    """Each in words, with the day on which it can be there."""
    has_more: bool
    orders: dict[tuple[int, str], int]
    """That day for customers' orders, by item and reference."""


def delays(network: SiteNetwork, waiting: Ints, ready: int) -> Delays:
    """If the needs `waiting`, soonest first, are met on day `ready`. A lot takes as long as it was planned to."""
    whole, lots, orders, seen = network.whole, list[tuple[str, int]](), dict[tuple[int, str], int](), set[int]()
    nodes, items = whole.nodes, whole.structure.items
    queue = deque((need, ready) for need in waiting[:MOST_NAMED].tolist())
    while queue and len(seen) < MOST_VISITED:
        need, day = queue.popleft()
        if day <= nodes.day[need]:
            continue
        if need < len(whole.cause):
            key = int(nodes.item[need]), whole.reference[need]
            orders[key] = max(day, orders.get(key, 0))
            continue
        for lot in whole.purposes(need)[0][:MOST_VISITED].tolist():
            if lot not in seen:
                seen.add(lot)
                item, done = nodes.item[lot], int(day + nodes.day[lot] - whole.explosion.start[lot])
                if items.way[item] == TRANSFER:
                    done = int(whole.structure.working.arrival(day, items.lane_days[item]) + items.receipt_days[item])
                if items.way[item] in (MAKE, SUBCONTRACT, TRANSFER):
                    lots.append((_lot_text(network, item, nodes.quantity[lot]), done))
                # Onward first, so that the way to a customer's order is told whole.
                queue.extendleft((each, done) for each in whole.purposes(lot)[0][:MOST_NAMED][::-1].tolist())
    has_more = len(lots) > MOST_NAMED or bool(queue) or bool(np.any(waiting[MOST_NAMED:] >= len(whole.cause)))
    return Delays(lots[:MOST_NAMED], has_more, orders)


def _lot_text(network: SiteNetwork, item: int, quantity: float) -> str:
    structure, amount = network.whole.structure, quantity_text(quantity)
    if (way := structure.items.way[item]) == TRANSFER:
        return f"the transfer of {amount} {structure.items.name[item]} to {structure.sites[structure.items.site[item]]}"
    return f"the {'make' if way == MAKE else 'subcontracted'} order for {amount} {network.name_of(item)}"
