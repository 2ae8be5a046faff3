"""A plan's transfers and make orders as orders: one for each lane and day, and one for each lot."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from erpplan.core.wording import quantity_text
from erpplan.orders.holds import hold_texts
from erpplan.orders.ids import internal_ids, kind_of
from erpplan.orders.kinds import as_book_lines
from erpplan.tables.plan_rows import (
    BOOK_LINE_COLUMNS,
    EXCEPTION_COLUMNS,
    MAKE,
    MAKE_ORDER_COLUMNS,
    TRANSFER,
    TRANSFER_ORDER_COLUMNS,
    joined,
    rows,
)

_DAY = pd.Timedelta(days=1)
_PLACE = ["item", "site", "from_site"]
_DATES = ["order_date", "delivery_date"]
NextWorking = Callable[[NDArray[np.datetime64]], NDArray[np.datetime64]]
"""Gives the first working day from each date on."""


@dataclass(frozen=True)
class _Layout:
    """How a plan shows one kind."""

    kind: str
    table: str
    columns: Mapping[str, str]
    names: Mapping[str, str]
    """The book's name for each of its columns that has another."""

    def in_book(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame.rename(columns=self.names).assign(**({"from_site": ""} if self.kind == MAKE else {}))

    def in_plan(self, lines: pd.DataFrame) -> pd.DataFrame:
        return lines.rename(columns={book: own for own, book in self.names.items()})[list(self.columns)]


_LAYOUTS = (
    _Layout(
        TRANSFER,
        "transfer_orders",
        TRANSFER_ORDER_COLUMNS,
        {"to_site": "site", "ship_date": "order_date", "arrival_date": "delivery_date"},
    ),
    _Layout(MAKE, "make_orders", MAKE_ORDER_COLUMNS, {"start_date": "order_date", "due_date": "delivery_date"}),
)


def with_internal_ids(
    tables: Mapping[str, pd.DataFrame],
    kept: pd.DataFrame,
    holds: pd.DataFrame,
    taken: Container[str],
    next_working: NextWorking,
) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    """A plan's further tables, in which each transfer and lot has its order's id, and the exceptions of the held ones.

    `kept` are earlier lines that stay in the plan. `taken` are the ids of orders that are no longer proposed.
    """
    named, exceptions = dict(tables), []
    for layout in _LAYOUTS:
        if layout.table not in tables and kept.empty:
            continue
        parts = (tables.get(layout.table, kept[:0]), layout.in_plan(kept[kept["kind"] == layout.kind]))
        if (lines := layout.in_book(joined(layout.columns, parts))).empty:
            continue
        if len(own := holds[holds["order_id"].map(kind_of) == layout.kind]):
            verb, allowed = ("ship", next_working) if layout.kind == TRANSFER else ("start", np.asarray)
            lines, delays = _after_holds(lines, own, verb, allowed)
            exceptions.append(delays)
        named[layout.table] = layout.in_plan(lines.assign(order_id=internal_ids(lines, layout.kind, taken)))
    return named, joined(EXCEPTION_COLUMNS, exceptions)


def internal_lines(tables: Mapping[str, pd.DataFrame], items: pd.DataFrame) -> pd.DataFrame:
    """`BOOK_LINE_COLUMNS`, from a plan's further tables and the input's items."""
    units = items[items["unit"] != ""].drop_duplicates("item").set_index("item")["unit"]
    parts = (each.in_book(tables[each.table]).assign(kind=each.kind) for each in _LAYOUTS if each.table in tables)
    lines = (
        as_book_lines(own.assign(unit=own["item"].map(units).astype("str").fillna(""))) for own in parts if len(own)
    )
    return joined(BOOK_LINE_COLUMNS, lines)


def _after_holds(
    lines: pd.DataFrame, holds: pd.DataFrame, verb: str, allowed: NextWorking
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """There is no other supplier to turn to, so what is held waits for the first allowed day after its hold."""
    holds = holds.sort_values("until").drop_duplicates(["item", "site", "supplier"], keep="last")
    free = allowed((holds["until"] + _DAY).to_numpy())
    facts = holds[["item", "site"]].assign(free=free, from_site=holds["supplier"], hold=list(hold_texts(holds)))
    found = lines[_PLACE].merge(facts, how="left").set_axis(lines.index)
    delay = found["free"] - lines["order_date"]
    held, delay = lines[delay > pd.Timedelta(0)], delay[delay > pd.Timedelta(0)]
    messages = [
        f"{quantity_text(quantity)} should {verb} on {day:%Y-%m-%d}, and now wait until {day + wait:%Y-%m-%d}. "
        f"The plan's stock and purchases do not allow for that. {hold}"
        for quantity, day, wait, hold in zip(
            held["quantity"], held["order_date"], delay, found["hold"][held.index], strict=True
        )
    ]
    cells = {name: held[name].to_numpy() for name in ("item", "quantity", "site")}
    exceptions = rows(
        EXCEPTION_COLUMNS, kind="on_hold", date=held["delivery_date"].to_numpy(), message=messages, **cells
    )
    moved = lines.copy()
    for name in _DATES:
        moved.loc[held.index, name] = allowed((held[name] + delay).to_numpy())
    moved.loc[held.index, "reason"] += " It has waited for the end of a hold."
    # Those that now leave together are one line.
    is_held = found["free"].notna()
    sums = {"quantity": ("quantity", "sum"), "reason": ("reason", " ".join)}
    merged = moved[is_held].groupby([*_PLACE, *_DATES], as_index=False).agg(**sums).round({"quantity": 9})
    both = pd.concat([moved[~is_held], merged]).sort_values("order_date", kind="stable", ignore_index=True)
    return both, exceptions
