"""What an order book means for the next plan."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import pandas as pd

from erpplan.orders.doubts import denials
from erpplan.orders.holds import holds_in_force
from erpplan.orders.kinds import AllOrders
from erpplan.orders.mistaken import mistaken_orders
from erpplan.orders.records import DECISIONS, Subject, read_notes, read_records
from erpplan.orders.references import orders_named, whole_ids
from erpplan.orders.sightings import (
    MAY_HAVE_COME,
    Awaited,
    Place,
    dropped_alike,
    match_by_content,
    open_rows,
    placed_rows,
    watch_stock,
)
from erpplan.orders.status import APPROVED, CANCELLED, COMMITTED, LIVE, PROPOSED, RELEASED, SUPERSEDED
from erpplan.orders.storage import OrderStorage, Selection
from erpplan.tables.case import Case
from erpplan.tables.names import listed
from erpplan.tables.plan_rows import COMMITTED_COLUMNS, PURCHASE


@dataclass(frozen=True)
class BookState:
    """The orders that bear on a case, as they stood at one moment."""

    case: Case
    orders: pd.DataFrame
    """By order_id, with the statuses that they take in this run, and `is_seen`, `is_supply` and `is_charged`."""
    newly_seen: list[str]
    newly_released: list[str]
    mistaken: list[str]
    """The orders that were seen in error, and are awaited again."""
    named: Mapping[str, list[str]]
    """The orders that each reference in open_orders names."""
    awaited: list[Awaited]
    """The committed orders that no reference has ever named, with what the ERP's data shows of them."""
    holds: pd.DataFrame
    """Those in force."""
    seen_before: Collection[str] | None
    """The orders that had been seen when the source was read; None for all that are so now."""

    @classmethod
    def read(cls, storage: OrderStorage, case: Case, seen_before: Collection[str] | None = None) -> "BookState":
        """Inside `storage.reading()` or `writing()`."""
        settings = case.tables.settings
        # A bid may lie in the past, and so may the kept proposal of a skipped item.
        earliest = settings.as_of.min if case.problem == "bids" or case.tables.skipped else settings.as_of
        selections = (
            Selection(LIVE),
            Selection((SUPERSEDED, CANCELLED), due_from=earliest),
            # A buyer may have keyed in an order from an older printout.
            Selection((SUPERSEDED, CANCELLED), ids=whole_ids(case.references), due_before=earliest),
        )
        orders = pd.concat(map(AllOrders(storage).orders, selections)).set_index("order_id")
        if seen_before is not None:
            # An order received or linked since may be missing from the case, and would then be bought again.
            is_new = orders["status"].isin(LIVE) & ~orders.index.isin(list(seen_before))
            orders["seen_at"] = orders["seen_at"].mask(is_new)
        is_committed = orders["status"].isin(COMMITTED)
        named = orders_named(case.references, orders.index.tolist(), set(orders.index[is_committed]))
        is_named = orders.index.isin([order for own in named.values() for order in own])
        mistaken = mistaken_orders(storage, case, orders.assign(is_named=is_named), named)
        placed = read_records(storage, DECISIONS, order_id=mistaken, action=["release", "send"])["order_id"]
        orders.loc[mistaken, ["seen_at", "erp_reference"]] = pd.NaT, ""
        orders.loc[sorted(set(mistaken).difference(placed)), "status"] = APPROVED
        awaited = _look_for(storage, case, orders.assign(is_named=is_named), named)
        is_shown = is_named | orders.index.isin([order.subject.name for order in awaited if order.shown_as])
        appears = is_shown & orders["seen_at"].isna() & (orders["status"] != CANCELLED)
        status = orders["status"].mask(appears, RELEASED)
        is_seen, committed = orders["seen_at"].notna() | appears, status.isin(COMMITTED)
        counted = orders.assign(
            status=status,
            is_seen=is_seen,
            is_supply=committed & ~is_seen & (orders["delivery_date"] >= pd.Timestamp(settings.as_of)),
            is_charged=committed & (orders["kind"] == PURCHASE) & ~((status == RELEASED) & settings.limits_are_net),
        )
        seen, released = orders.index[appears].tolist(), orders.index[status != orders["status"]].tolist()
        holds = holds_in_force(storage, settings.as_of)
        return cls(case, counted, seen, released, mistaken, named, awaited, holds, seen_before)

    def ids(self, *statuses: str) -> pd.Index:
        """Of the orders with these statuses."""
        return self.orders.index[self.orders["status"].isin(statuses)]

    @property
    def taken_ids(self) -> frozenset[str]:
        """Those that no new order may get."""
        return frozenset(self.orders.index[self.orders["status"] != PROPOSED].tolist())

    @property
    def commitments(self) -> frozenset[tuple[str, bool, bool]]:
        """A plan is good only while these stay as they were."""
        counted = self.orders.loc[self.ids(*COMMITTED), ["is_supply", "is_charged"]]
        return frozenset(counted.itertuples(name=None))

    def committed_lines(self, storage: OrderStorage) -> pd.DataFrame:
        """Of every problem: goods arrive and money is spent whichever problem ordered them."""
        lines = AllOrders(storage).lines(Selection(ids=self.ids(*COMMITTED).tolist()))
        orders = self.orders.loc[lines["order_id"]].set_axis(lines.index)
        # Another problem's offer may have the id of one of this problem's bids.
        lines.loc[orders["problem"] != self.case.problem, ["offer", "operation"]] = ""
        is_past = orders["order_date"] < pd.Timestamp(self.case.tables.settings.as_of)
        flags = {name: orders[name] for name in ("is_supply", "is_charged")}
        return lines.assign(**flags, has_started=is_past & (orders["status"] == RELEASED))[list(COMMITTED_COLUMNS)]

    def proposed_lines(self, storage: OrderStorage) -> pd.DataFrame:
        """Of the case's problem, at every site."""
        lines = AllOrders(storage).lines(Selection([PROPOSED], problem=self.case.problem))
        return lines[~lines["order_id"].isin(self.newly_released)].reset_index(drop=True)

    def vanished(self, storage: OrderStorage, committed: pd.DataFrame) -> tuple[str, ...]:
        """A warning of orders that the ERP showed once, and no longer does though they are not yet due."""
        case, rows = self.case, self.case.tables["open_orders"]
        orders = self.orders[(self.orders["problem"] == case.problem) & self.orders["site"].isin(case.sites)]
        coming = (orders["status"] == RELEASED) & (orders["delivery_date"] > pd.Timestamp(case.tables.settings.as_of))
        unshown = coming & orders["seen_at"].notna() & ~orders["erp_reference"].isin(list(case.references))
        suspects = set(orders.index[unshown]).difference(*self.named.values())
        if not suspects:
            return ()
        nameless = committed.merge(rows.loc[rows["reference"] == "", ["site", "item"]].drop_duplicates())
        received = read_records(storage, DECISIONS, order_id=suspects, action=["receive"])
        if not (gone := sorted(suspects.difference(nameless["order_id"], received["order_id"]))):
            return ()
        return (
            f"open_orders no longer shows {', '.join(gone[:5])}{' and others' if gone[5:] else ''}, not yet due. "
            "That counts as received early or cancelled; if the export missed it, the plan buys it again",
        )

    def dropped(self) -> tuple[str, ...]:
        """Warnings of the orders that open_orders shows as cancelled, blocked or the like, until they are due."""
        if (rows := self.case.left_out.get("open_orders")) is None:
            return ()
        rows = rows[~(rows["done"] > 0) & ~rows["reason"].isin(MAY_HAVE_COME)]
        orders = self.orders.loc[self.ids(*COMMITTED)]
        is_news = (orders["delivery_date"] >= pd.Timestamp(self.case.tables.settings.as_of)) | orders["seen_at"].isna()
        orders = orders[is_news & (orders["problem"] == self.case.problem) & orders["site"].isin(self.case.sites)]
        linked = {text: [str(order)] for order, text in orders["erp_reference"].items() if text}
        found: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        for text, item, reason in rows[["reference", "item", "reason"]].to_numpy():
            for order in self.named.get(text) or linked.get(text, []):
                if order in orders.index:
                    found[order, reason][item] = None
        # Only a buyer can tell an order that was cancelled at once from the earlier one that ours replaces.
        nameless = rows[~rows["reference"].isin([*self.named, *filter(None, self.orders["erp_reference"])])]
        unshown = (order for order in self.awaited if not order.shown_as and order.subject.name in orders.index)
        alike = tuple(
            f"the ERP's {row.text} ({item}) is cancelled or blocked, and looks like order {order}, which still counts "
            "as supply. If they are one order, `erpplan orders link` them, so that its need is bought again"
            for order, item, row in dropped_alike(self.case, nameless, unshown)
        )
        return alike + tuple(
            f"open_orders shows {listed(items)} of order {order} as {reason}, so that is no supply, and is bought "
            "again if needed. If none of the order will come, `erpplan orders cancel` frees its limits and requisitions"
            for (order, reason), items in sorted(found.items())
        )


def _look_for(storage: OrderStorage, case: Case, orders: pd.DataFrame, named: Mapping[str, list[str]]) -> list[Awaited]:
    here = orders[orders["status"].isin(COMMITTED) & orders["site"].isin(case.sites)]
    is_awaited = here["seen_at"].isna() & ~here["is_named"]
    if not is_awaited.any():
        return []
    # Of two orders that are alike, the one that a buyer says was placed is the likelier.
    awaited = _with_lines(storage, here[is_awaited].sort_values(["status", "delivery_date"], ascending=[False, True]))
    items = [order.item_subject(item) for order in awaited for item in order.quantities]
    notes = read_notes(storage, [*items, *(order.subject for order in awaited)])
    denied = denials(storage, [order.subject.name for order in awaited])
    for order in awaited:
        order.recall(notes, denied)
    last_run = min((notes[item]["noted_at"] for item in items if item in notes), default=pd.Timestamp.max)
    ended = here[~is_awaited & ~(here["seen_at"] <= last_run)]
    names = {item.name for item in items}
    rows, placed = open_rows(case.tables, names), placed_rows(case, names, min(order.due for order in awaited))
    nameless = {place: [row for row in own if row.reference not in named] for place, own in placed.items()}
    match_by_content(awaited, nameless, set(ended["erp_reference"]) - {""})
    for order in awaited:
        # A run that cannot see an item's open orders does not end a doubt about them.
        for item, row in () if order.shown_as else order.was_alike.items():
            if item in case.tables.skipped or order.subject.problem != case.problem:
                order.alike.setdefault(item, row)

    others = _with_lines(storage, ended)
    earlier = read_notes(storage, (order.subject for order in others))
    received: dict[Place, float] = defaultdict(float)
    for order in awaited:
        for item, quantity in order.came.items():
            received[order.subject.site, item] += max(quantity - order.risen.get(item, 0), 0)
    for order, reference in zip(others, ended["erp_reference"], strict=True):
        risen = earlier.get(order.subject, {}).get("risen", {})
        for item, quantity in order.quantities.items():
            place = order.subject.site, item
            own = [
                row
                for row in rows.get(place, [])
                if order.subject.name in named.get(row.reference, ()) or row.reference == reference != ""
            ]
            received[place] += max(quantity - risen.get(item, 0) - sum(row.quantity for row in own), 0)
    unshown = [order for order in awaited if not order.shown_as and order.subject.problem == case.problem]
    watch_stock(unshown, case.tables, rows, notes, received)
    return awaited


def _with_lines(storage: OrderStorage, orders: pd.DataFrame) -> list[Awaited]:
    if orders.empty:
        return []
    lines = AllOrders(storage).lines(Selection(ids=orders.index.tolist()))
    quantities: dict[str, dict[str, float]] = defaultdict(dict)
    for order, item, quantity in zip(lines["order_id"], lines["item"], lines["stock_quantity"], strict=True):
        quantities[order][item] = quantities[order].get(item, 0) + quantity
    # An ERP may give the shipping site as a transfer's supplier.
    heads = orders[["problem", "site", "delivery_date"]].assign(supplier=orders["supplier"] + orders["from_site"])
    return [
        Awaited(Subject("order", problem, site, order), supplier, due.date(), quantities[order])
        for order, problem, site, due, supplier in heads.itertuples()
    ]
