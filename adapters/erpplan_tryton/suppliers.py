"""The suppliers, offers and rates tables."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import pandas as pd

from erpplan.remote import with_warnings
from erpplan_tryton.addresses import contacts
from erpplan_tryton.master_data import MasterData
from erpplan_tryton.notes import Note
from erpplan_tryton.session import Session
from erpplan_tryton.sources import Source, exact, plain_ids, supplier_ids

_OFFER_COLUMNS = ["offer", "item", "supplier", "min_qty", "max_qty", "unit_price", "multiple", "lead_days", "unit"]
_OFFER_COLUMNS += ["unit_size", "valid_from", "valid_to", "total_qty"]

_UNPRICED = "no price in Tryton, and never paid, so not bought"
_UNPRICED_BELOW = "no price in Tryton for a smaller quantity, and never paid, so no less is bought"
_NEVER_COMES = "no lead time in Tryton, which takes that as never, so another supplier is used"
_NO_LEAD_TIME = "no lead time in Tryton, and no other supplier has one, so planned with 0 days, which may be too late"
_PRICE_LISTS = "purchase price lists are not read, so where no price line matches, Tryton's price may differ"


class Band(NamedTuple):
    min_qty: Decimal
    max_qty: Decimal | None
    unit_price: Decimal


def read_suppliers(session: Session, master: MasterData, sources: list[Source]) -> dict[str, pd.DataFrame]:
    ids = supplier_ids(sources, master)
    contact = contacts(session, {source.party["id"] for source in sources})
    suppliers = {
        ids[source]: (
            *(source.party["name"], *contact[source.party["id"]]),
            *(master.currencies[source.currency]["code"], " ".join(source.weekdays)),
        )
        for source in sources
    }
    # Orders from before a party was split by weekdays name it so, and must not pass for orphans.
    for source, supplier in plain_ids(sources, master).items():
        suppliers.setdefault(supplier, (*suppliers[ids[source]][:-1], ""))
    notes = [Note(_PRICE_LISTS, "purchase_price_list")] if session.has_module("purchase_price_list") else []
    priced = _priced(session, master, [each for each in sources if not (each.blanket and each.blanket.left == 0)])
    dated = {source.product for source, bands in priced.items() if bands and source.lead_days is not None}
    offers: list[tuple[object, ...]] = []
    for source, bands in priced.items():
        subject = f"{master.item(source.product)} from {ids[source]}"
        if not bands:
            notes.append(Note(_UNPRICED, subject))
        elif source.lead_days is None and source.product in dated:
            notes.append(Note(_NEVER_COMES, subject))
        else:
            offers += _offers(source, bands, ids[source], master)
            if source.lead_days is None:
                notes.append(Note(_NO_LEAD_TIME, subject))
            if bands[0].min_qty > _smallest(source, master):
                notes.append(Note(_UNPRICED_BELOW, f"{bands[0].min_qty.normalize():f} of {subject}"))
    return {
        "suppliers": pd.DataFrame(
            [(supplier, *facts) for supplier, facts in suppliers.items()],
            columns=["supplier", "name", "address", "email", "currency", "delivery_days"],
        ),
        "offers": with_warnings(pd.DataFrame(offers, columns=_OFFER_COLUMNS), notes),
        "rates": pd.DataFrame(_rates(master), columns=["currency", "rate"]),
    }


def _offers(source: Source, bands: list[Band], supplier: str, master: MasterData) -> Iterator[tuple[object, ...]]:
    unit, blanket = master.units[master.products[source.product]["purchase_uom"]], source.blanket
    shared = (
        *(_multiple(source, master), source.lead_days or 0, unit["symbol"]),
        master.unit_size(source.product, unit["id"]),
        *((blanket.valid_from, blanket.valid_to, blanket.left) if blanket else (None, None, None)),
    )
    for band in bands:
        offer = f"{source.offer_prefix}{band.min_qty.normalize():f}"
        yield (offer, master.item(source.product), supplier, *band, *shared)


def _priced(session: Session, master: MasterData, sources: list[Source]) -> dict[Source, list[Band]]:
    """Where no price line matches a quantity, Tryton takes what that supplier was last paid."""
    lines = {}
    for source in sources:
        # Tryton rounds a line's least quantity to the unit before it compares.
        step = _unit_step(source, master)
        lines[source] = [(round(least / step) * step, price) for least, price in source.prices]
    lacking = [each for each in sources if all(least > _smallest(each, master) for least, _ in lines[each])]
    for source, price in _last_prices(session, master, lacking):
        lines[source].insert(0, (Decimal(0), price))
    return {source: price_bands(lines[source], source.minimum, _multiple(source, master)) for source in sources}


def _unit_step(source: Source, master: MasterData) -> Decimal:
    return exact(master.units[master.products[source.product]["purchase_uom"]]["rounding"])


def _multiple(source: Source, master: MasterData) -> Decimal:
    step = _unit_step(source, master)
    return common_multiple(step, source.rounding or step)


def _smallest(source: Source, master: MasterData) -> Decimal:
    multiple = _multiple(source, master)
    return max(1, math.ceil(source.minimum / multiple)) * multiple


def _last_prices(session: Session, master: MasterData, sources: list[Source]) -> Iterator[tuple[Source, Decimal]]:
    alike = defaultdict(list)
    for source in sources:
        alike[source.party["id"], source.currency, master.products[source.product]["purchase_uom"]].append(source)
    field = "last_purchase_price_uom"
    for (party, currency, unit), group in alike.items():
        products = sorted({source.product for source in group})
        found = session.read("product.product", products, [field], supplier=party, currency=currency, uom=unit)
        paid = {record["id"]: record[field] for record in found}
        yield from ((source, paid[source.product]) for source in group if paid[source.product] is not None)


def _rates(master: MasterData) -> list[tuple[str, float]]:
    """Tryton's rates are units of a currency per unit of some base; a rate of 0 means that it has none."""
    rates = {currency["code"]: currency["rate"] for currency in master.currencies.values() if currency["rate"]}
    own = rates.pop(master.currency, None)
    return [(code, float(own / rate)) for code, rate in rates.items()] if own else []


def price_bands(lines: Sequence[tuple[Decimal, Decimal]], minimum: Decimal, multiple: Decimal) -> list[Band]:
    """`lines` are least quantities with their prices, in Tryton's order: the last that matches wins.

    A band ends only where a larger quantity costs more: elsewhere the next band undercuts it anyway.
    """
    starts = {max(1, math.ceil(max(least, minimum) / multiple)) * multiple for least, _ in lines}
    steps: list[tuple[Decimal, Decimal]] = []
    for start in sorted(starts):
        price = next(price for least, price in reversed(lines) if least <= start)
        if not steps or price != steps[-1][1]:
            steps.append((start, price))
    return [
        Band(start, next((end - multiple for end, later in steps[number:] if later > price), None), price)
        for number, (start, price) in enumerate(steps)
    ]


def common_multiple(first: Decimal, second: Decimal) -> Decimal:
    (first_top, first_bottom), (second_top, second_bottom) = first.as_integer_ratio(), second.as_integer_ratio()
    return Decimal(math.lcm(first_top, second_top)) / math.gcd(first_bottom, second_bottom)
