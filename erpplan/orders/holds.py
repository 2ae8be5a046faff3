"""A hold keeps an item from being bought from a supplier, at one site, through a last day.

One that a rejected transfer has made has the shipping site for its supplier, and that of a make order has none.
"""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from erpplan.orders.ids import kind_of
from erpplan.orders.records import HOLDS, read_records
from erpplan.orders.storage import OrderStorage
from erpplan.tables.plan_rows import MAKE, PURCHASE, TRANSFER

_CAUSED = ("shortage", "below_safety", "no_offer", "unfilled", "beyond_horizon")
_WHERE = ["kind", "site", "item"]
_MOST_NAMED = 3
_HELD = {PURCHASE: "at {}", TRANSFER: "for transfers from {}", MAKE: "for make orders"}


def holds_in_force(storage: OrderStorage, day: date) -> pd.DataFrame:
    holds = read_records(storage, HOLDS)
    return holds[holds["lifted_at"].isna() & (holds["until"] >= pd.Timestamp(day))].reset_index(drop=True)


def hold_texts(holds: pd.DataFrame) -> Iterator[str]:
    for hold in holds.to_dict("records"):
        reason = f" ({hold['reason']})" if hold["reason"] else ""
        where = _HELD[kind_of(hold["order_id"])].format(hold["supplier"])
        yield (
            f"{hold['item']} is on hold {where} until {hold['until']:%Y-%m-%d}, since "
            f"{hold['held_by']} rejected {hold['order_id']}{reason}; `erpplan orders lift` ends the hold."
        )


def with_holds_named(exceptions: pd.DataFrame, holds: pd.DataFrame) -> pd.DataFrame:
    """What is lacking names its item's holds. Late work, which has no item, names its site's."""
    messages = exceptions["message"].copy()
    is_caused = exceptions["kind"].isin(_CAUSED) & exceptions["item"].isin(holds["item"])
    for row, kind, site, item in exceptions.loc[is_caused | (exceptions["kind"] == "late"), _WHERE].itertuples():
        own = holds[(holds["site"] == site) & ((holds["item"] == item) | (kind == "late"))]
        messages[row] = " ".join([messages[row], *hold_texts(own.head(_MOST_NAMED))])
    return exceptions.assign(message=messages)
