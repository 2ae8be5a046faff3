"""Order ids follow from an order's content, so an unchanged order has the same id in every run and database."""

from base64 import b32encode
from collections import defaultdict
from collections.abc import Container
from hashlib import blake2b
from itertools import count

import pandas as pd

ID_PREFIX = "EP"
_CONTENT = ["site", "supplier", "item", "offer", "quantity", "stock_quantity", "unit_price", "currency", "fund"]


def with_order_ids(lines: pd.DataFrame, problem: str, taken: Container[str] = ()) -> pd.DataFrame:
    """Give each order its id, and sort the lines. `taken` are the ids of orders that are no longer proposed."""
    days = lines["delivery_date"].to_numpy().astype("datetime64[D]").astype(str).tolist()
    contents = zip(days, *(lines[name].tolist() for name in (*_CONTENT, "requisition")), strict=True)
    orders = defaultdict(list)
    for order, content in zip(lines["order_id"].tolist(), contents, strict=True):
        orders[order].append(content)
    ids = {}
    for order, content_of_lines in orders.items():
        prefix, text = f"{ID_PREFIX}{content_of_lines[0][0][2:].replace('-', '')}", repr(sorted(content_of_lines))
        candidates = (f"{prefix}-{_digest(f'{problem} {attempt} {text}')}" for attempt in count())
        ids[order] = next(candidate for candidate in candidates if candidate not in taken)
    named = lines.assign(order_id=lines["order_id"].map(ids).astype("str"))
    order_of_rows = ["site", "order_date", "supplier", "delivery_date", "order_id", "item", "requisition", "offer"]
    return named.sort_values(order_of_rows, ignore_index=True)


def _digest(text: str) -> str:
    return b32encode(blake2b(text.encode(), digest_size=10).digest()).decode()[:10]
