"""Looks in the ERP's data for the committed orders that no reference names: among its open orders, and in its stock."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from math import isclose
from typing import Any, NamedTuple

import pandas as pd

from erpplan.core.wording import quantity_text
from erpplan.orders.doubts import denial
from erpplan.orders.ids import is_internal
from erpplan.orders.records import Notes, Subject, unpacked
from erpplan.tables import Tables
from erpplan.tables.case import Case
from erpplan.tables.plan_rows import NO_DATE
from erpplan.tables.settling import as_ordered

SAME_DATE_DAYS = 5
"""An ERP moves a date to its own calendar, and a supplier confirms another day of the week."""
NEAR_DATE_DAYS = 21
NEAR_QUANTITY = 0.25
ARRIVED_SHARE = 1 / 3
"""Of a line: a rise in stock by this much looks like its arrival."""
MAY_HAVE_COME = ("fully received", "closed")

Place = tuple[str, str]
"""A site and an item."""


class OpenRow(NamedTuple):
    """A row of open_orders, as notes keep it."""

    reference: str
    supplier: str
    due: str
    quantity: float
    """Still to come."""
    done: float = 0

    @property
    def ordered(self) -> float:
        return self.quantity + self.done

    @property
    def text(self) -> str:
        size, seller = quantity_text(self.ordered), self.supplier and f" from {self.supplier}"
        due = "undated" if self.due == NO_DATE else f"due {self.due}"
        return f"{self.reference or 'order'} for {size}{seller}, {due}"


@dataclass
class Awaited:
    """A committed order that the ERP has not shown."""

    subject: Subject
    supplier: str
    due: date
    quantities: dict[str, float]
    """By item, as are the rest."""
    known: dict[str, list[OpenRow] | None] = field(default_factory=dict)
    """The open orders that it cannot be: those from before its approval, and other orders'. None if never noted."""
    risen: dict[str, float] = field(default_factory=dict)
    """How far stock has risen since its approval, with nothing else to explain it."""
    fallen: dict[str, float] = field(default_factory=dict)
    """Likewise, how far it fell on the last night. An export that was broken then is no arrival tonight."""
    alike: dict[str, OpenRow] = field(default_factory=dict)
    """Open orders that may be it."""
    shown_as: list[OpenRow] = field(default_factory=list)
    """Those that are it."""
    came: dict[str, float] = field(default_factory=dict)
    """What they have brought already."""
    unlike: dict[str, list[OpenRow]] = field(default_factory=dict)
    """Those that a buyer has said it is not."""
    was_alike: dict[str, OpenRow] = field(default_factory=dict)
    """At the last run, and still unanswered."""

    def item_subject(self, item: str) -> Subject:
        return self.subject._replace(kind="item", name=item)

    def recall(self, notes: Notes, denied: Collection[tuple[str, str]]) -> None:
        """An order without a note of its own was approved since the last run, which noted its items."""
        own = notes.get(self.subject, {})
        self.risen, self.fallen = dict(own.get("risen", {})), dict(own.get("fallen", {}))
        for item in self.quantities:
            noted = notes.get(self.item_subject(item))
            known = own["known"].get(item) if own else noted and noted["coming"] + noted.get("closed", [])
            self.known[item] = None if known is None else [OpenRow(*row) for row in known]
            self.unlike[item] = [OpenRow(*row) for row in own.get("unlike", {}).get(item, [])]
        self.was_alike = {item: OpenRow(*row) for item, row in own.get("alike", {}).items()}
        if (self.subject.name, denial(own.get("doubt", ""))) in denied:
            for item, row in self.was_alike.items():
                self.unlike[item].append(row)
            self.risen = {item: rise for item, rise in self.risen.items() if not self.has_risen(item)}
            self.was_alike = {}

    def note(self, today: date) -> dict[str, Any]:
        doubts = [f"the ERP's {row.text} ({item})" for item, row in sorted(self.alike.items())]
        doubts += [
            f"the rise of {quantity_text(self.risen[item])} in the stock of {item} by {today}"
            for item in filter(self.has_risen, self.quantities)
        ]
        kept = {name: getattr(self, name) for name in ("known", "risen", "fallen", "alike", "unlike")}
        return {**kept, "doubt": " or ".join(doubts)}

    def has_risen(self, item: str) -> bool:
        return self.risen.get(item, 0) >= ARRIVED_SHARE * self.quantities[item] > 0

    def days_off(self, row: OpenRow) -> int:
        return abs((date.fromisoformat(row.due) - self.due).days)


def open_rows(tables: Tables, items: Collection[str]) -> dict[Place, list[OpenRow]]:
    """Of these items, with only what is still to come."""
    return _by_place(_coming(tables, items).assign(done=0.0))


def closed_rows(case: Case, items: Collection[str], due_from: date) -> dict[Place, list[OpenRow]]:
    """The orders of these items that are over, and whose goods may have come."""
    if (rows := case.left_out.get("open_orders")) is None:
        return {}
    rows = rows[rows["item"].isin(list(items)) & (rows["reason"].isin(MAY_HAVE_COME) | (rows["done"] > 0))]
    rows = as_ordered(case.tables, rows)
    rows = rows[rows["due_date"] >= pd.Timestamp(due_from) - pd.Timedelta(days=NEAR_DATE_DAYS)]
    return _by_place(rows.assign(quantity=0.0, done=rows["quantity"]))


def dropped_alike(case: Case, dropped: pd.DataFrame, awaited: Iterable[Awaited]) -> Iterator[tuple[str, str, OpenRow]]:
    """The order, item and row wherever one of the cancelled or blocked rows has an awaited line's content."""
    rows = _by_place(as_ordered(case.tables, dropped).assign(done=0.0))
    for order in awaited:
        for item in order.quantities:
            if same := _same_line(order, item, rows.get((order.subject.site, item), []), SAME_DATE_DAYS):
                yield order.subject.name, item, same[0]


def placed_rows(case: Case, items: Collection[str], due_from: date) -> dict[Place, list[OpenRow]]:
    """The open and the closed orders of these items, with what has come of each."""
    rows, parts = _coming(case.tables, items), case.partly_received
    done = 0.0 if parts is None else as_ordered(case.tables, parts)["done"].reindex(rows.index).fillna(0)
    found = _by_place(rows.assign(done=done))
    for place, closed in closed_rows(case, items, due_from).items():
        found.setdefault(place, []).extend(closed)
    return found


def _coming(tables: Tables, items: Collection[str]) -> pd.DataFrame:
    rows = tables["open_orders"]
    return rows[rows["item"].isin(list(items)) & (rows["quantity"] > 0)]


def _by_place(rows: pd.DataFrame) -> dict[Place, list[OpenRow]]:
    found = defaultdict(list)
    dues = rows["due_date"].to_numpy().astype("datetime64[D]").astype(str).tolist()
    cells = (rows[name].tolist() for name in ("site", "item", "reference", "supplier", "quantity", "done"))
    for site, item, reference, supplier, quantity, done, due in zip(*cells, dues, strict=True):
        found[site, item].append(OpenRow(reference, supplier, due, quantity, done))
    return dict(found)


def match_by_content(awaited: list[Awaited], rows: Mapping[Place, list[OpenRow]], linked: Collection[str]) -> None:
    """Fills in `shown_as` and `alike` from `rows`, which name no order. `linked` references are other orders'."""
    rivals: dict[Place, list[Awaited]] = defaultdict(list)
    for order in awaited:
        for item in order.quantities:
            rivals[order.subject.site, item].append(order)

    def new_rows(order: Awaited, item: str) -> list[OpenRow]:
        return _without(rows.get((order.subject.site, item), []), [*(order.known[item] or []), *order.unlike[item]])

    def rule_out(place: Place, taken: list[OpenRow]) -> None:
        for rival in rivals[place]:
            if (known := rival.known[place[1]]) is not None:
                known += _without(taken, known) if all(row.reference in linked for row in taken) else taken

    for place in list(rivals):
        rule_out(place, [row for row in rows.get(place, []) if row.reference in linked])
    for days in range(SAME_DATE_DAYS + 1):  # a row goes to the order whose date is nearest
        for order in awaited:
            if order.shown_as or None in order.known.values():
                continue
            same = {item: _same_line(order, item, new_rows(order, item), days) for item in order.quantities}
            if all(same.values()):
                order.shown_as = [row for own in same.values() for row in own]
                if not is_internal(order.subject.name):
                    order.alike = {item: own[0] for item, own in same.items() if not own[0].supplier}
                for item, own in same.items():
                    order.came[item] = sum(row.done for row in own)
                    rule_out((order.subject.site, item), own)
    for order in awaited:
        for item in () if order.shown_as else order.quantities:
            if alike := [row for row in new_rows(order, item) if row.quantity and _is_alike(order, item, row)]:
                order.alike[item] = min(alike, key=order.days_off)


def _without(rows: list[OpenRow], known: Iterable[OpenRow]) -> list[OpenRow]:
    """Each known row stands for one of `rows`, though that may since have been partly received, or moved."""
    left, unmatched = list(rows), list(known)
    tests: tuple[Callable[[OpenRow, OpenRow], bool], ...] = (
        lambda old, new: old._replace(done=new.done) == new and (old.quantity > 0 or old.done == new.done),
        lambda old, new: (old.reference, old.due) == (new.reference, new.due) and new.quantity <= old.quantity,
        lambda old, new: old.reference == new.reference != "",
    )
    for is_same in tests:
        for old in list(unmatched):
            if (row := next((new for new in left if is_same(old, new)), None)) is not None:
                left.remove(row)
                unmatched.remove(old)
    return left


def _same_line(order: Awaited, item: str, rows: list[OpenRow], days: int) -> list[OpenRow]:
    """One row, or the rows of one reference, that were ordered in the line's quantity."""
    near = [row for row in rows if row.supplier in ("", order.supplier) and order.days_off(row) <= days]
    near.sort(key=lambda row: (not row.supplier, order.days_off(row)))
    parts = ([other for other in near if other.reference == row.reference] for row in near if row.reference)
    for own in (*([row] for row in near), *parts):
        if isclose(sum(row.ordered for row in own), order.quantities[item], rel_tol=1e-6):
            return own
    return []


def _is_alike(order: Awaited, item: str, row: OpenRow) -> bool:
    near_quantity = isclose(row.ordered, order.quantities[item], rel_tol=NEAR_QUANTITY)
    near_date, same_supplier = order.days_off(row) <= NEAR_DATE_DAYS, row.supplier in ("", order.supplier)
    if order.known[item] is None:  # the row may be older than the order
        return same_supplier and near_quantity and order.days_off(row) <= SAME_DATE_DAYS
    return same_supplier + near_quantity + near_date >= 2


def watch_stock(
    awaited: Iterable[Awaited],
    tables: Tables,
    rows: Mapping[Place, list[OpenRow]],
    notes: Notes,
    received: Mapping[Place, float],
) -> None:
    """Lays each unexplained rise in stock since the last run to the orders that it fits best.

    `received` is what other orders of the book may have brought since.
    """
    orders: dict[Subject, list[Awaited]] = defaultdict(list)
    for order in awaited:
        for item in order.quantities.keys() - tables.skipped.keys():
            orders[order.item_subject(item)].append(order)
    if not orders:
        return
    today, demand = tables.settings.as_of, tables["demand"]
    stock = tables["stock"].groupby(["site", "item"])["quantity"].sum().to_dict()
    waiting = demand[demand["due_date"] < pd.Timestamp(today)].groupby(["site", "item"])["quantity"].sum().to_dict()
    for subject, own in orders.items():
        if (note := notes.get(subject)) is None:
            continue
        place, item = (subject.site, subject.name), subject.name
        days = max((today - date.fromisoformat(note["as_of"])).days, 0)
        used = max(float(unpacked(note["demand"])[:days].sum()) - waiting.get(place, 0), 0)
        rise = stock.get(place, 0) - note["stock"] + used
        before = [OpenRow(*row) for row in note["coming"]]
        now = rows.get(place, [])
        still_open = sum(row.quantity for row in now) - sum(row.quantity for row in _without(now, before))
        explained = max(sum(row.quantity for row in before) - still_open, 0) + received.get(place, 0)
        left = rise - explained - max(order.fallen.get(item, 0) for order in own)
        for order in own:
            order.fallen[item] = max(-rise, 0)
        lacking = [(order.quantities[item] - order.risen.get(item, 0), order) for order in own]
        lacking.sort(key=lambda pair: (not isclose(pair[0], left, rel_tol=1e-6), pair[1].due))
        for quantity, order in lacking:
            if (share := min(quantity, left)) > 0:
                order.risen[item], left = order.risen.get(item, 0) + share, left - share
