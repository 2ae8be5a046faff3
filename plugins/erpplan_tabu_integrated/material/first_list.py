"""The activity list of a feasible schedule (theorem 3.1)."""

import numpy as np

from erpplan.problems.scheduling import Arrivals, Shop
from erpplan.toolkit import Floats, Ints, sum_by
from erpplan_tabu_integrated.material.model import NO_USE, RESIDUE, Works, receipts_of
from erpplan_tabu_integrated.sequencing.graph import by_priority


def list_of(shop: Shop, works: Works, start: Floats, bought: Arrivals) -> Ints:
    """By start. At one moment, work of no duration goes first, each after what feeds it."""
    instant = works.graph.duration == 0
    _, moment = np.unique(np.round(start, 6), return_inverse=True)
    order = by_priority(works.graph, shop.topological_order, 2.0 * moment + ~instant)
    return _fed_first(shop, works, order, bought) if instant[works.outputs.operation].any() else order


def _fed_first(shop: Shop, works: Works, order: Ints, bought: Arrivals) -> Ints:
    """Puts off each operation until its predecessors are listed and its material exists."""
    graph, uses, outputs, receipts = works.graph, works.uses, works.outputs, receipts_of(shop, bought)
    shared = receipts.use == NO_USE
    level = sum_by(receipts.item[shared], receipts.quantity[shared], len(works.debt)) - works.debt
    need = np.maximum(0, uses.quantity - sum_by(receipts.use[~shared], receipts.quantity[~shared], len(uses.item)))
    is_listed, listed, waiting = np.arange(len(order) + 1) == len(order), [], order.tolist()

    def rows(start: Ints, operation: int) -> slice:
        return slice(start[operation], start[operation + 1])

    def is_ready(operation: int) -> bool:
        own, before = rows(uses.start, operation), graph.arc_before[rows(graph.arc_start.astype(int), operation)]
        return bool(is_listed[before].all() and (np.maximum(level[uses.item[own]], 0) >= need[own] - RESIDUE).all())

    while (operation := next(filter(is_ready, waiting), None)) is not None:
        own, made = rows(uses.start, operation), rows(outputs.start, operation)
        level[uses.item[own]] -= need[own]
        np.add.at(level, outputs.item[made], outputs.quantity[made])
        is_listed[operation] = True
        listed.append(operation)
        waiting.remove(operation)
    return np.array(listed + waiting, np.int64)
