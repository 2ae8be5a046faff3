"""Tryton's purchases, as the order book sends and follows them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property

import pandas as pd

from erpplan import AccessError, Location
from erpplan.remote import ErpDrafts, ErpOrder
from erpplan_tryton.drafts import DraftBuilder
from erpplan_tryton.purchases import (
    create_once,
    find_purchases,
    is_deleted,
    is_live,
    name_of,
    order_id_of,
    purchases_by_id,
)
from erpplan_tryton.session import Record, Session, logged_in

_REFERENCE = "purchase.purchase,"
_CONFIRMED = frozenset({"confirmed", "processing", "done"})


class TrytonDrafts(ErpDrafts):
    erp = "Tryton"

    def __init__(self, session: Session) -> None:
        self._session = session

    @classmethod
    @contextmanager
    def connect(cls, location: Location) -> Iterator[ErpDrafts]:
        with logged_in(location) as session:
            yield cls(session)

    def follow(self, sent: Mapping[str, str], approved: Sequence[str]) -> dict[str, ErpOrder]:
        ids = {order: int(text.removeprefix(_REFERENCE)) for order, text in sent.items() if text.startswith(_REFERENCE)}
        purchases = _purchases_of(self._session, ids, approved)
        return {order: _fate(each) if each else ErpOrder(sent[order], "cancelled") for order, each in purchases.items()}

    def find(self, order_ids: Sequence[str]) -> dict[str, str]:
        found = find_purchases(self._session, order_ids)
        return {order: f"{_REFERENCE}{purchases[0]['id']}" for order, purchases in found.items()}

    def values(self, lines: pd.DataFrame) -> Record:
        return self._builder.purchase(lines)

    def create(self, order_id: str, values: Record) -> str:
        return f"{_REFERENCE}{create_once(self._session, order_id, values)}"

    @cached_property
    def _builder(self) -> DraftBuilder:
        return DraftBuilder(self._session)


def _fate(purchase: Record) -> ErpOrder:
    reference = f"{_REFERENCE}{purchase['id']}"
    if not is_live(purchase):
        return ErpOrder(reference, "cancelled")
    if purchase["shipment_state"] == "received":
        return ErpOrder(reference, "received")
    return ErpOrder(reference, "confirmed" if purchase["state"] in _CONFIRMED else "draft")


def _purchases_of(session: Session, sent: dict[str, int], approved: Sequence[str]) -> dict[str, Record | None]:
    """The purchase of each order that reached Tryton; None if it was deleted there."""
    by_id = purchases_by_id(session, list(sent.values()))
    purchases: dict[str, Record | None] = dict.fromkeys(sent)
    for order, purchase in sent.items():
        # A database that was restored from a backup gives the same ids to other purchases.
        if purchase in by_id and order_id_of(by_id[purchase]) in (order, None):
            purchases[order] = by_id[purchase]
    # A buyer may have put another purchase with the order's id in the place of ours.
    lost = [order for order, each in purchases.items() if not (each and is_live(each))]
    for order, found in find_purchases(session, [*lost, *approved]).items():
        purchases[order] = next(filter(is_live, found), found[0])
    unseen = [
        f"{name_of(each) if each else f'{_REFERENCE}{sent[order]}'} of order {order}"
        for order, each in purchases.items()
        if (each["company"] != session.context.get("company") if each else _is_hidden(session, sent[order], by_id))
    ]
    if unseen:
        named = unseen[0] + f" and {len(unseen) - 1:,} more" * (len(unseen) > 1)
        raise AccessError(
            f"the user of {session.location} is in another company than {named}, or a record rule hides them."
            " Nothing was cancelled or planned, since their goods would be bought again. Set the user's current"
            " company back; each company needs a user and a book of its own"
        )
    return purchases


def _is_hidden(session: Session, purchase: int, visible: dict[int, Record]) -> bool:
    return purchase not in visible and not is_deleted(session, purchase)
