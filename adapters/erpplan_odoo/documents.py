"""Odoo's requests for quotation, transfers and manufacturing orders, and which of our orders each stands for."""

import re
from collections.abc import Iterable, Sequence

from erpplan.remote import RefusedError
from erpplan_odoo.session import Record, Session, batches

PURCHASE, TRANSFER, PRODUCTION = "purchase.order", "stock.picking", "mrp.production"
MODELS = {"EP": PURCHASE, "ET": TRANSFER, "EM": PRODUCTION}
"""By the start of an order's id."""
_FIELDS = {PURCHASE: " receipt_status partner_id currency_id picking_type_id date_order", TRANSFER: "", PRODUCTION: ""}
_ORDER_ID = re.compile(r"E[PTM]\d{6}-[A-Z2-7]{10}")
_SEARCHED_AT_ONCE = 50


def read_documents(session: Session, model: str, ids: Iterable[int]) -> dict[int, Record]:
    """Each with its `orders`. A buyer can overwrite the source document, but not the external id."""
    documents = session.by_id(model, ids, f"name state origin{_FIELDS[model]}")
    for some in batches(documents):
        for number, external in session.call(model, "get_external_id", some).items():
            document = documents[int(number)]
            named = _ORDER_ID.findall(f"{external} {document['origin']}".upper().replace("_", "-"))
            document["orders"] = list(dict.fromkeys(named))
    return documents


def find_documents(session: Session, model: str, order_ids: Sequence[str]) -> dict[str, Record]:
    """By order: the oldest that names it and is not cancelled, or else the oldest."""
    found: dict[str, Record] = {}
    # Each pattern is tried on every document, so ids are searched by the day that they start with.
    days = sorted({order.partition("-")[0] for order in order_ids if MODELS[order[:2]] == model})
    for start in range(0, len(days), _SEARCHED_AT_ONCE):
        terms = [["origin", "ilike", f"{day}-"] for day in days[start : start + _SEARCHED_AT_ONCE]]
        matches = session.find(model, [session.ours(), *"|" * (len(terms) - 1), *terms], "id")
        documents = read_documents(session, model, (match["id"] for match in matches))
        for document in sorted(documents.values(), key=lambda each: each["state"] == "cancel"):
            for order in set(document["orders"]).intersection(order_ids):
                found.setdefault(order, document)
    return found


def create_once(session: Session, model: str, order_id: str, head: Record, lines: Sequence[Record] = ()) -> int:
    """An import under an external id, which Odoo's database holds unique, so that it is safe to repeat.

    In the mode `update`, Odoo leaves a record that was imported with `noupdate` as it is, with any buyer's edits.
    """
    head = {"id": f"__import__.erpplan_{session.company}_{order_id.replace('-', '_')}", "origin": order_id, **head}
    fields = [*head, *(lines[0] if lines else ())]
    rows = [
        [
            "" if cell is False else str(cell)
            for cell in (*(head.values() if not number else [""] * len(head)), *line.values())
        ]
        for number, line in enumerate(lines or [{}])
    ]
    for _ in range(2):  # of two imports at once one fails, and then finds the other's record
        reply = session.call(model, "load", None, {"mode": "update", "noupdate": True}, fields=fields, data=rows)
        if reply["ids"]:
            return reply["ids"][0]
    reasons = dict.fromkeys(" ".join(each["message"].split()) for each in reply["messages"])
    raise RefusedError(f"Odoo refused the {model}: {' '.join(reasons)}")
