"""When an order's items run out: the stock that the last run projected, moved by what buyers have decided since."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from erpplan.core.arrays import Floats
from erpplan.orders.kinds import AllOrders
from erpplan.orders.records import Notes, Subject, packed, read_notes, unpacked, write_notes
from erpplan.orders.status import CANCELLED
from erpplan.orders.storage import OrderStorage, Selection

_RESIDUE = 1e-6
ByItem = Mapping[str, Mapping[str, Any]]


class RunOut(NamedTuple):
    """The first day without enough stock, as the order is and as changed. None if it lasts through `last_day`."""

    before: date | None
    after: date | None
    last_day: date


def run_outs(
    storage: OrderStorage, header: pd.Series, items: ByItem, old: pd.DataFrame, new: pd.DataFrame
) -> tuple[dict[str, RunOut], dict[str, date]]:
    """An edit's `stock` and `runs_out`, from the notes of its `items`."""
    items = {item: note for item, note in items.items() if "levels" in note}
    before = {item: unpacked(note["levels"]) for item, note in items.items()}
    _add(before, items, _cancelled_since(storage, header, items.values()), -1)
    after = {item: levels.copy() for item, levels in before.items()}
    _add(after, items, old, -1)
    _add(after, items, new, 1)
    stock, shorter = {}, {}
    for item, levels in before.items():
        as_of = date.fromisoformat(items[item]["as_of"])
        last_day = as_of + timedelta(len(levels) - 1)
        stock[item] = RunOut(_first_short(levels, as_of), _first_short(after[item], as_of), last_day)
        if day := _first_short(after[item] - np.minimum(levels, 0), as_of):
            shorter[item] = day
    return stock, shorter


def note_edit(storage: OrderStorage, header: pd.Series, new: pd.DataFrame) -> None:
    """Before the order's lines are rewritten, since nothing else keeps what they were."""
    old = AllOrders(storage).lines(Selection(ids=[header["order_id"]]))
    found = read_notes(storage, (Subject("item", header["problem"], header["site"], item) for item in old["item"]))
    notes: Notes = {subject: note for subject, note in found.items() if "levels" in note}
    items = {subject.name: note for subject, note in notes.items()}
    levels = {item: unpacked(note["levels"]) for item, note in items.items()}
    _add(levels, items, old, -1)
    _add(levels, items, new, 1)
    # The moment stays the run's, which the next run compares with.
    by_moment: dict[pd.Timestamp, dict[Subject, dict[str, Any]]] = {}
    for subject, note in notes.items():
        moment = note.pop("noted_at")
        by_moment.setdefault(moment, {})[subject] = note | {"levels": packed(levels[subject.name])}
    for moment, own in by_moment.items():
        write_notes(storage, own, moment)


def _cancelled_since(storage: OrderStorage, header: pd.Series, notes: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """The lines that the projection counts on, and that will not come. What the ERP has shown comes all the same."""
    ids = []
    if last := max(notes, key=lambda note: note["noted_at"], default=None):
        as_of = date.fromisoformat(last["as_of"])
        orders = AllOrders(storage).orders(Selection([CANCELLED], problem=header["problem"], due_from=as_of))
        is_gone = (orders["site"] == header["site"]) & orders["seen_at"].isna()
        ids = orders["order_id"][is_gone & (orders["changed_at"] > last["noted_at"])].tolist()
    return AllOrders(storage).lines(Selection(ids=ids))


def _add(levels: Mapping[str, Floats], items: ByItem, lines: pd.DataFrame, sign: int) -> None:
    own = lines[lines["item"].isin(list(levels))]
    for item, day, quantity in zip(own["item"], own["delivery_date"].dt.date, own["stock_quantity"], strict=True):
        usable = (day - date.fromisoformat(items[item]["as_of"])).days + items[item]["receipt_days"]
        levels[item][max(usable, 0) :] += sign * quantity


def _first_short(levels: Floats, as_of: date) -> date | None:
    short = np.flatnonzero(levels < -_RESIDUE)
    return as_of + timedelta(int(short[0])) if len(short) else None
