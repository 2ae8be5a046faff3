"""Day 0 is Monday 2027-01-04. Lines are bought just in time, so they show the demand for components."""

import pandas as pd
import pytest

from erpplan import InputError, Location
from erpplan.core.request import Request
from erpplan.planning.building import build_sites
from erpplan.planning.job import Job
from erpplan.planning.pipeline import run_job
from erpplan.planning.reading import case_from
from erpplan.plugin_api.registry import installed
from erpplan.solving.progress import Progress
from erpplan.tables import SourceMapping
from tests.support.bills import BIKES, DEMAND, bought, exceptions, made, planned
from tests.support.cases import day, frames, kind_from, write_folder

pytestmark = pytest.mark.usefixtures("solving_in_process")
BOM = "parent,component,quantity,scrap,valid_from,valid_to\n"


def test_demand_moves_down_level_by_level_and_a_shared_part_is_netted_once():
    result = planned(stock="item,quantity\nBIKE,4\nWHEEL,2\nBOLT,10")
    assert made(result) == [("WHEEL", 10, 5, 8), ("BIKE", 6, 8, 10)]
    assert bought(result) == [("BOLT", 10, 5), ("BOLT", 24, 8), ("SPOKE", 360, 5)]
    assert exceptions(result) == []
    assert (result.evaluation.shortage, result.evaluation.below_safety) == (0, 0)


def test_a_subassembly_is_netted_after_all_its_parents_and_with_its_own_demand():
    result = planned(
        items=BIKES["items"] + "\nKIT,1,",
        bom=BIKES["bom"] + "\nKIT,BIKE,1\nKIT,WHEEL,1",
        demand=f"{DEMAND}KIT,{day(12)},1,\nWHEEL,{day(9)},3,",
        stock="item,quantity\nWHEEL,4",
    )
    assert [row for row in made(result) if row[0] == "WHEEL"] == [("WHEEL", 1, 6, 9), ("WHEEL", 1, 8, 11)]


def test_open_orders_count_when_due_and_safety_stock_is_refilled_at_once():
    result = planned(
        items="item,make_days,safety_stock\nBIKE,2,3\nWHEEL,,\nSPOKE,,\nBOLT,,",
        demand=f"{DEMAND}BIKE,{day(10)},10,\nBIKE,{day(20)},10,",
        open_orders=f"item,due_date,quantity\nBIKE,{day(-1)},1\nBIKE,{day(11)},6",
        settings=f"{BIKES['settings']}\nexpedite_days,0",
    )
    assert [row for row in made(result) if row[0] == "BIKE"] == [
        ("BIKE", 2, 0, 0),
        ("BIKE", 10, 8, 10),
        ("BIKE", 4, 18, 20),
    ]
    assert exceptions(result) == [("overdue_order", "BIKE", -1, 1)]


def test_what_should_have_started_starts_today_and_the_buyer_is_told():
    result = planned(demand=f"{DEMAND}BIKE,{day(-5)},1,\nBIKE,{day(1)},2,", stock="item,quantity\nBIKE,-4\nWHEEL,99")
    assert made(result) == [("BIKE", 5, 0, 0), ("BIKE", 2, 0, 1)]
    assert bought(result) == [("BOLT", 28, 0)]
    assert exceptions(result) == [("late_start", "BIKE", 0, 7), ("negative_stock", "BIKE", 0, -4)]


def test_an_item_with_an_offer_is_bought_until_the_offer_has_expired():
    offers = "item,supplier,unit_price,valid_to\nSPOKE,S,1,\nBOLT,S,1,\nWHEEL,S,50,"
    assert bought(planned(offers=offers)) == [("BOLT", 40, 8), ("WHEEL", 20, 8)]
    result = planned(offers=offers + day(-1))
    assert ("WHEEL", 20, 5, 8) in made(result)
    assert result.warnings == ("the offers for WHEEL have expired, so it is made from its components",)


def test_each_site_makes_or_buys_for_itself():
    result = planned(
        offers="item,supplier,unit_price,site\nSPOKE,S,1,\nBOLT,S,1,\nWHEEL,S,50,north",
        demand=f"item,due_date,quantity,site\nBIKE,{day(10)},1,north\nBIKE,{day(10)},2,south",
    )
    assert result.make_orders[["site", "item", "quantity"]].to_numpy().tolist() == [
        ["north", "BIKE", 1],
        ["south", "WHEEL", 4],
        ["south", "BIKE", 2],
    ]
    assert set(result.lines["item"][result.lines["site"] == "north"]) == {"WHEEL", "BOLT"}


def test_a_component_that_a_site_lacks_is_an_error_only_where_it_is_needed():
    items, demand = "item,site\nBIKE,\nWHEEL,\nBOLT,\nSPOKE,north", "item,due_date,quantity,site\n"
    assert made(planned(items=items, demand=f"{demand}BIKE,{day(1)},1,north\nBOLT,{day(1)},1,south"))
    with pytest.raises(InputError, match="bom, row 3, column component, value 'SPOKE': unknown item"):
        build_sites(case_from(frames(BIKES, items=items, demand=f"{demand}BIKE,{day(1)},1,south"), Request()))


def test_the_start_selects_the_rows_and_a_gap_in_them_is_an_exception():
    result = planned(
        bom=f"{BOM}BIKE,BOLT,1,,,{day(8)}\nBIKE,SPOKE,1,,{day(10)},",
        demand=f"{DEMAND}BIKE,{day(10)},1,\nBIKE,{day(11)},2,\nBIKE,{day(12)},3,",
    )
    assert bought(result) == [("BOLT", 1, 8), ("SPOKE", 3, 10)]
    assert exceptions(result) == [("no_bom", "BIKE", 9, 2)]


def test_demand_after_the_horizon_counts_where_its_making_starts_inside():
    result = planned(demand=f"{DEMAND}BIKE,{day(29)},1,\nBIKE,{day(31)},5,\nBIKE,{day(90)},7,")
    assert made(result) == [("WHEEL", 2, 24, 27), ("WHEEL", 10, 26, 29), ("BIKE", 1, 27, 29)]
    assert bought(result)[-2:] == [("SPOKE", 72, 24), ("SPOKE", 360, 26)]
    assert result.summary()["rows_beyond_horizon"] == {"demand": 2}


def test_quantities_are_exact_decimals_however_much_came_before(tmp_path):
    demand = f"{DEMAND}BIKE,{day(5)},123456789.123,\nBIKE,{day(9)},17.1,\nBIKE,{day(10)},0.1,\nBIKE,{day(10)},0.2,"
    result = planned(
        bom=f"{BOM}BIKE,WHEEL,0.1,10%,,\nWHEEL,BOLT,3,,,", demand=demand, stock="item,quantity\nBIKE,123456801.123"
    )
    result.save(tmp_path)
    written = pd.read_csv(tmp_path / "make_orders.csv", dtype=str)
    assert list(written) == ["item", "quantity", "start_date", "due_date", "site", "reason", "order_id"]
    assert written["quantity"].tolist() == ["0.561", "0.033", "5.1", "0.3"]


def test_residue_in_large_sums_is_no_shortage():
    demand = DEMAND + "\n".join(f"BIKE,{day(5 + n)},{1234567890123.7 / (n + 3)}," for n in range(20))
    result = planned(bom=f"{BOM}BIKE,BOLT,0,,,", demand=demand, stock="item,quantity\nBIKE,987654321012.3")
    assert (exceptions(result), result.evaluation.shortage, bought(result)) == ([], 0, [])


def test_stock_of_made_items_takes_storage_but_a_lot_passes_through():
    tables = {"bom": f"{BOM}BIKE,BOLT,1,,,", "items": "item\nBIKE\nSPOKE\nBOLT", "storage": "capacity\n10"}
    assert exceptions(planned(**tables)) == []
    result = planned(**tables | {"storage": "capacity\n9"}, stock="item,quantity\nBIKE,4")
    assert bought(result)[0] == ("BOLT", 5, 10)


def test_rows_add_up_and_doubtful_ones_are_warned_of():
    result = planned(bom=f"{BOM}BIKE,BOLT,1,,,\nBIKE,BOLT,1,,,\nBIKE,SPOKE,1,5,,{day(8)}\nBIKE,SPOKE,1,,{day(8)},")
    assert bought(result) == [("BOLT", 20, 8), ("SPOKE", 70, 8)]
    assert [text.split(":")[0] for text in result.warnings] == ["bom, row 3", "bom, row 2", "bom, row 4"]


def test_a_cycle_is_named_and_an_expired_row_closes_none():
    rows = f"{BOM}BIKE,WHEEL,2,,,\nWHEEL,SPOKE,1,,,\nBOLT,BOLT,1,,,\nSPOKE,BIKE,1,,,"
    with pytest.raises(InputError) as caught:
        planned(bom=rows)
    assert [(fault.row, fault.message.split(": ")[1]) for fault in caught.value.faults] == [
        (3, "BOLT -> BOLT"),
        (4, "BIKE -> WHEEL -> SPOKE -> BIKE"),
    ]
    assert bought(planned(bom=rows.replace("BOLT,BOLT,1,,,\n", "") + day(-1))) == [("SPOKE", 20, 5)]


def test_bad_cells_and_a_cycle_are_listed_together():
    rows = f"{BOM}BIKE,NUT,1,,,\nbike,BOLT,1,,,\nBIKE,BOLT,-1,,,\nBIKE,BOLT,1,-0.1,,\nBIKE,WHEEL,1,,,\nWHEEL,BIKE,1,,,"
    with pytest.raises(InputError) as caught:
        planned(bom=rows, items="item,make_days\nBIKE,\nWHEEL,\nSPOKE,1.5\nBOLT,")
    assert [(fault.table, fault.row, fault.column) for fault in caught.value.faults] == [
        *(("bom", row, name) for row, name in enumerate(["component", "parent", "quantity", "scrap"], 1)),
        ("bom", 6, "component"),
        ("items", 3, "make_days"),
    ]


def test_demand_too_large_to_plan_names_its_row():
    with pytest.raises(InputError, match=r"bom, row 2, .* 10000000000000000000, which is too large"):
        planned(bom=f"{BOM}BIKE,WHEEL,1e9,,,\nWHEEL,BOLT,1e9,,,")


@pytest.mark.parametrize(
    ("tables", "skipped", "still_bought"),
    [
        ({"stock": "item,quantity\nWHEEL,many"}, {"WHEEL", "SPOKE", "BOLT"}, {"BELL"}),
        ({"stock": "item,quantity\nSPOKE,many"}, {"SPOKE"}, {"BELL", "BOLT"}),
        ({"bom": f"{BOM}BIKE,BELL,1,,,\nBIKE,WHEEL,x,,,\nWHEEL,SPOKE,1,,,"}, {"WHEEL", "SPOKE"}, {"BELL"}),
        ({"bom": f"{BOM}BIKE,BELL,1,,,\nBIKE,WHEEL,1,,,\nWHEEL,SPOKE,x,,,"}, {"WHEEL", "SPOKE"}, {"BELL"}),
        ({"bom": f"{BOM}BIKE,BELL,1,,,\nBELL,BOLT,1,,,", "stock": "item,quantity\nBELL,x"}, {"BELL"}, set()),
    ],
)
def test_skipping_a_made_item_skips_all_that_goes_into_it(tmp_path, tables, skipped, still_bought):
    more = {"items": "\nBELL,,", "offers": "\nBELL,S,1", "bom": "\nBIKE,BELL,1"}
    source = frames({name: text + more.get(name, "") for name, text in BIKES.items()}, **tables)
    request = Request(solver="mrp", skip_bad_rows=True)
    job = Job(Location.of(write_folder(tmp_path, source)), request, SourceMapping())
    result = run_job(installed(), job, Progress()).result
    assert {(kind, item) for kind, item, *_ in exceptions(result)} == {("bad_row", item) for item in skipped}
    assert set(result.lines["item"]) == still_bought
    assert ("BIKE", 10, 8, 10) in made(result)


def test_other_problems_say_that_they_do_not_read_it():
    tables = frames(BIKES, funds="fund,amount\nF,1", requisitions="requisition,fund,item,quantity\nR,F,BOLT,1")
    warnings = " ".join(case_from(tables, Request("budget")).tables.warnings)
    assert "not read the table bom" in warnings
    assert "not read the column items.make_days" in warnings


def test_a_solver_that_reads_tables_gets_the_exploded_demand():
    given = kind_from(frames(BIKES)).tables_for_solvers().given
    assert "bom" not in given
    assert given["demand"][["item", "quantity"]].to_numpy().tolist() == [["BOLT", 40], ["BOLT", 40], ["SPOKE", 720]]
