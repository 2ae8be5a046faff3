"""An item that a bad row keeps out of tonight's plan keeps its earlier proposals."""

from collections.abc import Container
from datetime import date

import pandas as pd

from erpplan.orders.ids import with_order_ids

_ORDER_KEY = ["site", "supplier", "fund", "day"]


def with_kept_lines(
    lines: pd.DataFrame, kept: pd.DataFrame, problem: str, as_of: date, taken: Container[str]
) -> pd.DataFrame:
    """Each kept line joins the order of its supplier and day, so an order that is as it was gets its id again."""
    both = pd.concat([lines, kept], ignore_index=True)
    orders = both.assign(day=both["delivery_date"].dt.normalize()).groupby(_ORDER_KEY)
    earliest = orders["order_date"].transform("min")
    earliest = earliest.mask(earliest < pd.Timestamp(as_of), pd.Timestamp(as_of))
    placed = earliest.where(earliest <= both["delivery_date"], both["order_date"])
    return with_order_ids(both.assign(order_id=orders.ngroup().astype("str"), order_date=placed), problem, taken)
