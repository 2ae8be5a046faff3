"""A bicycle of two wheels, with a bolt that is used on both levels. Day 0 is Monday 2027-01-04."""

from pathlib import Path

import pandas as pd

import erpplan
from tests.support.cases import day, frames

EXPLOSION_QUERY = Path(__file__).with_name("explosion.sql").read_text(encoding="utf-8")
DEMAND = "item,due_date,quantity,reference\n"
BIKES = {
    "settings": "name,value\nas_of,2027-01-04\nperiod,day\nhorizon_days,28\nworking_days,all",
    "items": "item,make_days,safety_stock\nBIKE,2,\nWHEEL,3,\nSPOKE,,\nBOLT,,",
    "suppliers": "supplier\nS",
    "offers": "item,supplier,unit_price\nSPOKE,S,1\nBOLT,S,1",
    "bom": "parent,component,quantity\nBIKE,WHEEL,2\nBIKE,BOLT,4\nWHEEL,SPOKE,36\nWHEEL,BOLT,2",
    "demand": f"{DEMAND}BIKE,{day(10)},10,SO-1",
}


def planned(**tables):
    return erpplan.plan(frames(BIKES, **tables), solver="mrp")


def listed(rows, *columns):
    """As tuples, with dates as days."""
    cells = [rows[name] for name in columns]
    days = [(each - pd.Timestamp(day(0))).dt.days if each.dtype.kind == "M" else each for each in cells]
    return list(zip(*(each.tolist() for each in days), strict=True))


def made(result):
    return listed(result.make_orders, "item", "quantity", "start_date", "due_date")


def bought(result):
    return sorted(listed(result.lines, "item", "stock_quantity", "delivery_date"), key=lambda row: (row[0], row[2]))


def exceptions(result):
    return listed(result.exceptions, "kind", "item", "date", "quantity")


def component_demand(kind):
    """By item and day."""
    item, days, quantity, _ = kind.flows.network.dependent
    keys = zip(kind.problem.market.item_names[item], days.tolist(), strict=True)
    return dict(zip(keys, quantity.tolist(), strict=True))
