"""Lots that are not lot for lot: those of `make_min` and `make_multiple`, and a subcontractor's."""

from collections.abc import Sequence

import numpy as np

from erpplan.core.arrays import Floats, Ints, joined, sum_by, take
from erpplan.core.decimals import rounded_like
from erpplan.demand.network.dated import Dated
from erpplan.demand.network.structure import MAKE, SUBCONTRACT, Structure
from erpplan.demand.network.subcontracting import Subcontractor
from erpplan.problems.market.calendar import NEVER
from erpplan.problems.market.catalogue import SiteCatalogue, floats
from erpplan.problems.market.model import TOLERANCE


class LotRules:
    """What a lot has beyond all needs is for the node `first_excess` plus its item."""

    def __init__(self, structure: Structure, catalogues: Sequence[SiteCatalogue], first_excess: int) -> None:
        self._structure, self._first_excess, way = structure, first_excess, structure.items.way
        self._least, self._multiple = (
            np.concatenate([floats(catalogue.items[name].fillna(0)) for catalogue in catalogues])
            for name in ("make_min", "make_multiple")
        )
        self._has_rule = (way == SUBCONTRACT) | ((way == MAKE) & (self._least + self._multiple > 0))
        self._subcontractors = {
            site: Subcontractor(catalogues[site], structure.items.lead[structure.at(site)])
            for site in np.unique(structure.items.site[way == SUBCONTRACT])
        }

    def in_lots(self, needs: Dated) -> tuple[Dated, dict[int, int]]:
        """The needs, which are in order, each on the day of its lot. With each subcontracted lot's order day by key."""
        structure, is_ruled = self._structure, self._has_rule[needs.item]
        parts, ruled, starts = [take(needs, ~is_ruled)], take(needs, is_ruled), dict[int, int]()
        items, first, count = np.unique(ruled.item, return_index=True, return_counts=True)
        for item, begin, size in zip(items.tolist(), first.tolist(), count.tolist(), strict=True):
            own, site = take(ruled, np.arange(begin, begin + size)), structure.items.site[item]
            day, place = np.unique(own.day, return_inverse=True)
            quantity = sum_by(place, own.quantity, len(day))
            if structure.items.way[item] == MAKE:
                quantity = self._made(item, quantity)
            else:
                day, quantity, start = self._subcontractors[site].lots(item - structure.first[site], day, quantity)
                starts |= dict(zip((item * NEVER + day).tolist(), start.tolist(), strict=True))
            if len(day):
                parts.append(self._shared_out(own, day, quantity))
        return joined(parts), starts

    def _made(self, item: int, needs: Floats) -> Floats:
        """By day of need: the lot, which is 0 where earlier ones have left enough."""
        least, multiple, left, lots = self._least[item], self._multiple[item], 0.0, np.zeros(len(needs))
        for place, need in enumerate(needs.tolist()):
            if need - left > TOLERANCE:
                lot = max(need - left, least)
                lots[place] = max(1, np.ceil(lot / multiple - 1e-9)) * multiple if multiple else lot
            left += lots[place] - need
        return lots

    def _shared_out(self, needs: Dated, day: Ints, quantity: Floats) -> Dated:
        """One item's lots serve its needs in their order."""
        needed, supplied = np.cumsum(needs.quantity), np.cumsum(quantity)
        ends = np.union1d(needed[needed < supplied[-1]], supplied)
        size = rounded_like(np.diff(ends, prepend=0), ends)
        middle, item = ends - size / 2, needs.item[0]
        node = np.append(needs.node, self._first_excess + item)[np.searchsorted(needed, middle)]
        parts = Dated(np.full(len(ends), item), day[np.searchsorted(supplied, middle)], size, node)
        return take(parts, size > 0)
