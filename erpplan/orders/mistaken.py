"""Finds the orders that were recognised in an open order which now turns out to be another's."""

from collections.abc import Mapping
from math import isclose

import pandas as pd

from erpplan.orders.kinds import AllOrders
from erpplan.orders.records import NOTES, order_notes, read_records
from erpplan.orders.sightings import ARRIVED_SHARE, SAME_DATE_DAYS, OpenRow, open_rows
from erpplan.orders.status import CANCELLED, COMMITTED
from erpplan.orders.storage import OrderStorage, Selection
from erpplan.tables.case import Case


def mistaken_orders(
    storage: OrderStorage, case: Case, orders: pd.DataFrame, named: Mapping[str, list[str]]
) -> list[str]:
    """Of two orders that are alike, either can pass for a row without an id.

    A buyer settles it by putting the other's id in that row, by receiving the other when only that row has come, or
    by cancelling the other and the row.
    """
    here = orders[orders["status"].isin(COMMITTED) & orders["site"].isin(case.sites)]
    unnamed = here[~here["is_named"] & here["seen_at"].notna()]
    if unnamed.empty:
        return []
    awaited = read_records(storage, NOTES, kind=["order"], site=case.sites)["name"]
    is_settled = orders["is_named"] | orders["seen_at"].notna() | (orders["status"] == CANCELLED)
    owners = orders[orders.index.isin(awaited) & is_settled]
    unnamed = unnamed[unnamed["supplier"].isin(owners["supplier"]) & ~unnamed.index.isin(awaited)]
    if unnamed.empty:
        return []
    notes = order_notes(storage, owners.reset_index())
    lines = AllOrders(storage).lines(Selection(ids=[*unnamed.index, *owners.index]))
    sizes = lines.groupby(["order_id", "item"])["stock_quantity"].sum().to_dict()
    rows, found = open_rows(case.tables, {item for note in notes.values() for item in note["known"]}), set()

    def fits(order: str, item: str, row: OpenRow) -> bool:
        days = abs((orders["delivery_date"][order] - pd.Timestamp(row.due)).days)
        return isclose(sizes.get((order, item), 0), row.ordered, rel_tol=1e-6) and days <= SAME_DATE_DAYS

    for owner, note in notes.items():
        same = unnamed[(unnamed["site"] == owner.site) & (unnamed["supplier"] == owners["supplier"][owner.name])]
        for item, known in note["known"].items():
            now = rows.get((owner.site, item), [])
            own = {each.due for each in now if owner.name in named.get(each.reference, ())}
            for row in (OpenRow(*cells) for cells in known or ()):
                if owners["is_named"][owner.name]:
                    is_owners = row.due in own and isclose(sizes.get((owner.name, item), 0), row.ordered, rel_tol=1e-6)
                elif owners["status"][owner.name] == CANCELLED:
                    is_owners = fits(owner.name, item, row) and row.due > str(case.tables.settings.as_of)
                else:
                    has_risen = note["risen"].get(item, 0) >= ARRIVED_SHARE * row.ordered
                    is_owners = fits(owner.name, item, row) and not has_risen
                is_gone = all((each.reference, each.due) != (row.reference, row.due) for each in now)
                if is_owners and is_gone:
                    seen = same.loc[same["erp_reference"] == row.reference, "seen_at"].sort_values()
                    found.update([order for order in seen.index if fits(order, item, row)][-1:])
    return sorted(found)
