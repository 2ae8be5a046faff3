"""The host's side of the bids problem."""

import numpy as np
import pandas as pd

from erpplan.core.arrays import take
from erpplan.core.decimals import without_residue
from erpplan.core.errors import InfeasiblePlanError
from erpplan.problems.market.catalogue import floats, numbers_of, texts
from erpplan.problems.market.model import MOST_NAMED
from erpplan.problems.purchasing.build import build_catalogue
from erpplan.problems.purchasing.lines import misnamed
from erpplan.problems.scheduling.bidding import Bidding, BidPlan
from erpplan.problems.scheduling.build import build_shop, time_of
from erpplan.problems.scheduling.faults import require_material
from erpplan.problems.scheduling.rows import exception_rows, schedule_rows, starts_of
from erpplan.problems.scheduling.shifts import shift_warnings
from erpplan.problems.scheduling.shop import ANY_OPERATION, Bids, Shop
from erpplan.problems.site import Site
from erpplan.tables import Tables
from erpplan.tables.plan_rows import LINE_COLUMNS, rows


class BidsSite(Site[Bidding, BidPlan]):
    def __init__(self, name: str, tables: Tables, committed: pd.DataFrame) -> None:
        super().__init__(name, tables, committed)
        self.catalogue = build_catalogue(Bidding.name, tables, committed)
        given = tables["bids"]
        is_taken = given["bid"].isin(committed["offer"])
        shop = build_shop(Bidding.name, tables, self.catalogue, _with_delivery_times(committed, given[is_taken]))
        self.bid_rows, bids = self._open_bids(shop.on_the_clock, given[~is_taken])
        """The table's row for each of the problem's bids."""
        self.warnings += shift_warnings(shop)
        usable, suppliers = bids._replace(delivery=shop.working_time(bids.delivery)), self.catalogue.market.suppliers
        self.problem = problem = Bidding(shop, usable, suppliers.name, bids.delivery if shop.shifts else None)
        require_material(shop, problem.common_need, problem.shared_quantity, tables["consumes"], "bids")

    def _open_bids(self, shop: Shop, given: pd.DataFrame) -> tuple[pd.DataFrame, Bids]:
        given = given.sort_values("bid")
        supplier = numbers_of(given["supplier"], self.catalogue.market.suppliers.name)
        bids = Bids(
            name=texts(given["bid"]),
            supplier=supplier,
            item=numbers_of(given["item"], shop.item_names),
            price=floats(given["price"]) * floats(self.catalogue.suppliers["rate"])[supplier],
            delivery=np.maximum(0, time_of(given["delivery"], self.tables.settings)),
            quantity=floats(given["quantity"]),
            operation=numbers_of(given["operation"], shop.operations.name),
        )
        if beyond := sorted(given.index[bids.delivery >= shop.horizon]):
            self.left_out["bids"] = len(beyond)
            self.warnings.append(
                f"bids, row {beyond[0]}: it is delivered after the horizon, and is left out"
                + (f"; likewise {len(beyond) - 1:,} more" if len(beyond) > 1 else "")
            )
        reserved = np.flatnonzero(bids.operation != ANY_OPERATION)
        if useless := sorted(
            given.index[reserved[shop.consumes_row(bids.operation[reserved], bids.item[reserved]) < 0]]
        ):
            self.warnings.append(
                f"bids, row {useless[0]}: it is reserved for an operation that does not consume its item"
                + (f"; likewise {len(useless) - 1:,} more" if len(useless) > 1 else "")
            )
        order = np.lexsort((bids.delivery, bids.item, bids.operation))
        order = order[bids.delivery[order] < shop.horizon]
        return given.iloc[order], take(bids, order)

    def lines(self, decisions: BidPlan) -> pd.DataFrame:
        won, shop = self.problem.checked(decisions).won, self.problem.shop.on_the_clock
        bids, given = take(self.problem.bids_on_the_clock, won), self.bid_rows.iloc[won]
        day = shop.moment_of(bids.delivery).astype("datetime64[D]")
        order = bids.supplier * self.tables.settings.horizon_days + (day - shop.as_of).astype(np.int64)
        return rows(
            LINE_COLUMNS,
            order_id=order.astype(str),
            supplier=texts(given["supplier"]),
            item=texts(given["item"]),
            offer=bids.name,
            quantity=bids.quantity,
            unit=texts(self.catalogue.items["unit"])[bids.item],
            stock_quantity=bids.quantity,
            unit_price=without_residue((floats(given["price"]) / bids.quantity).tolist()),
            currency=texts(self.catalogue.suppliers["currency"])[bids.supplier],
            amount=floats(given["price"]),
            order_date=np.full(len(won), shop.as_of),
            delivery_date=day,
            operation=texts(given["operation"]),
            spend=bids.price,
            rebate_volume=0.0,
        )

    def schedule(self, decisions: BidPlan) -> pd.DataFrame:
        return schedule_rows(self.problem.shop, self.problem.checked(decisions).start)

    def exceptions(self, decisions: BidPlan) -> pd.DataFrame:
        return exception_rows(self.problem.shop, self.tables, self.problem.checked(decisions).start)

    def decisions(self, lines: pd.DataFrame, schedule: pd.DataFrame) -> BidPlan:
        won = numbers_of(lines["offer"], self.problem.bids.name)
        unknown = lines["offer"][won < 0].tolist()[:MOST_NAMED]
        violations = [
            f"the bid {name!r} does not exist, is already ordered, or comes after the horizon" for name in unknown
        ]
        known, given = lines[won >= 0], self.bid_rows.iloc[won[won >= 0]]
        violations += misnamed("bid", known, given)
        part = known["offer"][~np.isclose(floats(known["quantity"]), floats(given["quantity"]), rtol=1e-9, atol=0)]
        violations += [f"bid {name} is not taken whole" for name in part]
        if violations:
            raise InfeasiblePlanError(violations)
        return BidPlan(starts_of(self.problem.shop, self.tables, schedule), won)


def _with_delivery_times(committed: pd.DataFrame, taken: pd.DataFrame) -> pd.DataFrame:
    """An order keeps only its delivery's date; its bid, while still in the table, has the time of day."""
    moments = taken.set_index("bid")["delivery"].reindex(committed["offer"]).set_axis(committed.index)
    dates = committed["delivery_date"]
    return committed.assign(delivery_date=moments.where(moments.dt.normalize() == dates, dates))
