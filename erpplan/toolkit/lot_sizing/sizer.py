"""The lot-sizing programs' Python face."""

from concurrent.futures import ThreadPoolExecutor
from copy import copy

import numpy as np

from erpplan.core.arrays import Floats, Ints
from erpplan.problems.market.risk import Curves
from erpplan.toolkit.deliveries import Deliveries
from erpplan.toolkit.lot_sizing.arrays import Prices, Schedules, SlotOffers, Stocks
from erpplan.toolkit.lot_sizing.grid import choose_grids, rounded_up
from erpplan.toolkit.lot_sizing.item import solve_items
from erpplan.toolkit.lot_sizing.perishable import KEEPS, Perishables, solve_perishables

SLOTS_WORTH_A_THREAD = 3000
"""With fewer, starting the threads takes longer than they save."""


class LotSizer:
    """Finds each item's cheapest plan when order costs, limits, storage and rebates are replaced by prices.

    Plans stay above `Deliveries.floor`. With `may_fall_short` they need not, and pay the service prices instead.
    Under shelf life a plan is good but not always the cheapest; `Schedules.bound` holds all the same.
    One sizer may be used from several threads.
    """

    def __init__(self, deliveries: Deliveries, *, may_fall_short: bool = False) -> None:
        problem, market = deliveries.problem, deliveries.problem.market
        offers, usage, items = market.offers, market.usage, problem.items
        self.deliveries = deliveries
        self.may_fall_short = may_fall_short
        target = problem.requirement if may_fall_short else deliveries.floor
        self._grids = choose_grids(deliveries, target, may_fall_short=may_fall_short)
        self._goods = Perishables.of(deliveries, may_fall_short=may_fall_short)
        self._slots = SlotOffers(
            item_start=deliveries.item_start,
            place_start=deliveries.place_start,
            offer=deliveries.offer,
            day=deliveries.day,
            arrival=market.arrival(deliveries.offer, deliveries.day),
            surcharge=np.zeros(len(deliveries.day)),
            price=offers.price,
            line_cost=offers.line_cost,
            minimum=offers.minimum,
            maximum=np.maximum(offers.minimum, deliveries.largest),
            step=offers.step,
            usage_start=market.usage_start,
            usage_resource=usage.resource,
            per_unit=usage.per_unit,
            per_line=usage.per_line,
        )
        self._stocks = Stocks(
            floor=np.zeros_like(target) if may_fall_short else rounded_up(target, self._grids.unit[:, None]),
            projected=items.projected,
            demand=items.demand,
            safety=problem.safety,
            holding_cost=items.holding_cost,
            volume=items.volume,
            weight=items.weight,
            may_fall_short=may_fall_short,
            ranked=items.projected + problem.risk.unranked if problem.risk else items.projected,
            curves=problem.risk.curves if problem.risk else Curves.none(),
        )

    def surcharged(self, surcharge: Floats) -> "LotSizer":
        """A sizer in which each unit costs this much more, by slot. No net unit price may become negative."""
        sizer = copy(self)
        sizer._slots = self._slots._replace(surcharge=np.array(surcharge, np.float64))
        return sizer

    def no_prices(self) -> Prices:
        """All 0, in new arrays."""
        market, days = self.deliveries.problem.market, self.deliveries.problem.days
        places, offers = len(self.deliveries.place_order), len(market.offers.item)
        resource = np.zeros((market.resource_count, days))
        return Prices(np.zeros(places), np.zeros(offers), resource, np.zeros(days), 0.0, 0.0)

    def solve(
        self, prices: Prices, *, items: Ints | None = None, into: Schedules | None = None, workers: int = 1
    ) -> Schedules:
        """Solve `items`, by default all. The others keep what they have in `into`."""
        count, slots = len(self._stocks.weight), len(self.deliveries.offer)
        chosen = np.arange(count) if items is None else np.array(items, np.int64)
        out = into or Schedules(np.zeros(slots), *np.zeros((5, count)))
        prices = prices._replace(shortage=float(prices.shortage), deficit=float(prices.deficit))

        def solve_share(share: Ints) -> None:
            if len(self._goods.life):
                keeps = self._goods.row[share] == KEEPS
                solve_perishables(self._slots, self._stocks, self._goods, prices, share[~keeps], out)
                share = share[keeps]
            solve_items(self._slots, self._stocks, self._grids, prices, share, out)

        if workers > 1 and slots * len(chosen) > SLOTS_WORTH_A_THREAD * count:
            with ThreadPoolExecutor(workers) as pool:
                list(pool.map(solve_share, np.array_split(chosen, 8 * workers)))
        else:
            solve_share(chosen)
        return out
