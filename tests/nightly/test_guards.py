"""What the guards make of a table that has emptied, or lost its value."""

import pytest

from erpplan import InputError
from erpplan.core.request import Request
from erpplan.jobs.nightly.config import Guards
from erpplan.jobs.nightly.guards import check_rows
from erpplan.orders.runs import Run, now
from erpplan.planning.input_values import SUMMARY_KEY, input_values
from erpplan.planning.reading import case_from
from tests.support.cases import day, frames

DEMAND, STOCK, OFFERS = "item,due_date,quantity", "item,quantity", "item,supplier,unit_price"
TABLES = {
    "items": "item\nMOTOR\nSCREW",
    "offers": f"{OFFERS}\nMOTOR,S,1000\nSCREW,S,1",
    "stock": f"{STOCK}\nMOTOR,2\nSCREW,50",
    "demand": f"{DEMAND}\nMOTOR,{day(3)},2" + f"\nSCREW,{day(3)},1" * 30 + f"\nSCREW,{day(9)},1" * 2,
}


def check(days_later, guards=None, then=TABLES, **tables):
    before = case_from(frames(**then), Request())
    summary = {SUMMARY_KEY: input_values(before.tables)}
    run = Run(status="done", started_at=now(), row_counts=before.row_counts, summary=summary)
    case = case_from(frames(**then | tables), Request(settings={"as_of": day(days_later)}))
    return check_rows(guards or Guards(), case, None, [run])


@pytest.mark.parametrize(
    ("table", "text", "loss"),
    [
        ("stock", STOCK, "has emptied"),
        ("offers", OFFERS, "has emptied"),
        ("stock", f"{STOCK}\nSCREW,50", "shrunk in value from 2,050.00 to 50.00"),
        ("demand", TABLES["demand"].replace(f"\nMOTOR,{day(3)},2", ""), "shrunk in value from 2,032.00 to 32.00"),
    ],
)
def test_a_small_or_valuable_loss_stops_the_night(table, text, loss):
    with pytest.raises(InputError, match=f"{table}: .*{loss}"):
        check(1, **{table: text})
    assert not check(1, Guards(max_shrink=1), **{table: text}).failed_sites


def test_what_has_fallen_due_may_go():
    shipped = {"stock": f"{STOCK}\nSCREW,20", "demand": DEMAND + f"\nSCREW,{day(9)},1" * 2}
    assert not check(4, **shipped).failed_sites
    assert not check(10, **shipped | {"demand": DEMAND}).failed_sites
    with pytest.raises(InputError, match="demand: has emptied"):
        check(4, **shipped | {"demand": DEMAND})
    with pytest.raises(InputError, match="stock: has shrunk in value"):
        check(4, stock=shipped["stock"])


def test_components_may_go_into_made_items():
    plant = {"items": "item\nMOTOR\nSCREW\nPUMP", "bom": "parent,component,quantity\nPUMP,MOTOR,2"}
    assert not check(1, **plant, stock=f"{STOCK}\nSCREW,50\nPUMP,1").failed_sites
    assert not check(1, **plant, stock=f"{STOCK}\nSCREW,50", open_orders=f"{DEMAND}\nPUMP,{day(5)},1").failed_sites
    with pytest.raises(InputError, match="stock: has shrunk in value"):
        check(1, **plant, stock=f"{STOCK}\nSCREW,50")


def test_a_hubs_stock_may_be_on_its_way_to_a_branch():
    left = f"{STOCK},site\nSCREW,50,HUB"
    network = TABLES | {"lanes": "from_site,to_site\nHUB,SHOP", "stock": f"{left}\nMOTOR,2,HUB"}
    assert not check(1, then=network, stock=left, open_orders=f"{DEMAND},site\nMOTOR,{day(5)},2,SHOP").failed_sites
    with pytest.raises(InputError, match="stock: has shrunk in value"):
        check(1, then=network, stock=left, open_orders=f"{DEMAND},site\nMOTOR,{day(5)},2,HUB")


def sales(first, last, items=("MOTOR", "SCREW")):
    return "item,date,quantity" + "".join(f"\n{item},{day(each)},1" for each in range(first, last) for item in items)


@pytest.mark.parametrize(
    ("history", "loss"),
    [(sales(0, 0), "to 0 since"), (sales(-99, 1, ["SCREW"]), "shrunk in value"), (sales(-30, 1), "to 62 since")],
)
def test_a_history_that_has_lost_much_stops_the_night(history, loss):
    with pytest.raises(InputError, match=f"history: .*{loss}"):
        check(1, then=TABLES | {"history": sales(-100, 0)}, history=history)


def test_a_history_may_roll_on_and_its_sales_may_empty_the_stock():
    then, strict = TABLES | {"history": sales(-12, 0)}, Guards(max_shrink=0.1)
    assert not check(2, strict, then, history=sales(-10, 2), stock=f"{STOCK}\nSCREW,48").failed_sites
    assert not check(2, strict, then, history=sales(-10, 1) + f"\nSCREW,{day(1)},1").failed_sites
    with pytest.raises(InputError, match="history: shrunk"):
        check(2, strict, then, history=sales(-5, 2))
    with pytest.raises(InputError, match="history: has emptied"):
        check(1, then=TABLES | {"history": sales(-2, 0)}, history=sales(0, 0))
