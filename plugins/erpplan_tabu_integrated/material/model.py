"""What operations use and make, and what comes from outside."""

from typing import NamedTuple

import numpy as np

from erpplan.problems.scheduling import ANY_OPERATION, Arrivals, Shop
from erpplan.toolkit import Floats, Ints, sum_by
from erpplan_tabu_integrated.sequencing.graph import Arcs, Graph, Targets, graph_of

NO_USE = -1
RESIDUE = 5e-8
"""Less than this of a stock unit is not missed."""


class Uses(NamedTuple):
    start: Ints
    """By operation: its first use."""
    operation: Ints
    item: Ints
    quantity: Floats
    item_start: Ints
    by_item: Ints
    """An item's uses are `by_item[item_start[item]:item_start[item + 1]]`."""


class Outputs(NamedTuple):
    """Arranged like `Uses`."""

    start: Ints
    operation: Ints
    item: Ints
    quantity: Floats
    item_start: Ints
    by_item: Ints
    delay: Floats


class Receipts(NamedTuple):
    """The purchases, then stock and open orders."""

    item: Ints
    time: Floats
    quantity: Floats
    use: Ints
    """The one that it is reserved for, or NO_USE."""
    live: Ints
    """The receipts that have a quantity are its first `live_count[0]`."""
    live_count: Ints


class Works(NamedTuple):
    graph: Graph
    uses: Uses
    outputs: Outputs
    debt: Floats
    """By item: negative stock, which must be made good before any is used."""


def works_of(shop: Shop) -> Works:
    operations, items, supply = shop.operations, len(shop.item_names), shop.supply
    graph = graph_of(
        operations.machine, operations.duration, operations.release, Arcs(*shop.precedences), _targets(shop)
    )
    uses = Uses(*_rows(shop.consumes_start, *shop.consumes, items))
    outputs = Outputs(*_rows(shop.produces_start, *shop.produces[:3], items), np.array(shop.produces.delay))
    return Works(graph, uses, outputs, sum_by(supply.item, np.maximum(0, -supply.quantity), items))


def receipts_of(shop: Shop, bought: Arrivals) -> Receipts:
    item, time, quantity, operation = bought.plus(shop.supply)
    reserved = operation != ANY_OPERATION
    use = np.where(reserved, shop.consumes_row(np.maximum(operation, 0), item), NO_USE)
    quantity = np.where(reserved & (use < 0), 0.0, np.maximum(quantity, 0.0))
    live, count = np.lexsort((time, quantity == 0)), np.array([np.count_nonzero(quantity)])
    return Receipts(item.astype(np.int64), time.astype(np.float64), quantity, use, live, count)


def _rows(
    start: Ints, operation: Ints, item: Ints, quantity: Floats, items: int
) -> tuple[Ints, Ints, Ints, Floats, Ints, Ints]:
    by_item = np.argsort(item, kind="stable")
    item_start = np.searchsorted(item[by_item], np.arange(items + 1))
    return start, np.array(operation), np.array(item), np.array(quantity), item_start, by_item


def _targets(shop: Shop) -> Targets:
    """Lateness, and the holding of bought material by work that starts after it is due.

    Where only part of an item is bought, each use is charged that part.
    """
    operations, (user, item, quantity) = shop.operations, shop.consumes
    bought_part = shop.to_buy[item] / sum_by(item, quantity, len(shop.item_names))[item]
    holding = sum_by(user, shop.holding_cost[item] * quantity * np.minimum(bought_part, 1), shop.size)
    everyone = np.arange(shop.size)
    late = Targets(everyone, operations.due, operations.late_cost)
    return late.plus(Targets(everyone, shop.held_until + operations.duration, holding))
