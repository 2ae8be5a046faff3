"""Finds and creates the purchases, internal shipments and productions that stand for orders."""

import re
from collections import defaultdict
from collections.abc import Sequence
from http import HTTPStatus

from erpplan_tryton.session import Record, Session, TrytonError, batches

PURCHASE, SHIPMENT, PRODUCTION = "purchase.purchase", "stock.shipment.internal", "production"
_MODELS = {"EP": PURCHASE, "ET": SHIPMENT, "EM": PRODUCTION}
"""By the start of an order's id."""
_SEARCHED_AT_ONCE = 100
_ORDER_ID = re.compile(rf"\b((?:{'|'.join(_MODELS)})\d{{6}}-\w{{10}})\b", re.IGNORECASE)
_DESCRIPTION = re.compile(rf"\berpplan order {_ORDER_ID.pattern}", re.IGNORECASE)
_NO_SUCH_ID = 2**31 - 1
ID_FIELDS = ["reference", "description"]
"""A purchase has the order's id in both, because buyers overwrite `reference` with the supplier's own number."""
_FIELDS = {
    PURCHASE: ["state", "company", "number", "shipment_state", *ID_FIELDS],
    **{model: ["state", "company", "number", "reference", "planned_date"] for model in (SHIPMENT, PRODUCTION)},
}


def model_of(order_id: str) -> str:
    return _MODELS[order_id[:2]]


def find_documents(session: Session, model: str, order_ids: Sequence[str]) -> dict[str, list[Record]]:
    """By order id, oldest first."""
    found, fields = defaultdict(list), [field for field in ID_FIELDS if field in _FIELDS[model]]
    # Each pattern is tried on every document, so ids are searched by the day that they start with.
    wanted = {order for order in order_ids if model_of(order) == model}
    for days in batches(sorted({order.partition("-")[0] for order in wanted}), _SEARCHED_AT_ONCE):
        domain = ["OR", *([field, "ilike", f"%{day}-%"] for day in days for field in fields)]
        for document in session.find(model, domain, _FIELDS[model]):
            if (order := order_id_of(document, model)) and order in wanted and order.partition("-")[0] in days:
                found[order].append(document)
    return found


def documents_by_id(session: Session, model: str, ids: Sequence[int]) -> dict[int, Record]:
    pages = (session.find(model, [["id", "in", batch]], _FIELDS[model]) for batch in batches(ids))
    return {document["id"]: document for page in pages for document in page}


def is_deleted(session: Session, model: str, document: int) -> bool:
    """A search passes over a hidden document as over a deleted one, but `read` refuses them in different words.

    Those depend on the version and the language, so they are compared with the words for an id that was never given.
    """

    def refusal(record: int) -> str | None:
        try:
            session.call(f"model.{model}.read", [record], ["state"])
        except TrytonError as error:
            if error.status != HTTPStatus.OK:
                raise
            # A refusal that names no id is of the call, and says nothing of the record.
            words = str(error).removeprefix(str(session.location))
            return re.sub(r"\d+", "", words) if str(record) in words else None
        return None

    words = refusal(document)
    return words is not None and words == refusal(_NO_SUCH_ID)


def create_once(session: Session, order_id: str, values: Record) -> int:
    """Tryton has no unique field to refuse a second copy with, so `create` is never simply repeated."""
    model = model_of(order_id)
    (created,) = session.call(f"model.{model}.create", [values])
    found = find_documents(session, model, [order_id]).get(order_id, [])
    if duplicates := [each["id"] for each in found if each["id"] < created]:
        session.call(f"model.{model}.delete", [created])
    return duplicates[0] if duplicates else created


def id_fields(order_id: str) -> Record:
    return {"reference": order_id, "description": f"erpplan order {order_id}"}


def order_id_of(document: Record, model: str = PURCHASE) -> str | None:
    """The order that it stands for. The id of another kind's order only says what it is meant for."""
    found = [*_ORDER_ID.findall(document["reference"] or ""), *_DESCRIPTION.findall(document.get("description") or "")]
    return next((order for order in map(str.upper, found) if model_of(order) == model), None)


def name_of(document: Record, model: str = PURCHASE) -> str:
    """A draft has no number yet."""
    return document["number"] or f"{model},{document['id']}"


def is_live(document: Record) -> bool:
    return document["state"] != "cancelled"
