"""What an order's documents need beyond its rows: a note for each supplier and site, which every run renews."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from erpplan.orders.records import Notes, Subject, read_notes
from erpplan.orders.storage import OrderStorage

DOCUMENT, FORMAT = "document", 1
"""The note has `supplier`, `buyer` and `delivery` addresses, the items' `names`, the `rate` of the supplier's currency,
and in `rates` those at which the approved orders' spend was reckoned."""


def document_note(storage: OrderStorage, header: pd.Series) -> dict[str, Any]:
    """Empty if no run has left one in this format."""
    subject = Subject(DOCUMENT, header["problem"], header["site"], header["supplier"])
    note = read_notes(storage, [subject]).get(subject, {})
    return note if note.get("format") == FORMAT else {}


def rate_of(note: dict[str, Any], order: str) -> float | None:
    """None if it is not known."""
    return note.get("rates", {}).get(order, note.get("rate"))


def carried_over(
    storage: OrderStorage, notes: Notes, committed: pd.DataFrame, problem: str, sites: Collection[str]
) -> Notes:
    """The notes of the suppliers of these orders, indexed by id, which outlast a new rate or the supplier's removal."""
    own = committed[(committed["problem"] == problem) & committed["site"].isin(sites)]
    orders: dict[Subject, list[str]] = {}
    for order, site, supplier in zip(own.index.tolist(), own["site"].tolist(), own["supplier"].tolist(), strict=True):
        orders.setdefault(Subject(DOCUMENT, problem, site, supplier), []).append(order)
    earlier, carried = read_notes(storage, orders), {}
    for subject, ids in orders.items():
        old = {name: value for name, value in earlier.get(subject, {}).items() if name != "noted_at"}
        if new := notes.get(subject, old):
            known = old or ({"rate": 1} if new["rate"] == 1 else {})
            rates = {order: rate for order in ids if (rate := rate_of(known, order)) != new["rate"]}
            carried[subject] = new | {"rates": rates}
    return carried
