"""A transfer as the values of a draft internal shipment, and a make order as those of a draft production."""

from decimal import ROUND_CEILING
from typing import Any

import pandas as pd

from erpplan import InputError
from erpplan_tryton.master_data import MasterData
from erpplan_tryton.session import Record, Session
from erpplan_tryton.sources import exact

_OF_MOVE = ("product", "unit", "quantity", "from_location", "to_location", "company", "unit_price", "currency")


def internal_shipment(master: MasterData, order: pd.DataFrame) -> Record:
    lines: list[Any] = list(order.itertuples())
    first = lines[0]
    source, target = (
        master.zones[master.warehouse(site)]["storage_location"] for site in (first.from_site, first.site)
    )
    shared = {"company": master.company, "from_location": source, "to_location": target}
    moves = [{**shared, **_goods(master, line), "planned_date": first.order_date.date()} for line in lines]
    return {**shared, **_head(first), "moves": [["create", moves]]}


def production(session: Session, master: MasterData, order: pd.DataFrame) -> Record:
    """Its moves are those that Tryton's own form would make of the bill."""
    line: Any = next(order.itertuples())
    goods, warehouse = _goods(master, line), master.warehouse(line.site)
    if (bill := master.bills.get(goods["product"])) is None:
        raise InputError(f"{line.item} has no bill of material in Tryton")
    if (location := master.zones[warehouse]["production_location"]) is None:
        raise InputError(f"the warehouse {master.sites[warehouse]} has no production location in Tryton")
    values = {**goods, "company": master.company, "warehouse": warehouse, "location": location, "bom": bill.bom}
    usual = session.call("model.production.on_change", values | {"inputs": [], "outputs": []}, ["quantity"])
    for side, day in (("inputs", line.order_date), ("outputs", line.delivery_date)):
        moves = ({name: move.get(name) for name in _OF_MOVE} for _, move in usual.get(side, {}).get("add", []))
        values[side] = [["create", [move | {"planned_date": day.date()} for move in moves]]]
    return values | _head(line)


def _head(line: Any) -> Record:
    dates = {"planned_start_date": line.order_date.date(), "planned_date": line.delivery_date.date()}
    return {"reference": line.order_id, **dates}


def _goods(master: MasterData, line: Any) -> Record:
    """Rounded up, since Tryton takes no finer quantity than its unit's rounding."""
    if (product := master.product_ids.get(line.item)) is None:
        raise InputError(f"Tryton has no product {line.item} that is bought or made")
    unit = master.products[product]["default_uom"]
    step = exact(master.units[unit]["rounding"])
    quantity = (exact(round(line.quantity, 9)) / step).to_integral_value(ROUND_CEILING) * step
    return {"product": product, "unit": unit, "quantity": float(quantity)}
