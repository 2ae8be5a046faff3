"""Finds and creates the purchases that stand for orders."""

import re
from collections import defaultdict
from collections.abc import Sequence
from http import HTTPStatus

from erpplan_tryton.session import Record, Session, TrytonError, batches

_MODEL = "purchase.purchase"
_SEARCHED_AT_ONCE = 100
_ORDER_ID = re.compile(r"\b(EP\d{6}-\w{10})\b", re.IGNORECASE)
_DESCRIPTION = re.compile(rf"\berpplan order {_ORDER_ID.pattern}", re.IGNORECASE)
_NO_SUCH_ID = 2**31 - 1
ID_FIELDS = ["reference", "description"]
"""The order's id stands in both, because buyers overwrite `reference` with the supplier's own number."""
_FIELDS = ["state", "company", "number", "shipment_state", *ID_FIELDS]


def find_purchases(session: Session, order_ids: Sequence[str]) -> dict[str, list[Record]]:
    """By order id, oldest first."""
    found = defaultdict(list)
    # Each pattern is tried on every purchase, so ids are searched by the day that they start with.
    wanted = set(order_ids)
    for days in batches(sorted({order.partition("-")[0] for order in wanted}), _SEARCHED_AT_ONCE):
        domain = ["OR", *([field, "ilike", f"%{day}-%"] for day in days for field in ID_FIELDS)]
        for purchase in session.find(_MODEL, domain, _FIELDS):
            if (order := order_id_of(purchase)) and order in wanted and order.partition("-")[0] in days:
                found[order].append(purchase)
    return found


def purchases_by_id(session: Session, ids: Sequence[int]) -> dict[int, Record]:
    return {each["id"]: each for batch in batches(ids) for each in session.find(_MODEL, [["id", "in", batch]], _FIELDS)}


def is_deleted(session: Session, purchase: int) -> bool:
    """A search passes over a hidden purchase as over a deleted one, but `read` refuses them in different words.

    Those depend on the version and the language, so they are compared with the words for an id that was never given.
    """

    def refusal(record: int) -> str | None:
        try:
            session.call(f"model.{_MODEL}.read", [record], ["state"])
        except TrytonError as error:
            if error.status != HTTPStatus.OK:
                raise
            # A refusal that names no id is of the call, and says nothing of the record.
            words = str(error).removeprefix(str(session.location))
            return re.sub(r"\d+", "", words) if str(record) in words else None
        return None

    words = refusal(purchase)
    return words is not None and words == refusal(_NO_SUCH_ID)


def create_once(session: Session, order_id: str, values: Record) -> int:
    """Tryton has no unique field to refuse a second copy with, so `create` is never simply repeated."""
    (created,) = session.call(f"model.{_MODEL}.create", [values])
    duplicates = [each["id"] for each in find_purchases(session, [order_id]).get(order_id, []) if each["id"] < created]
    if duplicates:
        session.call(f"model.{_MODEL}.delete", [created])
    return duplicates[0] if duplicates else created


def id_fields(order_id: str) -> Record:
    return {"reference": order_id, "description": f"erpplan order {order_id}"}


def order_id_of(purchase: Record) -> str | None:
    found = _ORDER_ID.search(purchase["reference"] or "") or _DESCRIPTION.search(purchase["description"] or "")
    return found[1].upper() if found else None


def name_of(purchase: Record) -> str:
    """A draft has no number yet."""
    return purchase["number"] or f"{_MODEL},{purchase['id']}"


def is_live(purchase: Record) -> bool:
    return purchase["state"] != "cancelled"
