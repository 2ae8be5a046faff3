"""A bicycle workshop's next twelve weeks: packs, price breaks, freight per order, and a few things gone wrong."""

import random
from datetime import date, timedelta

import pandas as pd

WEEKS = 12
# Name, order cost, currency and lead days.
_SUPPLIERS = {
    "VELO": ("Velo Parts Wholesale", 45, "EUR", 3),
    "RUBBER": ("Rheinland Rubber", 80, "EUR", 7),
    "PACIFIC": ("Pacific Components", 240, "USD", 21),
    "FASTEN": ("Nordic Fasteners", 25, "EUR", 5),
}
_ADDRESSES = {
    "VELO": "Voorbeeldstraat 12\n0000 AA Voorbeeldstad\nNetherlands",
    "RUBBER": "Musterweg 7\n00000 Musterstadt\nGermany",
    "PACIFIC": "100 Example Harbor Road\nSampleton, CA 00000\nUnited States",
    "FASTEN": "Esimerkkikatu 3\n00000 Mallila\nFinland",
}
_WORKSHOP = {
    "name": "Example Cycle Works",
    "address": "Beispielstraße 1\n00000 Beispielstadt\nGermany",
    "email": "purchasing@example.com",
    "tax_id": "DE000000000",
}
# Item, name, unit, weekly use, and each supplier's price for one unit and the pack that it sells.
_ITEMS = [
    ("TYRE-28", "Tyre, 700x28", "pc", 60, {"RUBBER": (11.40, 10), "VELO": (12.90, 1)}),
    ("TYRE-40", "Gravel tyre, 700x40", "pc", 35, {"RUBBER": (16.80, 10), "VELO": (18.20, 1)}),
    ("TUBE", "Inner tube", "pc", 140, {"RUBBER": (2.10, 50), "PACIFIC": (1.85, 100)}),
    ("RIM-TAPE", "Rim tape", "m", 90, {"RUBBER": (0.32, 50)}),
    ("CHAIN-11", "Chain, 11-speed", "pc", 45, {"VELO": (17.50, 1), "PACIFIC": (16.40, 20)}),
    ("CASSETTE", "Cassette, 11-34", "pc", 25, {"VELO": (38.00, 1), "PACIFIC": (36.50, 10)}),
    ("DERAILLEUR", "Rear derailleur", "pc", 12, {"VELO": (54.00, 1), "PACIFIC": (55.00, 5)}),
    ("PAD", "Disc brake pads", "pair", 110, {"VELO": (5.60, 10), "PACIFIC": (4.70, 50)}),
    ("ROTOR-160", "Brake rotor, 160 mm", "pc", 30, {"VELO": (13.20, 1), "PACIFIC": (12.10, 20)}),
    ("CABLE", "Shift cable", "pc", 80, {"VELO": (1.15, 25)}),
    ("SADDLE", "Touring saddle", "pc", 14, {"VELO": (24.50, 1)}),
    ("BAR-TAPE", "Handlebar tape", "pair", 22, {"VELO": (7.90, 5), "PACIFIC": (6.20, 25)}),
    ("SPOKE-290", "Spoke, 290 mm", "pc", 420, {"FASTEN": (0.38, 500), "VELO": (0.46, 100)}),
    ("NIPPLE", "Brass spoke nipple", "pc", 420, {"FASTEN": (0.06, 1000)}),
    ("BOLT-M5", "Stainless bolt, M5x16", "pc", 300, {"FASTEN": (0.09, 200)}),
    ("BEARING", "Cartridge bearing, 6902", "pc", 50, {"FASTEN": (2.40, 10), "PACIFIC": (2.05, 50)}),
    ("GREASE", "Bearing grease", "kg", 3, {"FASTEN": (14.00, 1), "VELO": (15.50, 1)}),
]
_BREAK_WEEKS, _BREAK_DISCOUNT = 5, 0.94
_RUNNING_OUT, _LATE_ORDER = "SADDLE", "TYRE-40"


def tables(today: date) -> dict[str, pd.DataFrame]:
    draw = random.Random(7)
    items, offers, stock = [], [], []
    demand: list[dict[str, object]] = []
    for item, name, unit, weekly, sources in _ITEMS:
        items.append({"item": item, "name": name, "unit": unit, "safety_stock": weekly // 2})
        weeks_on_hand = 0.2 if item == _RUNNING_OUT else 1.6 if item == _LATE_ORDER else draw.uniform(2.2, 4)
        stock.append({"item": item, "quantity": round(weekly * weeks_on_hand)})
        offers += [offer for supplier, terms in sources.items() for offer in _offers(item, weekly, supplier, *terms)]
        for week in range(WEEKS):
            due = today + timedelta(7 * week + draw.randint(1, 5) if week else 1)
            quantity = max(1, round(weekly * draw.uniform(0.6, 1.3)))
            demand.append(
                {"item": item, "due_date": due, "quantity": quantity, "reference": f"WO-{1000 + len(demand)}"}
            )
    late = {"item": _LATE_ORDER, "due_date": today - timedelta(2), "quantity": 40, "reference": "PO-2291"}
    settings = {"as_of": today.isoformat(), "horizon_days": 7 * WEEKS, "currency": "EUR", "gap": 0.001}
    return {
        "settings": pd.DataFrame({"name": list(settings), "value": [str(value) for value in settings.values()]}),
        "items": pd.DataFrame(items),
        "suppliers": pd.DataFrame(
            [(supplier, *terms[:3]) for supplier, terms in _SUPPLIERS.items()],
            columns=["supplier", "name", "order_cost", "currency"],
        ).assign(
            address=[_ADDRESSES[supplier] for supplier in _SUPPLIERS],
            email=[f"orders@{supplier.lower()}.example.com" for supplier in _SUPPLIERS],
        ),
        "addresses": pd.DataFrame([_WORKSHOP]),
        "rates": pd.DataFrame({"currency": ["USD"], "rate": [0.92]}),
        "offers": pd.DataFrame(offers),
        "stock": pd.DataFrame(stock),
        "demand": pd.DataFrame(demand),
        "open_orders": pd.DataFrame([{**late, "supplier": "RUBBER"}]),
    }


def _offers(item: str, weekly: int, supplier: str, price: float, pack: int) -> list[dict[str, object]]:
    terms = {"item": item, "supplier": supplier, "multiple": pack, "lead_days": _SUPPLIERS[supplier][3]}
    offers = [{"offer": f"{supplier}-{item}", **terms, "unit_price": price, "min_qty": pack}]
    if price > 1 and supplier != "PACIFIC":
        least = -(-_BREAK_WEEKS * weekly // pack) * pack
        bulk = {"unit_price": round(price * _BREAK_DISCOUNT, 2), "min_qty": least}
        offers.append({"offer": f"{supplier}-{item}-{least}", **terms, **bulk})
    return offers
