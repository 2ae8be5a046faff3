"""How a purchase in Tryton shows which order it came from.

The id stands in two fields, because buyers overwrite `reference` with the supplier's own number.
"""

import re

from erpplan_tryton.session import Record

_DESCRIPTION = re.compile(r"\berpplan order ([\w-]+)")
_ORDER_ID = re.compile(r"EP\d{6}-\w+")
FIELDS = ["reference", "description"]


def marks(order_id: str) -> Record:
    return {"reference": order_id, "description": f"erpplan order {order_id}"}


def order_id_of(purchase: Record) -> str | None:
    reference = (purchase["reference"] or "").strip()
    if _ORDER_ID.fullmatch(reference):
        return reference
    described = _DESCRIPTION.search(purchase["description"] or "")
    return described[1] if described else None


def marked_with(order_ids: list[str]) -> list[object]:
    """A domain that holds at least the purchases of these orders."""
    return ["OR", ["reference", "in", order_ids], *(["description", "like", f"%{each}%"] for each in order_ids)]
