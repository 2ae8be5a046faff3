"""The netted network of all its sites: what each node is, and what it is for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from erpplan.core.arrays import Floats, Ints, Texts, joined, take
from erpplan.demand.network.dated import Dated
from erpplan.demand.network.explosion import Explosion
from erpplan.demand.network.pegging import DemandPegging
from erpplan.demand.network.structure import Structure


@dataclass(frozen=True, eq=False)
class Network:
    """The first nodes are the sites' rows of demand, then each item's negative stock, safety stock and excess."""

    structure: Structure
    explosion: Explosion
    given: Dated
    cause: Ints
    """By given need, as is the next."""
    reference: Texts
    most_late: Floats
    """By item. Stock that is planned for a forecast or a safety stock can serve firm demand, which is then not late."""

    @property
    def row_count(self) -> int:
        """Of demand."""
        return len(self.cause) - 3 * len(self.structure.level)

    @cached_property
    def pegging(self) -> DemandPegging:
        return DemandPegging(self.explosion, self.given, self.cause, self.reference)

    @cached_property
    def nodes(self) -> Dated:
        """All, by number."""
        explosion = self.explosion
        every = joined([self.given, explosion.lots, explosion.dependent, explosion.moves.arriving])
        return take(every, np.argsort(every.node))

    def purposes(self, node: int) -> tuple[Ints, Floats]:
        """The nodes that this one is directly for, each with its quantity."""
        start, purpose, quantity = self._purposes
        return purpose[start[node] : start[node + 1]], quantity[start[node] : start[node + 1]]

    @cached_property
    def _purposes(self) -> tuple[Ints, Ints, Floats]:
        parts = [(step.first + step.part, step.purpose, step.quantity) for step in self.explosion.steps]
        node, purpose, quantity = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(node, kind="stable")
        return np.searchsorted(node[order], np.arange(self.explosion.node_count + 1)), purpose[order], quantity[order]
