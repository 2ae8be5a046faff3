"""With each use tied to its lots, material is only more precedences and release times: chapter 2's problem."""

from typing import NamedTuple

import numpy as np

from erpplan.problems.scheduling import Arrivals, Shop
from erpplan.toolkit import Floats, Ints, sum_by
from erpplan_tabu_integrated.material.listing import build_schedule, schedule_for
from erpplan_tabu_integrated.material.model import Works, receipts_of
from erpplan_tabu_integrated.sequencing.graph import Arcs, Graph, arcs_of, graph_of


class Pegging(NamedTuple):
    order: Ints
    start: Floats
    graph: Graph
    """Waits for output, stock and open orders, but not for purchases."""
    bought: Floats
    """By use: how much of it is bought."""
    delivered: Floats
    """By operation: when the last of its purchases is there."""

    def waiting_for(self, times: Floats) -> Graph:
        return self.graph._replace(release=np.maximum(self.graph.release, times))


def peg(shop: Shop, works: Works, order: Ints, bought: Arrivals) -> Pegging | None:
    """None if the list runs out of material."""
    graph, uses, outputs, receipts = works.graph, works.uses, works.outputs, receipts_of(shop, bought)
    schedule = schedule_for(works, receipts)
    if not build_schedule(works, receipts, order, schedule):
        return None
    pegs, filled = schedule.pegs, slice(schedule.pegs.filled[0])
    use, source, quantity = pegs.use[filled], pegs.source[filled], pegs.quantity[filled]
    made, is_bought = source >= 0, (source < 0) & (~source < len(bought.item))
    user, owned = uses.operation[use], ~made & ~is_bought
    release, delivered = graph.release.copy(), np.zeros(len(order))
    np.maximum.at(release, user[owned], receipts.time[~source[owned]])
    np.maximum.at(delivered, user[is_bought], receipts.time[~source[is_bought]])
    np.maximum.at(delivered, uses.operation, schedule.shelves.reserved_at)
    arcs = arcs_of(graph).plus(Arcs(outputs.operation[source[made]], user[made], outputs.delay[source[made]]))
    reserved = uses.quantity - np.maximum(schedule.shelves.need, 0)
    return Pegging(
        order,
        np.maximum(0, schedule.finish[:-1] - graph.duration),
        graph_of(graph.machine, graph.duration, release, arcs, graph.targets),
        reserved + sum_by(use[is_bought], quantity[is_bought], len(reserved)),
        delivered,
    )
