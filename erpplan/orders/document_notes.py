"""What an order's documents need beyond its rows: a note for each supplier and site, which every run renews."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from erpplan.orders.records import Notes, Subject, read_notes
from erpplan.orders.storage import OrderStorage

DOCUMENT, FORMAT = "document", 1
"""The note has `supplier`, `buyer` and `delivery` addresses, the items' `names`, and the supplier's `order_cost` and
`free_from`."""


def document_note(storage: OrderStorage, header: pd.Series) -> dict[str, Any]:
    """Empty if no run has left one in this format."""
    subject = Subject(DOCUMENT, header["problem"], header["site"], header["supplier"])
    note = read_notes(storage, [subject]).get(subject, {})
    return note if note.get("format") == FORMAT else {}


def carried_over(
    storage: OrderStorage, notes: Notes, committed: pd.DataFrame, problem: str, sites: Collection[str]
) -> Notes:
    """The earlier notes of those suppliers of these orders that are gone from the source, and so from `notes`."""
    own = committed[(committed["problem"] == problem) & committed["site"].isin(sites)]
    subjects = {Subject(DOCUMENT, problem, *place) for place in own[["site", "supplier"]].to_numpy().tolist()}
    earlier = read_notes(storage, subjects - notes.keys())
    return {subject: {name: old[name] for name in old if name != "noted_at"} for subject, old in earlier.items()}
