"""Purchases, transfers and make orders as one set of rows, though a storage keeps the purchases apart.

Whoever knows only of purchases thus never meets another kind, and cannot send it to a supplier.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import pandas as pd

from erpplan.core.errors import InputError
from erpplan.orders.ids import is_internal
from erpplan.orders.storage import InternalOrderStorage, OrderStorage, Selection
from erpplan.tables.plan_rows import (
    BOOK_LINE_COLUMNS,
    INTERNAL_LINE_COLUMNS,
    INTERNAL_ORDER_COLUMNS,
    KIND_COLUMNS,
    LINE_COLUMNS,
    ORDER_COLUMNS,
    ORDER_KINDS,
    PURCHASE,
    rows,
)

_SHARED = ["order_id", "site", "order_date", "delivery_date", *KIND_COLUMNS]


@dataclass(frozen=True)
class AllOrders:
    """`OrderStorage`'s methods for orders and lines, on frames that have `KIND_COLUMNS` too."""

    storage: OrderStorage
    kinds: Collection[str] = ORDER_KINDS
    """Those that are read."""

    def __post_init__(self) -> None:
        if unknown := sorted(set(self.kinds) - set(ORDER_KINDS)):
            raise InputError(f"unknown kind of order {unknown[0]!r}; choose among {', '.join(ORDER_KINDS)}")

    def orders(self, selection: Selection) -> pd.DataFrame:
        found = as_purchases(self.storage.orders(self._of_purchases(selection)))
        if not (internal := self._holding(selection)) or (own := internal.orders(selection)).empty:
            return found
        own = own[own["kind"].isin(list(self.kinds))]
        filled = rows({**ORDER_COLUMNS, **KIND_COLUMNS}, **{name: own[name] for name in own.columns}, total=0.0)
        return pd.concat([found, filled], ignore_index=True)

    def lines(self, selection: Selection) -> pd.DataFrame:
        found = as_purchases(self.storage.lines(self._of_purchases(selection)))
        if not (internal := self._holding(selection)) or (own := internal.orders(selection)).empty:
            return found
        lines = internal.lines(selection).merge(own.loc[own["kind"].isin(list(self.kinds)), _SHARED], on="order_id")
        return pd.concat([found, as_book_lines(lines)], ignore_index=True)

    def add_orders(self, orders: pd.DataFrame, lines: pd.DataFrame) -> None:
        (bought, own), (bought_lines, own_lines) = _split(orders), _split(lines)
        self.storage.add_orders(bought[list(ORDER_COLUMNS)], bought_lines[list(LINE_COLUMNS)])
        if len(own) and (internal := self.storage.internal_orders):
            internal.add_orders(own[list(INTERNAL_ORDER_COLUMNS)], own_lines[list(INTERNAL_LINE_COLUMNS)])

    def update_orders(self, orders: pd.DataFrame) -> None:
        bought, own = _split(orders)
        self.storage.update_orders(bought)
        if len(own) and (internal := self.storage.internal_orders):
            internal.update_orders(own.drop(columns="total", errors="ignore"))

    def replace_lines(self, lines: pd.DataFrame) -> None:
        bought, own = _split(lines)
        if len(bought):
            self.storage.replace_lines(bought[list(LINE_COLUMNS)])
        if len(own) and (internal := self.storage.internal_orders):
            internal.replace_lines(own[list(INTERNAL_LINE_COLUMNS)])

    def remove_orders(self, ids: Collection[str]) -> None:
        self.storage.remove_orders([order for order in ids if not is_internal(order)])
        if (own := list(filter(is_internal, ids))) and (internal := self.storage.internal_orders):
            internal.remove_orders(own)

    def _of_purchases(self, selection: Selection) -> Selection:
        return selection if PURCHASE in self.kinds else replace(selection, ids=[])

    def _holding(self, selection: Selection) -> InternalOrderStorage | None:
        """None where it need not be asked, so that a user who only lists purchases needs no right to it."""
        is_named = selection.ids is None or any(map(is_internal, selection.ids))
        return self.storage.internal_orders if is_named and set(self.kinds) - {PURCHASE} else None


def as_purchases(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(kind=pd.Series(PURCHASE, frame.index, "str"), from_site=pd.Series("", frame.index, "str"))


def as_book_lines(internal: pd.DataFrame) -> pd.DataFrame:
    """Lines of transfers and make orders, which are in stock units and cost nothing."""
    free = dict.fromkeys(("unit_price", "amount", "spend", "rebate_volume"), 0.0)
    given = {name: internal[name] for name in internal.columns}
    return rows(BOOK_LINE_COLUMNS, **given, stock_quantity=internal["quantity"], **free)


def _split(frame: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The purchases' rows, and the others."""
    is_own = frame["order_id"].isin(list(filter(is_internal, frame["order_id"].unique())))
    return frame[~is_own], frame[is_own]
