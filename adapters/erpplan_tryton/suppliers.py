"""The suppliers, offers and rates tables."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal

import pandas as pd

from erpplan_tryton.catalogue import Catalogue
from erpplan_tryton.prices import common_multiple, price_bands
from erpplan_tryton.session import Record, Session, batches

_OFFER_COLUMNS = ["offer", "item", "supplier", "min_qty", "max_qty", "unit_price", "multiple", "lead_days", "unit"]
Source = tuple[Record, int]
"""A product supplier record, with one product that it holds for."""


def read_suppliers(session: Session, catalogue: Catalogue) -> dict[str, pd.DataFrame]:
    sources = read_sources(session, catalogue)
    ids = _supplier_ids(sources, catalogue)
    suppliers = {
        ids[terms["id"]]: (terms["party."]["name"], catalogue.currencies[terms["currency"]]["code"])
        for terms, _ in sources
    }
    last_prices = _last_prices(session, catalogue, [source for source in sources if not source[0]["prices."]])
    offers = [
        offer
        for terms, product in sources
        for offer in _offers(terms, product, ids[terms["id"]], last_prices.get((terms["id"], product)), catalogue)
    ]
    return {
        "suppliers": pd.DataFrame(
            [(supplier, *facts) for supplier, facts in suppliers.items()], columns=["supplier", "name", "currency"]
        ),
        "offers": pd.DataFrame(offers, columns=[*_OFFER_COLUMNS, "unit_size"]),
        "rates": pd.DataFrame(_rates(catalogue), columns=["currency", "rate"]),
    }


def read_sources(session: Session, catalogue: Catalogue) -> list[Source]:
    fields = ["template", "product", "party", "party.code", "party.name", "currency", "lead_time_used"]
    fields += ["prices.quantity", "prices.unit_price"]
    if session.has_module("purchase_product_quantity"):
        fields += ["quantity_minimal", "quantity_rounding"]
    variants = defaultdict(list)
    for product, record in catalogue.products.items():
        variants[record["template"]].append(product)
    domain = [["company", "=", catalogue.company], ["party.active", "=", True]]
    return [
        (terms, product)
        for terms in session.find("purchase.product_supplier", domain, fields)
        for product in variants[terms["template"]]
        if terms["product"] in (None, product)
    ]


def offer_prefix(terms: Record, product: int) -> str:
    return f"{terms['id']}-{product}-"


def supplier_in(terms: Record, catalogue: Catalogue) -> str:
    """The id of a party that quotes in several currencies, each of which needs orders of its own."""
    return f"{terms['party.']['code']}/{catalogue.currencies[terms['currency']]['code']}"


def _supplier_ids(sources: list[Source], catalogue: Catalogue) -> dict[int, str]:
    currencies = defaultdict(set)
    for terms, _ in sources:
        currencies[terms["party"]].add(terms["currency"])
    return {
        terms["id"]: terms["party."]["code"] if len(currencies[terms["party"]]) == 1 else supplier_in(terms, catalogue)
        for terms, _ in sources
    }


def _offers(
    terms: Record, product: int, supplier: str, last_price: Decimal | None, catalogue: Catalogue
) -> Iterator[tuple[object, ...]]:
    unit = catalogue.units[catalogue.products[product]["purchase_uom"]]
    lines = [(_exact(line["quantity"]), line["unit_price"]) for line in terms["prices."]]
    if last_price is not None:
        lines = [(Decimal(0), last_price)]
    multiple = common_multiple(_exact(unit["rounding"]), _exact(terms.get("quantity_rounding") or unit["rounding"]))
    lead_days = math.ceil((terms["lead_time_used"] or timedelta()) / timedelta(days=1))
    shared = (multiple, lead_days, unit["symbol"], catalogue.unit_size(product, unit["id"]))
    for band in price_bands(lines, _exact(terms.get("quantity_minimal") or 0), multiple):
        offer = f"{offer_prefix(terms, product)}{band.min_qty.normalize():f}"
        yield (offer, catalogue.item(product), supplier, *band, *shared)


def _last_prices(session: Session, catalogue: Catalogue, unpriced: list[Source]) -> dict[tuple[int, int], Decimal]:
    """Where a supplier has no price line, Tryton takes what it was last paid."""
    alike = defaultdict(list)
    for terms, product in unpriced:
        alike[terms["party"], terms["currency"], catalogue.products[product]["purchase_uom"]].append((terms, product))
    field, prices = "last_purchase_price_uom", dict[tuple[int, int], Decimal]()
    for (party, currency, unit), group in alike.items():
        for batch in batches(group):
            products = sorted({product for _, product in batch})
            context = {"supplier": party, "currency": currency, "uom": unit}
            found = session.call("model.product.product.read", products, [field], **context)
            paid = {record["id"]: record[field] for record in found}
            prices |= {(terms["id"], product): paid[product] for terms, product in batch}
    return prices


def _rates(catalogue: Catalogue) -> list[tuple[str, float]]:
    """Tryton's rates are units of a currency per unit of some base; a rate of 0 means that it has none."""
    rates = {currency["code"]: currency["rate"] for currency in catalogue.currencies.values() if currency["rate"]}
    own = rates.pop(catalogue.currency, None)
    return [(code, float(own / rate)) for code, rate in rates.items()] if own else []


def _exact(quantity: float) -> Decimal:
    return Decimal(repr(quantity))
