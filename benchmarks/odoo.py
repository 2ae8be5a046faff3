"""Our plans beside those of Odoo's scheduler, on the Odoo that `ERPPLAN_TEST_ODOO` names: `python -m benchmarks.odoo`.

The scheduler runs daily, and a server's date cannot be moved. So the company's days to purchase grow by one at a time,
which shows it what it would see on each day, and each time its requests for quotation are confirmed.
"""

import os
import random
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.tryton import DAYS, compare
from erpplan import Location
from erpplan.plugin_api.registry import installed
from erpplan.plugin_api.sources import read_source
from erpplan.tables import SourceMapping
from tests.support.odoo.company import SERVER, found_company

PRODUCTS = {
    # A week's sales; then each vendor's price, least quantity and lead time, in Odoo's order.
    "BOLT": (200, [("Acme", 0.5, 0, 3), ("Acme", 0.45, 1000, 3)]),
    "HINGE": (40, [("Acme", 3, 0, 5), ("Forge", 2.8, 0, 12)]),
    "PANEL": (15, [("Mill", 22, 0, 7), ("Mill", 20.5, 50, 7)]),
    "PAINT": (10, [("Mill", 9, 0, 4)]),
    "SPRING": (60, [("Forge", 1.2, 0, 10), ("Acme", 1.5, 0, 3)]),
}


def found(url):
    """Each rule keeps a week's sales, and fills up to four."""
    erp, chance = found_company(url), random.Random(0)
    for vendor in ("Acme", "Forge", "Mill"):
        erp.vendor(vendor)
    for code, (weekly, prices) in PRODUCTS.items():
        erp.product(code)
        erp.rule(code, "MAIN", weekly, 4 * weekly)
        for place, (vendor, price, least, delay) in enumerate(prices):
            erp.price(code, vendor, price, delay, min_qty=least, sequence=place)
    erp.finish(erp.shipment("MAIN", 0, {code: 4 * each[0] for code, each in PRODUCTS.items()}, incoming=True))
    for day in range(4, DAYS, 7):
        erp.shipment("MAIN", day, {code: round(each[0] * chance.uniform(0.5, 1.5)) for code, each in PRODUCTS.items()})
    return erp


def schedulers_lines(erp, offers: pd.DataFrame) -> pd.DataFrame:
    own = ["company_id", "=", erp["company"]]
    for days in range(DAYS):
        erp.write("res.company", erp["company"], days_to_purchase=days)
        erp.run_scheduler()
        for purchase in erp.read("purchase.order", "id", own, ["state", "=", "draft"]):
            erp.confirm(purchase["id"])
    lines = []
    for line in erp.read("purchase.order.line", "product_id product_qty price_unit date_planned", own):
        fitting = offers["offer"].str.endswith(f"-{line['product_id']}") & (offers["unit_price"] == line["price_unit"])
        lines.append((offers["offer"][fitting].item(), line["product_qty"], line["date_planned"][:10]))
    frame = pd.DataFrame(lines, columns=["offer", "quantity", "delivery_date"])
    return frame[frame["delivery_date"] < str(erp.day(DAYS))]


def main() -> None:
    erp = found(os.environ[SERVER])
    raw = read_source(installed(), Location(f"{erp.url}?history=0"), SourceMapping())
    with tempfile.TemporaryDirectory() as folder:
        compare(raw, "Odoo's scheduler", schedulers_lines(erp, raw["offers"]), Path(folder))


if __name__ == "__main__":
    main()
