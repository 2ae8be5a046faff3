"""The order book as one user may see it."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import UTC
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd
from pydantic import BaseModel

from erpplan.jobs.documents import Document, order_document
from erpplan.orders import OrderBook, decisions
from erpplan.orders.records import DECISIONS, Subject, read_notes, read_records
from erpplan.orders.status import APPROVED, LIVE, PROPOSED, SUPERSEDED
from erpplan.reporting.html.overview import FLOWS, ITEMS_IN_A_NOTE, item_flows
from erpplan.tables.plan_rows import ORDER_KINDS, PURCHASE
from erpplan.web.accounts import User
from erpplan.web.asides import with_asides
from erpplan.web.desk import Desk
from erpplan.web.index import RunIndex, words_of
from erpplan.web.models import (
    DecidedOrder,
    DecisionRecord,
    ExceptionSearch,
    Hold,
    Item,
    Line,
    Order,
    OrderSearch,
    Page,
    Paging,
    PlanException,
    Refusal,
    Search,
    Today,
    WholeOrder,
    Workload,
)

ADVICE = ("chase", "postpone", "cancel")
_MOST_REPLACEMENTS = 10
_Model = TypeVar("_Model", bound=BaseModel)


@contextmanager
def viewing(desk: Desk, user: User) -> Iterator["View"]:
    with desk.reading() as (book, index):
        yield View(desk, user, book, index)


class View:
    """Lasts for one transaction."""

    def __init__(self, desk: Desk, user: User, book: OrderBook, index: RunIndex) -> None:
        self.desk, self.user, self.book, self.index = desk, user, book, index

    @cached_property
    def orders(self) -> pd.DataFrame:
        return self._visible(self.index.orders(self.book.storage))

    @cached_property
    def exceptions(self) -> pd.DataFrame:
        return with_asides(self.desk.store, self._visible(self.index.exceptions(self.orders)))

    def today(self) -> Today:
        day, run, last = decisions.planning_day(self.book), self.index.run, self.book.runs(1)
        proposed = self.orders.loc[self.orders["status"] == PROPOSED, ["order_date", "value"]]
        is_due = proposed["order_date"] <= pd.Timestamp(day)
        work = {
            name: Workload(orders=len(own), value=own["value"].sum())
            for name, own in (("approve", proposed[is_due]), ("place", self.to_place()))
        }
        shown = self.exceptions.loc[self.exceptions["put_aside_by"] == "", ["action", "order_id", "value"]]
        for action in ADVICE:
            own = shown[shown["action"] == action]
            named = own["order_id"] != ""
            work[action] = Workload(orders=own["order_id"][named].nunique() + (~named).sum(), value=own["value"].sum())
        return Today(
            today=day,
            as_of=run.as_of if run else None,
            currency=self.index.currency,
            work=work,
            next_order_date=None if is_due.all() else proposed["order_date"][~is_due].min().date(),
            has_failed=bool(last and last[0].error),
        )

    def to_place(self) -> pd.DataFrame:
        return self.orders[(self.orders["status"] == APPROVED) & self.orders["sent_at"].isna()]

    def find_orders(self, search: OrderSearch, *, by_supplier: bool = False, unsent: bool = False) -> Page[Order]:
        """The soonest to be placed first, or else the supplier with the most money."""
        found = self.to_place() if unsent else self.orders
        if SUPERSEDED in search.status:
            superseded = self.index.described(self._visible(self.book.orders([SUPERSEDED], kinds=ORDER_KINDS)))
            found = pd.concat([found, superseded], ignore_index=True)
        is_wanted = found["status"].isin(search.status or LIVE)
        if search.placed_by:
            is_wanted &= found["order_date"] <= pd.Timestamp(search.placed_by)
        found = self.index.searched(_having(found[is_wanted], search, "site", "supplier", "kind"), search.q)
        if by_supplier:
            found = found.assign(rank=-found.groupby("supplier")["value"].transform("sum"))
            found = found.sort_values(["rank", "supplier", "from_site", "kind"])
        elif not found["order_date"].is_monotonic_increasing:
            found = found.sort_values("order_date", kind="stable")
        return page_of(Order, found, search)

    def headers(self, ids: Collection[str]) -> list[Order]:
        """Read afresh. Refuses ids that are unknown, or at a site that is not the user's."""
        found = self.index.described(self.book.orders(ids=ids, kinds=ORDER_KINDS))
        if absent := sorted(set(ids) - set(found["order_id"])):
            raise Refusal(404, f"there is no order {absent[0]!r}")
        if not all(map(self.user.sees, found["site"])):
            raise Refusal(403, "that order is at a site that is not yours")
        return models(Order, found)

    def whole_order(self, order_id: str) -> WholeOrder:
        (order,) = self.headers([order_id])
        lines = self.line_rows([order_id])
        return WholeOrder(
            **vars(order),
            lines=self.lines(lines),
            charges=self.charges(lines)[order_id],
            decisions=self.decisions([order_id])[order_id],
            exceptions=models(PlanException, self.exceptions[self.exceptions["order_id"] == order_id]),
            replaced_by=self.replacements(order),
        )

    def document(self, order_id: str, file_format: str) -> Document:
        self.headers([order_id])
        return order_document(self.book, order_id, file_format)

    def replacements(self, order: Order) -> list[Order]:
        """For each item of a superseded order, the order of a later run that brings it on the nearest day."""
        if order.status != SUPERSEDED:
            return []
        orders = self.orders[(self.orders["site"] == order.site) & (self.orders["problem"] == order.problem)]
        is_later = orders["changed_at"] >= pd.Timestamp(order.changed_at).tz_localize(None)
        orders = orders[(orders["status"] == PROPOSED) | (orders["status"].isin(LIVE) & is_later)]
        found = self.index.orders_with(self.line_rows([order.order_id])["item"].tolist()).merge(orders)
        distance = (found["delivery_date"] - pd.Timestamp(order.delivery_date)).abs()
        found = found.assign(distance=distance, is_other=found["supplier"] != order.supplier)
        nearest = found.sort_values(["distance", "is_other", "order_id"]).drop_duplicates("item")
        return models(Order, nearest.drop_duplicates("order_id").head(_MOST_REPLACEMENTS))

    def line_rows(self, ids: Collection[str]) -> pd.DataFrame:
        return self.book.lines(ids=ids, kinds=ORDER_KINDS)

    def lines(self, frame: pd.DataFrame) -> list[Line]:
        return models(Line, frame.assign(item_name=[self.index.item_names.get(item, "") for item in frame["item"]]))

    def charges(self, lines: pd.DataFrame) -> dict[str, float]:
        """By order: its order and line costs, in the company's currency."""
        sums = (lines["spend"] - self.index.values_of(lines)).groupby(lines["order_id"]).sum().round(2).clip(lower=0)
        return dict(zip(sums.index, sums.tolist(), strict=True))

    def first_lines(self, orders: list[Order], query: str, most: int) -> dict[str, tuple[list[Line], int, float]]:
        """By order: the lines that match the query best, else the dearest; how many it has; and its charges."""
        lines, names = self.line_rows([order.order_id for order in orders]), self.index.item_names
        cells, words = lines[["item", "requisition"]].to_numpy().tolist(), words_of(query)
        texts = (f"{item} {names.get(item, '')} {need}".lower() for item, need in cells)
        ranked = lines.assign(hits=[sum(word in text for word in words) for text in texts])
        first = ranked.sort_values(["hits", "amount"], ascending=False, kind="stable").groupby("order_id").head(most)
        found, counts = defaultdict(list), lines["order_id"].value_counts().to_dict()
        for line in self.lines(first):
            found[line.order_id].append(line)
        return {order: (found[order], counts[order], charges) for order, charges in self.charges(lines).items()}

    def decisions(self, ids: Collection[str]) -> dict[str, list[DecisionRecord]]:
        records = read_records(self.book.storage, DECISIONS, order_id=ids).sort_values(["decided_at", "decision_id"])
        found = defaultdict(list)
        for order, record in zip(records["order_id"], models(DecisionRecord, records), strict=True):
            found[order].append(record)
        return found

    def history(self, search: Search) -> Page[DecidedOrder]:
        """Paged by order, the last decided first: the log itself only grows, and is never read whole."""
        found = self.index.searched(_having(self.orders[self.orders["status"] != PROPOSED], search, "site"), search.q)
        found = found.assign(last=found[["changed_at", "sent_at", "seen_at"]].max(axis=1))
        page = page_of(Order, found.sort_values(["last", "order_id"], ascending=False), search)
        records = self.decisions([order.order_id for order in page.results])
        results = [DecidedOrder(**vars(order), decisions=records[order.order_id]) for order in page.results]
        return Page(**vars(page) | {"results": results})

    def find_exceptions(self, search: ExceptionSearch) -> Page[PlanException]:
        found = _having(self.exceptions, search, "site", "action", "kind")
        found = found[(found["put_aside_by"] != "") == search.aside]
        for word in words_of(search.q):
            found = found[found["text"].str.contains(word, regex=False)]
        if search.action in ("postpone", "cancel"):
            found = found.sort_values("value", ascending=False, kind="stable")
        return page_of(PlanException, found, search)

    def exception(self, exception_id: str) -> PlanException:
        for found in models(PlanException, self.exceptions[self.exceptions["exception_id"] == exception_id]):
            return found
        raise Refusal(404, "the last run has no such exception at your sites")

    def holds(self, search: Search) -> Page[Hold]:
        found = _having(self._visible(decisions.holds(self.book)), search, "site")
        for word in words_of(search.q):
            texts = found["item"] + " " + found["supplier"] + " " + found["order_id"] + " " + found["reason"]
            found = found[texts.str.lower().str.contains(word, regex=False)]
        return page_of(Hold, found, search)

    def item(self, item: str, site: str) -> Item:
        if not self.user.sees(site):
            raise Refusal(403, "that site is not yours")
        orders = self.orders[(self.orders["site"] == site) & self.orders["status"].isin(LIVE)]
        orders = orders[orders["order_id"].isin(self.index.orders_with([item])["order_id"])]
        frame = self.line_rows(orders["order_id"].tolist())
        lines = self.lines(frame[frame["item"] == item].sort_values(["delivery_date", "order_id"]))
        exceptions = self.exceptions[(self.exceptions["site"] == site) & (self.exceptions["item"] == item)]
        overview = self.index.overviews.get(("replenishment", site), {"charted": [], "counted": [], "as_of": None})
        stock = None
        if item in overview["charted"]:
            number, row = divmod(overview["charted"].index(item), ITEMS_IN_A_NOTE)
            for note in read_notes(self.book.storage, [Subject(FLOWS, "replenishment", site, str(number))]).values():
                stock = item_flows(note, row)
        if not (stock or lines or len(exceptions)):
            raise Refusal(404, f"the last run has no item {item!r}{f' at {site!r}' if site else ''}")
        is_planned = (orders["kind"] == PURCHASE) & ~orders["order_id"].isin(overview["counted"])
        planned = set(orders["order_id"][is_planned])
        return Item(
            item=item,
            name=self.index.item_names.get(item, ""),
            site=site,
            as_of=overview["as_of"],
            stock=stock,
            planned=[line for line in lines if line.order_id in planned],
            orders=models(Order, orders),
            lines=lines,
            exceptions=models(PlanException, exceptions),
        )

    def _visible(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame[frame["site"].isin(self.user.sites)] if self.user.sites else frame


def page_of(model: type[_Model], frame: pd.DataFrame, paging: Paging) -> Page[_Model]:
    results = models(model, frame.iloc[paging.offset : paging.offset + paging.limit])
    return Page(total=len(frame), limit=paging.limit, offset=paging.offset, results=results)


def models(model: type[_Model], frame: pd.DataFrame) -> list[_Model]:
    columns = {name: _cells(name, frame[name]) for name in model.model_fields}
    return [model(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]


def _cells(name: str, column: pd.Series) -> list[Any]:
    """With None for what is empty. Moments, whose names end in `_at`, are stored in UTC with no zone."""
    if column.dtype.kind != "M":
        return [None if cell != cell else cell for cell in column.tolist()]
    cells = column.to_numpy().astype("datetime64[D]" if name.endswith("date") else "datetime64[us]").tolist()
    return [cell and cell.replace(tzinfo=UTC) for cell in cells] if name.endswith("_at") else cells


def _having(frame: pd.DataFrame, search: Search, *names: str) -> pd.DataFrame:
    for name in names:
        if (wanted := getattr(search, name)) is not None:
            frame = frame[frame[name] == wanted]
    return frame
