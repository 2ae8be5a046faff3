"""The steps by which a need for one item becomes a need for another, and the loops that they must not form."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Bools, Floats, Ints, Texts, ranges, take
from erpplan.core.errors import Fault, InputError
from erpplan.problems.market.calendar import NEVER
from erpplan.tables.origin import PART_STRIDE

ABSENT = -1
MOST_CYCLES = 10
BILL, LANE, SUCCESSOR = range(3)
_CELLS = {BILL: ("bom", "component"), LANE: ("lanes", "from_site"), SUCCESSOR: ("items", "replaced_by")}
_STEPS = {BILL: "is made of", LANE: "comes from", SUCCESSOR: "is replaced by"}


class Edges(NamedTuple):
    """The unexpired rows of `bom`, the supply lanes and the successors."""

    parent: Ints
    item: Ints
    """ABSENT if its site lacks it, or bad rows have left it out."""
    name: Texts
    quantity: Floats
    """Per unit of the parent, scrap included."""
    first_day: Ints
    last_day: Ints
    is_skipped: Bools
    kind: Ints
    row: Ints

    @classmethod
    def one_for_one(cls, parent: Ints, item: Ints, name: Texts, is_skipped: Bools, kind: int, row: Ints) -> "Edges":
        ones = np.ones(len(parent), np.int64)
        return cls(parent, item, name, ones.astype(np.float64), 0 * ones, NEVER * ones, is_skipped, kind * ones, row)

    def fault(self, place: int, message: str, from_site: str) -> Fault:
        table, column = _CELLS[self.kind[place]]
        value = from_site if self.kind[place] == LANE else self.name[place]
        return Fault(message, table, int(self.row[place]) % PART_STRIDE, column, value)


def levels(edges: Edges, names: Texts, sites: Texts) -> Ints:
    """By item: the longest way to it from one that nothing draws on. `edges` are sorted by parent."""
    start = np.searchsorted(edges.parent, np.arange(len(names) + 1))
    parents_left = np.bincount(edges.item, minlength=len(names))
    level, ready, depth = np.zeros(len(names), np.int64), np.flatnonzero(parents_left == 0), 0
    while len(ready):
        level[ready] = depth
        used = edges.item[ranges(start[ready], start[ready + 1] - start[ready])[1]]
        np.subtract.at(parents_left, used, 1)
        ready, depth = np.unique(used[parents_left[used] == 0]), depth + 1
    if parents_left.any():
        edges = take(edges, parents_left[edges.parent] > 0)
        # A replaced item's lane points down, to order the levels. In a message it reads upward like any other.
        is_turned = (edges.kind == LANE) & (edges.quantity == 0)
        parent, item = np.where(is_turned, [edges.item, edges.parent], [edges.parent, edges.item])
        faults = _cycles(edges._replace(parent=parent, item=item), names, sites)
        raise InputError(faults or _cycles(edges, names, sites))
    return level


def _cycles(edges: Edges, names: Texts, sites: Texts) -> list[Fault]:
    """Each loop is laid to its last row in the tables, which is likely the newest."""
    order = np.lexsort((edges.row, edges.kind)).tolist()
    places = {(int(edges.parent[place]), int(edges.item[place])): place for place in order}
    cell = list(zip(edges.kind.tolist(), edges.row.tolist(), strict=True))
    faults: list[Fault] = []
    while len(faults) < MOST_CYCLES and (loop := _loop(list(places))):
        steps = [places[pair] for pair in loop]
        last = steps.index(max(steps, key=cell.__getitem__))
        steps, closing = steps[last + 1 :] + steps[: last + 1], steps[last]
        faults.append(
            edges.fault(closing, _loop_text(take(edges, np.array(steps)), names, sites), sites[loop[last][1]])
        )
        places = {pair: place for pair, place in places.items() if cell[place] != cell[closing]}
    return sorted(faults, key=lambda fault: fault.row or 0)


def _loop_text(steps: Edges, names: Texts, sites: Texts) -> str:
    items = np.append(steps.parent[0], steps.item)
    if (steps.kind == BILL).all():
        return f"closes a cycle, in which each item is made of the next: {' -> '.join(names[items])}"
    first, *rest = names[items] + " at " + sites[items] if (steps.kind == LANE).any() else names[items]
    said = (f"{_STEPS[kind]} {name}" for kind, name in zip(steps.kind.tolist(), rest, strict=True))
    return f"closes a loop: {first} {', which '.join(said)}"


def _loop(pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The pairs of parent and item on one loop, in its order; none if there is no loop."""
    sorter = TopologicalSorter[int]()
    for parent, item in pairs:
        sorter.add(item, parent)
    try:
        sorter.prepare()
    except CycleError as error:
        return list(pairwise(error.args[1]))
    return []
