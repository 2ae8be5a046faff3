"""Stands for a solver in another language: it knows the files, and nothing of erpplan.

It buys all that an item needs in one line, on the offer that is quickest.
"""

import csv
import json
import math
import sys
from pathlib import Path

instance, out = map(Path, sys.argv[-2:])
tables = json.loads(instance.read_text(encoding="utf-8"))["tables"]


def rows(table, item):
    return [row for row in tables.get(table, []) if row["item"] == item["item"]]


with (out / "order_lines.csv").open("w", newline="", encoding="utf-8") as file:
    lines = csv.writer(file)
    lines.writerow(["offer", "quantity", "delivery_date"])
    for item in tables["items"]:
        offer = min(rows("offers", item), key=lambda row: row.get("lead_days", 0))
        needed = item.get("safety_stock", 0) + sum(row["quantity"] for row in rows("demand", item))
        needed -= sum(row["quantity"] for row in rows("stock", item) + rows("open_orders", item))
        multiple = offer.get("multiple", 1)
        quantity = multiple * math.ceil(max(needed, offer.get("min_qty", 0)) / multiple)
        lines.writerow([offer["offer"], quantity, min(row["due_date"] for row in rows("demand", item))])
