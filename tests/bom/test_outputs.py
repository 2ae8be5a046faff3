import pandas as pd
import pytest

import erpplan
from tests.support.bills import BIKES, DEMAND, made, planned
from tests.support.cases import day, frames, write_folder

pytestmark = pytest.mark.usefixtures("solving_in_process")
FIVE_ORDERS = DEMAND + "\n".join(f"BIKE,{day(10 + n)},{n},SO-{n}" for n in range(1, 6))


def covers(rows, item):
    return [reason.split(". This item is needed")[0] for reason in rows["reason"][rows["item"] == item]]


def test_a_reason_names_the_customers_order_and_not_one_that_stock_serves():
    demand = f"{DEMAND}BIKE,{day(9)},4,SO-1\nBIKE,{day(10)},5,SO-2\nWHEEL,{day(8)},3,\nSPOKE,{day(5)},7,REPAIR"
    result = planned(demand=demand, stock="item,quantity\nBIKE,6")
    assert covers(result.lines, "SPOKE") == ["Covers 7 for REPAIR, 216 for SO-2 (BIKE), 108 for WHEEL"]
    assert covers(result.make_orders, "WHEEL") == ["Covers 6 for SO-2 (BIKE), 3 for WHEEL."]


def test_orders_of_one_day_share_a_components_stock_in_proportion():
    result = planned(demand=f"{DEMAND}BIKE,{day(10)},1,SO-1\nBIKE,{day(10)},2,SO-2", stock="item,quantity\nWHEEL,1")
    assert covers(result.make_orders, "WHEEL") == ["Covers 1.67 for SO-1 (BIKE), 3.33 for SO-2 (BIKE)."]


def test_a_reason_names_the_stock_that_is_refilled():
    items = BIKES["items"].replace("WHEEL,3,", "WHEEL,3,5")
    result = planned(items=items, demand=DEMAND, stock="item,quantity\nBIKE,-1\nSPOKE,-2")
    (reason,) = covers(result.lines, "SPOKE")
    assert reason == "Covers 72 for the negative stock of BIKE, 2 for negative stock, 180 for the safety stock of WHEEL"


def test_the_commands_plan_verify_and_explain(tmp_path, run_command):
    offers = "item,supplier,unit_price,min_qty\nSPOKE,S,1,\nBOLT,S,1,500"
    source, out = write_folder(tmp_path / "in", frames(BIKES, demand=FIVE_ORDERS, offers=offers)), tmp_path / "out"
    run_command("plan", source, "--solver", "mrp", "--out", out, "--write", tmp_path / "plan.xlsx")
    run_command("verify", source, out)
    assert covers(pd.read_csv(out / "order_lines.csv"), "BOLT") == [
        "Covers 8 for SO-1 (BIKE), 16 for SO-2 (BIKE), 24 for SO-3 (BIKE) and 72 for others"
    ]
    sheet = pd.read_excel(tmp_path / "plan.xlsx", "make_orders", engine="calamine")
    assert sheet["quantity"].tolist() == pd.read_csv(out / "make_orders.csv")["quantity"].tolist() != []

    bolt, wheel = (" ".join(run_command("explain", source, out, item).split()) for item in ("BOLT", "WHEEL"))
    assert "24 for SO-3 (BIKE), 32 for SO-4 (BIKE), 40 for SO-5 (BIKE)." in bolt
    assert f"{day(13)} goes into BIKE -20 380" in bolt
    assert f"Due {day(9)}: 2; start on {day(6)} Covers 2 for SO-1 (BIKE)." in wheel
    assert f"{day(9)} made +2 2 {day(9)} goes into BIKE -2 0" in wheel
    assert "SPOKE 36" in wheel

    (source / "bom.csv").unlink()
    run_command("plan", source, "--solver", "mrp", "--out", out)
    assert not (out / "make_orders.csv").exists()


def test_an_export_in_its_own_words_is_read(tmp_path):
    bom = BIKES["bom"].replace("parent,component,quantity", "Assembly No,Child Part,Qty per")
    items = BIKES["items"].replace("make_days", "Manufacturing lead time (days)")
    source = write_folder(tmp_path, frames(BIKES, bom=None, items=items, **{"Bill of Materials": bom}))
    assert made(erpplan.plan(source, solver="mrp")) == made(planned()) != []
