"""An order as the values of a draft."""

import math
from collections import defaultdict
from decimal import Decimal
from typing import Any

import pandas as pd

from erpplan import InputError
from erpplan.tables import decimal_text
from erpplan_tryton.documents import id_fields
from erpplan_tryton.internal_drafts import internal_shipment, production
from erpplan_tryton.master_data import read_master_data
from erpplan_tryton.session import Record, Session
from erpplan_tryton.sources import BLANKET_OFFER, Source, read_sources

_FROM_PARTY = ("invoice_address", "payment_term", "invoice_method")


class DraftBuilder:
    """Goes by codes, so that a plan made from an export of Tryton can be written too."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._master = master = read_master_data(session)
        self._sources: dict[tuple[str, str], list[Source]] = defaultdict(list)
        for source in read_sources(session, master):
            self._sources[master.item(source.product), master.currencies[source.currency]["code"]].append(source)

    def draft(self, order: pd.DataFrame) -> Record:
        """Raises `InputError` if Tryton's data no longer fits the order."""
        match order["kind"].iloc[0]:
            case "transfer":
                return internal_shipment(self._master, order)
            case "make":
                return production(self._session, self._master, order)
        return self.purchase(order)

    def purchase(self, order: pd.DataFrame) -> Record:
        lines: list[Any] = list(order.itertuples())
        sources = [self._source(line) for line in lines]
        first = sources[0]
        head = {"company": self._master.company, "party": first.party["id"], "invoice_party": None}
        usual = self._on_change("purchase.purchase", head | {"lines": [], "payment_term": None}, "party")
        head |= {
            "currency": first.currency,
            "warehouse": self._master.warehouse(lines[0].site),
            "purchase_date": lines[0].order_date.date(),
        }
        return {
            **head,
            **{name: usual[name] for name in _FROM_PARTY if usual.get(name)},
            **id_fields(lines[0].order_id),
            "lines": [
                ["create", [self._line(line, source, head) for line, source in zip(lines, sources, strict=True)]]
            ],
        }

    def _line(self, line: Any, source: Source, head: Record) -> Record:
        product = source.product
        unit = self._master.products[product]["purchase_uom"]
        size = self._master.unit_size(product, unit)
        if not math.isclose(line.quantity * size, line.stock_quantity, rel_tol=1e-6):
            planned = line.stock_quantity / line.quantity
            raise InputError(f"the purchase unit of {line.item} holds {size:g} stock units in Tryton, not {planned:g}")
        values = {"type": "line", "product": product, "unit": unit, "quantity": float(decimal_text(line.quantity))}
        usual = self._on_change("purchase.line", values | {"purchase": head, "taxes": []}, "product")
        return {
            **values,
            "product_supplier": source.record,
            **({"blanket_agreement_line": source.blanket.line} if source.blanket else {}),
            "unit_price": Decimal(decimal_text(line.unit_price)),
            "delivery_date_edit": True,
            "delivery_date_store": line.delivery_date.date(),
            "taxes": [["add", [tax["id"] for _, tax in usual.get("taxes", {}).get("add", [])]]],
        }

    def _source(self, line: Any) -> Source:
        currency = line.currency or self._master.currency
        fitting = [source for source in self._sources[line.item, currency] if source.is_from(line.supplier)]
        if same := [source for source in fitting if line.offer.startswith(source.offer_prefix)]:
            return same[0]
        if BLANKET_OFFER.match(line.offer):
            raise InputError(f"the blanket agreement with {line.supplier} for {line.item} no longer runs in Tryton")
        if regular := [source for source in fitting if not source.blanket]:
            return regular[0]
        raise InputError(f"Tryton does not list {line.supplier} as a supplier of {line.item} in {currency}")

    def _on_change(self, model: str, values: Record, field: str) -> Record:
        """What Tryton's own form would fill in once `field` is set: `create` does none of that."""
        return self._session.call(f"model.{model}.on_change", values, [field])
