"""Our plans beside those of Tryton's own supply wizard, on the tests' company: `python -m benchmarks.tryton`.

The wizard is meant to run daily, and a server's date cannot be moved. So its supply period grows by a day at a
time, which shows it what it would see on each day, and each time its requests are made purchases and confirmed.
"""

import tempfile
from datetime import timedelta
from pathlib import Path

import pandas as pd

from erpplan import Location
from erpplan.core.request import Request
from erpplan.jobs.verify import verify_plan
from erpplan.planning.pipeline import plan_case
from erpplan.planning.reading import case_from
from erpplan.plugin_api.registry import installed
from erpplan.plugin_api.sources import read_source
from erpplan.plugin_api.stored_plans import read_plan
from erpplan.solving.progress import Progress
from erpplan.tables import SourceMapping
from tests.support.tryton.company import WEEKS, found_company
from tests.support.tryton.server import serving

DAYS = 7 * WEEKS
# The wizard knows no weekends, and lets stock dip for no cheaper offer.
SETTINGS = {"horizon_days": DAYS, "working_days": "all", "period": "day", "safety_grace_days": 0}


def wizards_lines(erp, offers: pd.DataFrame) -> pd.DataFrame:
    for days in range(1, DAYS):
        erp.write("purchase.configuration", 1, supply_period=timedelta(days))
        for purchase in erp.purchase_requests():
            erp.confirm(purchase)
    lines = []
    for line in (line for purchase in erp.purchases() for line in purchase["lines."]):
        own = offers[offers["offer"].str.startswith(f"{line['product_supplier']}-")]
        (offer,) = own["offer"][own["unit_price"] == float(line["unit_price"])]
        lines.append((offer, line["quantity"], line["delivery_date"]))
    return pd.DataFrame(lines, columns=["offer", "quantity", "delivery_date"])


def row(name: str, case, lines: pd.DataFrame, folder: Path) -> dict[str, object]:
    """Every plan is priced by the same checker. What is left at the end is valued at the item's lowest price."""
    lines[["offer", "quantity", "delivery_date"]].to_csv(folder / "order_lines.csv", index=False)
    verdict = verify_plan(case, read_plan(folder))
    assert not verdict.violations, verdict.violations
    tables, cost = case.tables, verdict.evaluation.cost
    offers = tables["offers"].merge(tables["suppliers"][["supplier", "currency"]]).merge(tables["rates"], how="left")
    lowest = (offers["unit_price"] * offers["rate"].fillna(1) / offers["unit_size"]).groupby(offers["item"]).min()
    bought = lines[["offer", "quantity", "delivery_date"]].merge(offers)
    moves = [tables["stock"], bought.assign(quantity=bought["quantity"] * bought["unit_size"])]
    moves.append(tables["demand"].assign(quantity=-tables["demand"]["quantity"]))
    left = (pd.concat(moves).groupby("item")["quantity"].sum() * lowest).sum()
    return {
        "plan": name,
        "orders": len(bought.drop_duplicates(["supplier", "delivery_date"])),
        **{part: getattr(cost, part) for part in ("purchase", "ordering", "holding", "total")},
        "stock left": left,
        "total less stock left": cost.total - left,
        "shortage": verdict.evaluation.shortage,
        "below safety": verdict.evaluation.below_safety,
    }


def compare(raw, name: str, lines: pd.DataFrame, folder: Path) -> None:
    """Prints an ERP's own lines beside our plans for the same tables."""
    for order_cost in (0, 25):
        case = case_from(
            raw | {"suppliers": raw["suppliers"].assign(order_cost=order_cost)}, Request(settings=SETTINGS)
        )
        rows = [row(name, case, lines, folder)]
        for solver in ("mrp", "auto"):
            result = plan_case(installed(), Request(solver=solver, time_limit=10), case, Progress())
            rows.append(row(solver, case, result.lines, folder) | {"proven gap %": result.gap and 100 * result.gap})
        print(f"order_cost {order_cost}\n{pd.DataFrame(rows).round(2).to_string(index=False)}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name, serving(Path(name)) as server:
        erp, folder = found_company(server), Path(name, "plan")
        folder.mkdir()
        raw = read_source(installed(), Location(erp.url), SourceMapping())
        compare(raw, "Tryton's wizard", wizards_lines(erp, case_from(raw, Request()).tables["offers"]), folder)


if __name__ == "__main__":
    main()
