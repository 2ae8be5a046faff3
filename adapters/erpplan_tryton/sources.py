"""Who sells each product, and on what terms: product suppliers and blanket agreements."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from erpplan_tryton.master_data import MasterData
from erpplan_tryton.session import Record, Session

BLANKET_OFFER = re.compile(r"blanket\d+-\d+-")
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_OF_PARTY = ("code", "name", "supplier_lead_time")
_PRICE_STEP = Decimal("0.0001")  # Tryton's, unless it is configured otherwise


class Blanket(NamedTuple):
    line: int
    valid_from: date | None
    valid_to: date | None
    left: float | None
    """None is no limit."""


@dataclass(frozen=True, eq=False)
class Source:
    """One way to buy one product. Quantities and prices are in its purchase unit."""

    product: int
    party: Record
    currency: int
    lead_days: int | None
    record: int | None = None
    """The product supplier."""
    weekdays: tuple[str, ...] = ()
    minimum: Decimal = Decimal(0)
    rounding: Decimal = Decimal(0)
    prices: tuple[tuple[Decimal, Decimal], ...] = ()
    """Least quantities with their prices, in Tryton's order."""
    blanket: Blanket | None = None

    @property
    def offer_prefix(self) -> str:
        return f"{f'blanket{self.blanket.line}' if self.blanket else self.record}-{self.product}-"

    def is_from(self, supplier: str) -> bool:
        """Under any id that `supplier_ids` gives the party, or gave it when its terms were others."""
        days = "|".join(_WEEKDAYS)
        return bool(re.fullmatch(rf"{re.escape(self.party['code'])}(/[A-Z]{{3}})?([/+]({days}))*", supplier))


def read_sources(session: Session, master: MasterData) -> list[Source]:
    records = _product_suppliers(session, master)
    variants = defaultdict(list)
    for product, record in master.purchasable.items():
        variants[record["template"]].append(product)
    # A variant's own record goes before its template's for that party.
    own = {(record["product"], record["party"]) for record in records}
    sources = [
        _source(record, product)
        for record in records
        for product in variants[record["template"]]
        if record["product"] == product or (record["product"] is None and (product, record["party"]) not in own)
    ]
    if session.has_module("purchase_blanket_agreement"):
        return [*sources, *_blankets(session, master, sources, {record["id"]: record for record in records})]
    return sources


def supplier_ids(sources: list[Source], master: MasterData) -> dict[Source, str]:
    """A supplier has one currency and one set of weekdays, so a party whose terms differ in them is several."""
    plain, weekdays = plain_ids(sources, master), defaultdict(set)
    for source, supplier in plain.items():
        weekdays[supplier].add(source.weekdays)
    return {
        source: f"{name}/{'+'.join(source.weekdays)}" if source.weekdays and len(weekdays[name]) > 1 else name
        for source, name in plain.items()
    }


def plain_ids(sources: list[Source], master: MasterData) -> dict[Source, str]:
    """Without weekdays. Orders and holds keep these ids, so an agreement in another currency renames no supplier."""
    regular, agreed = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
    for source in sources:
        (agreed if source.blanket else regular)[source.party["id"]].add(source.currency)
    ids = {}
    for source in sources:
        party, code = source.party["id"], source.party["code"]
        is_usual = (regular[party] or agreed[party]) == {source.currency}
        ids[source] = code if is_usual else f"{code}/{master.currencies[source.currency]['code']}"
    return ids


def exact(quantity: float | None) -> Decimal:
    return Decimal(repr(quantity or 0))


def _product_suppliers(session: Session, master: MasterData) -> list[Record]:
    """In Tryton's order of preference."""
    fields = ["template", "product", "party", "currency", "lead_time", "sequence"]
    fields += ["prices.quantity", "prices.unit_price", *(f"party.{name}" for name in _OF_PARTY)]
    if session.has_module("purchase_product_quantity"):
        fields += ["quantity_minimal", "quantity_rounding"]
    if session.has_module("stock_supply_day"):
        fields.append("weekdays.index")
    domain = [["company", "=", master.company], ["party.active", "=", True]]
    records = session.find("purchase.product_supplier", domain, fields)
    return sorted(records, key=lambda record: (record["sequence"] is not None, record["sequence"] or 0))


def _source(record: Record, product: int) -> Source:
    days = {day["index"] for day in record.get("weekdays.", ())}
    return Source(
        product=product,
        party=record["party."],
        currency=record["currency"],
        lead_days=lead_days(record["lead_time"], record["party."]),
        record=record["id"],
        weekdays=tuple(_WEEKDAYS[day] for day in sorted(days)),
        minimum=exact(record.get("quantity_minimal")),
        rounding=exact(record.get("quantity_rounding")),
        prices=tuple((exact(line["quantity"]), line["unit_price"]) for line in record["prices."]),
    )


def lead_days(own: timedelta | None, party: Record) -> int | None:
    """Tryton adds it to a date, which drops the hours."""
    lead_time = party["supplier_lead_time"] if own is None else own
    return None if lead_time is None else lead_time.days


def _blankets(
    session: Session, master: MasterData, sources: list[Source], records: dict[int, Record]
) -> Iterator[Source]:
    """An agreement sets the price, and takes its other terms from the product supplier."""
    head = ["currency", "from_date", "to_date", *(f"supplier.{name}" for name in _OF_PARTY)]
    fields = ["product", "product_supplier", "unit", "unit_price", "remaining_quantity"]
    fields += [f"blanket_agreement.{name}" for name in head]
    domain = [
        [f"blanket_agreement.{name}", "=", value]
        for name, value in (("company", master.company), ("state", "running"), ("supplier.active", True))
    ]
    usual = {(source.product, source.party["id"]): source for source in reversed(sources)}
    lines = session.find("purchase.blanket_agreement.line", domain, fields)
    drawn = _drawn_by_drafts(session, master)
    for line in (line for line in lines if line["product"] in master.purchasable):
        product, agreement = line["product"], line["blanket_agreement."]
        party = agreement["supplier."]
        if line["product_supplier"] in records:
            terms = _source(records[line["product_supplier"]], product)
        elif line["product_supplier"] is None and (product, party["id"]) in usual:
            terms = usual[product, party["id"]]
        else:
            terms = Source(product, party, agreement["currency"], lead_days(None, party))
        size = master.unit_size(product, master.products[product]["purchase_uom"])
        own_size, price, left = master.unit_size(product, line["unit"]), line["unit_price"], line["remaining_quantity"]
        if own_size != size:
            price = (price * exact(size) / exact(own_size)).quantize(_PRICE_STEP)
        if left is not None:
            left = round(max(left * own_size - drawn[line["id"]], 0) / size, 9)
        blanket = Blanket(line["id"], agreement["from_date"], agreement["to_date"], left)
        yield replace(terms, currency=agreement["currency"], prices=((Decimal(0), price),), blanket=blanket)


def _drawn_by_drafts(session: Session, master: MasterData) -> dict[int, float]:
    """Stock units, by agreement line. Tryton takes a purchase off only once it is confirmed."""
    domain = [["blanket_agreement_line", "!=", None], ["purchase.state", "in", ["draft", "quotation"]]]
    drawn: dict[int, float] = defaultdict(float)
    for line in session.find("purchase.line", domain, ["blanket_agreement_line", "product", "quantity", "unit"]):
        if line["product"] in master.purchasable:
            drawn[line["blanket_agreement_line"]] += line["quantity"] * master.unit_size(line["product"], line["unit"])
    return drawn
