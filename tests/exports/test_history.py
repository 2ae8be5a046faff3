"""History, stock-outs and forecasts, as exports hold them."""

import sqlite3
from contextlib import closing
from datetime import date, timedelta
from itertools import pairwise

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from erpplan import InputError, Location
from erpplan.core.request import Request
from erpplan.jobs.init import write_config
from erpplan.jobs.sync.sync import sync
from erpplan.planning.reading import case_from
from erpplan.plugin_api.registry import installed
from erpplan.tables import validate
from erpplan.tables.mapping import load_mapping
from erpplan.tables.unusual import unusual_quantities
from tests.exports.test_layouts import read
from tests.support.cases import day, frames
from tests.support.files import case_at, faults_at, folder_of, mapping_of

SOLD, WINDOW = "item,date,quantity", "item,valid_from,valid_to"
HISTORY = f"{SOLD}\nA,2026-11-01,5\nA,2026-12-01,7"


def case(**tables):
    return case_from(frames(**tables), Request())


def said(case, words):
    return [warning for warning in case.tables.warnings if words in warning]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Sales History", "SKU,Invoice Date,Qty Sold,Sales\nA,2026-11-01,5,50\nA,2026-12-01,7,70\nTotal,,12,120"),
        ("Verbrauch", "Material;Buchungsdatum;Menge\nA;01.11.2026;5\nA;01.12.2026;7\nA;Summe;12"),
        ("ventes", "Article,Mois,Quantité vendue\nA,nov. 2026,5\nA,déc. 2026,7"),
        ("history", "Item,Oct-26,Nov-26,Dec-26,Total\nA,0,5,7,12\nTotal,0,5,7,12"),
        ("shipments", "Item,Month,Qty\nA,2026-11,5\nA,2026-12,7"),
    ],
)
def test_a_history_is_read_in_its_usual_layouts_and_needs_no_demand(tmp_path, name, text):
    found = case_at(folder_of(tmp_path, demand=None, **{name: text}))
    assert found.problem == "replenishment"
    pd.testing.assert_frame_equal(
        *(each.tables["history"].reset_index(drop=True) for each in (found, case(history=HISTORY)))
    )


def test_demand_is_needed_where_nothing_stands_in_for_it(tmp_path):
    (fault,) = faults_at(folder_of(tmp_path, demand=None, history=SOLD))
    assert (fault.table, fault.message) == ("demand", "the table is missing")


def test_history_is_converted_to_the_stock_unit():
    history = f"{SOLD},unit\nA,{day(-2)},2,t\nA,{day(-1)},-500,g\nA,{day(0)},3,"
    assert case(items="item,unit\nA,kg", history=history).tables["history"]["quantity"].tolist() == [2000, -0.5, 3]


@pytest.mark.parametrize(
    ("text", "windows"),
    [
        ("Item,Jan 2027,Feb 2027\nA,0,8", ["01-01 01-31", "02-01 02-28"]),
        ("Item,2027-W04,Feb 2027\nA,0,8", ["01-25 01-31", "02-01 02-28"]),
        ("Item,2027-01-04,2027-01-11,2027-01-18\nA,0,,8", ["01-04 01-10", "01-18 01-24"]),
        ("Item,01.01.2027,01.04.2027\nA,0,8", ["01-01 03-31", "04-01 06-30"]),
        ("Item,2027-01-31,2027-02-28\nA,0,8", ["01-01 01-31", "02-01 02-28"]),
        ("Item,Month,Forecast\nA,2027-01-01,0\nA,2027-03-01,8", ["01-01 01-31", "03-01 03-31"]),
        ("Item,Week starting,Qty\nA,2027-01-03,0\nA,2027-01-17,8", ["01-03 01-09", "01-17 01-23"]),
        ("Item,From,To,Qty\nA,2027-01,2027-02,0\nA,2027-03-01,2027-03-01,8", ["01-01 02-28", "03-01 03-01"]),
    ],
)
def test_a_forecast_covers_its_periods_and_keeps_its_zeros(tmp_path, text, windows):
    rows = read(tmp_path, "forecast", text, "valid_from", "valid_to", "quantity", demand=None)
    assert [(f"{first[5:]} {last[5:]}", quantity) for first, last, quantity in rows] == [
        *zip(windows, (0, 8), strict=True)
    ]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.dates(date(2026, 1, 1), date(2028, 12, 31)), st.lists(st.integers(1, 27), min_size=1, max_size=5))
def test_dates_across_a_forecast_leave_no_gap_and_no_overlap(first, steps):
    days = [first + timedelta(sum(steps[:count])) for count in range(len(steps) + 1)]
    wide = pd.DataFrame({"item": ["A"], **{each.isoformat(): [1] for each in days}})
    rows = validate({"items": wide[["item"]], "forecast": wide})["forecast"]
    assert rows["valid_from"].dt.date.tolist() == days
    assert ((rows["valid_to"] - rows["valid_from"]).dt.days + 1).tolist() == [*steps, steps[-1]]


def test_a_forecast_of_due_dates_is_demand_where_there_is_no_other(tmp_path):
    dated = f"item,due_date,quantity\nA,{day(9)},50"
    alone = case_at(folder_of(tmp_path / "alone", demand=None, forecast=dated))
    assert alone.tables["demand"]["quantity"].tolist() == [50]
    assert said(alone, "read as firm demand")
    folder = folder_of(tmp_path / "beside", forecast=dated)
    beside = case_at(folder)
    assert beside.tables["demand"]["quantity"].tolist() == [4]
    assert said(beside, "'forecast.csv' is not read as forecast: it has no column for valid_from or valid_to")
    mapped = case_at(folder, mapping_of(tmp_path, 'other_tables = true\n[tables.demand]\nsource = "forecast"'))
    assert mapped.tables["demand"]["quantity"].tolist() == [50]
    assert not any("forecast" in each.tables.given for each in (alone, beside, mapped))


@pytest.mark.parametrize(("name", "is_read"), [("sales", False), ("Verbrauch", False), ("Sales History", True)])
def test_beside_demand_only_a_name_that_says_history_is_read_unasked(tmp_path, name, is_read):
    folder = folder_of(tmp_path / "in", **{name: HISTORY})
    with closing(sqlite3.connect(tmp_path / "erp.db")) as connection:
        for table, frame in frames(**{name: HISTORY}).items():
            frame.to_sql(table, connection, index=False)
    for found in (case_at(folder), case_at(f"sqlite:///{tmp_path}/erp.db")):
        assert ("history" in found.tables.given, len(said(found, "name it history"))) == (is_read, not is_read)
    asked = mapping_of(tmp_path, f'other_tables = true\n[tables.history]\nsource = "{name}"')
    assert len(case_at(folder, asked).tables["history"]) == 2


def test_what_is_only_named_like_a_history_stops_no_plan(tmp_path):
    others = {
        "sales": "Region,Revenue\nNorth,5",
        "forecast": f"item,site,date,quantity,buffer,method\nA,,{day(0)},1,1,x",
    }
    found = case_at(folder_of(tmp_path / "others", **others))
    assert found.tables.given.keys().isdisjoint(("history", "forecast"))
    assert len(found.tables.warnings) == len(said(found, "'sales.csv' is not read as history")) == 1
    ignored = case_at(folder_of(tmp_path / "ignored", sales=HISTORY), mapping_of(tmp_path, 'ignore = ["sales.csv"]'))
    assert "history" not in ignored.tables.given
    assert not ignored.tables.warnings
    (fault,) = faults_at(folder_of(tmp_path / "misspelt", history="item,when,quantity\nA,2026-01-01,1"))
    assert (fault.table, fault.column) == ("history", "date")


@pytest.mark.parametrize(
    ("table", "text", "place", "words"),
    [
        ("history", f"{HISTORY}\nA,{day(1)},1", (4, "date", day(1)), "is after as_of, 2027-01-04"),
        ("history", f"{SOLD}\n000A,{day(-1)},1", (2, "item", "000A"), "no row names an item that is in items"),
        ("forecast", f"{WINDOW},quantity\nB,{day(1)},{day(2)},1", (2, "item", "B"), "unknown item"),
        ("forecast", f"{WINDOW},quantity\nA,{day(2)},{day(1)},1", (2, "valid_from", day(2)), "is after"),
        ("stockouts", f"{WINDOW}\nB,,", (2, "item", "B"), "unknown item"),
        ("items", "item,service_level\nA,95", (2, "service_level", "95"), "write 0.95 or 95%"),
        ("items", "item,Service Level %\nA,100", (2, "service_level", "1"), "must be below 1"),
        ("items", "item,service_level\nA,0", (2, "service_level", "0"), "must be above 0"),
        ("items", "item,Min,Max\nA,10,5", (2, "order_up_to", "5"), "is under this row's reorder_point"),
        ("settings", "name,value\nas_of,2027-01-04\nservice_level,95", (3, "value", "95"), "write 0.95 or 95%"),
    ],
)
def test_bad_input_is_named(tmp_path, table, text, place, words):
    (fault,) = faults_at(folder_of(tmp_path, **{"history": HISTORY, table: text}))
    assert (fault.table, fault.row, fault.column, fault.value) == (table, *place)
    assert words in fault.message


def test_service_levels_are_shares_or_per_cents(tmp_path):
    text = "item,Service Level %,Min,Max\nA,97.5,5,0\nB,0.9,,\nC,80%,,"
    assert read(tmp_path, "items", text, "service_level", history=HISTORY) == [[0.975], [0.9], [0.8]]


def test_columns_that_need_a_history_stop_no_plan_without_one():
    found = case(items="item,Min,Max\nA,10,5")
    assert said(found, "column 'Max' is not read")
    assert said(found, "makes no use of items.reorder_point")


def test_another_problem_names_what_it_leaves_unread():
    budget = {"funds": "fund,amount\nF,9", "requisitions": "requisition,fund,item,quantity\n1,F,A,1", "demand": None}
    found = case(**budget, history=HISTORY, items="item,shortage_cost\nA,1")
    assert [text.partition("budget problem does not read the ")[2] for text in found.tables.warnings] == [
        "table history",
        "column items.shortage_cost",
    ]


OLD = {"history": f"{HISTORY}\nOLD,{day(-9)},1\nOLD,{day(-8)},1\na,{day(-8)},1", "stockouts": f"{WINDOW}\nOLD,,\nA,,"}


def test_old_items_are_left_out_with_one_warning():
    found = case(**OLD)
    assert found.tables.warnings == ("history: 2 items that are not in items are left out: a (did you mean 'A'?), OLD",)
    assert found.tables["stockouts"]["item"].tolist() == ["A"]
    assert found.rows_left_out() == {"history": {"not in items": 3}, "stockouts": {"not in items": 1}}


def test_history_and_stock_must_agree_on_their_sites():
    at_hub = {"stock": "item,quantity,site\nA,5,hub", "demand": None, "stockouts": f"{WINDOW},site\nA,,,shop"}
    found = case(**at_hub, history=HISTORY)
    assert found.sites == ("", "hub")
    assert said(found, "history: no stock, demand or open order is at the default site")
    assert said(found, "stockouts: the rows for site 'shop' are not used")
    history = f"{SOLD},site\nA,{day(-1)},1,hub\nA,{day(-1)},1,shop"
    found = case(**at_hub, history=history, items="item,site\nA,hub")
    assert found.sites == ("hub",)
    assert said(found, "left out: A at shop")
    with pytest.raises(InputError, match="for its site"):
        case(**at_hub | {"stockouts": None}, history=HISTORY, items="item,site\nA,hub")


def test_a_bad_row_of_history_skips_its_item(tmp_path):
    folder = folder_of(tmp_path, items="item\nA\nB", history=f"{HISTORY}\nB,{day(-3)},1\nB,{day(-2)},x\nOLD,,x")
    tables = case_at(folder, skip=True).tables
    assert (list(tables.skipped), set(tables["history"]["item"])) == (["B"], {"A"})


def test_a_copy_keeps_old_items_and_plans_alike(tmp_path):
    places = [folder_of(tmp_path / "in", demand=None, **OLD), f"sqlite:///{tmp_path}/copy.db"]
    places += [f"modeldb+sqlite:///{tmp_path}/model.db", tmp_path / "copy.json", tmp_path / "copy.xlsx"]
    for source, target in pairwise(places):
        sync(installed(), Location.of(source), Location.of(target))
    first, last = case_at(places[0]), case_at(places[-1])
    assert (last.tables.warnings, last.rows_left_out()) == (first.tables.warnings, first.rows_left_out())
    assert last.tables["history"]["quantity"].tolist() == [5, 7]


def test_a_databases_other_history_is_not_copied(tmp_path):
    with closing(sqlite3.connect(tmp_path / "erp.db")) as connection:
        for name, frame in frames(history="user,date\nann,2026-01-01").items():
            frame.to_sql(name, connection, index=False)
    done = sync(installed(), Location(f"sqlite:///{tmp_path}/erp.db"), Location.of(tmp_path / "copy"))
    assert set(done.tables) == set(frames())


def test_init_maps_a_history_and_a_forecast_by_month(tmp_path):
    folder = folder_of(tmp_path / "in", demand=None, sales=HISTORY, forecast="SKU,Month,Qty\nA,2027-02-01,8")
    assert not [line for line in write_config(Location.of(folder), tmp_path) if line.startswith("demand")]
    tables = case_at(folder, load_mapping(tmp_path / "mapping.toml")).tables
    assert (len(tables["history"]), tables["forecast"]["valid_to"].tolist()) == (2, [pd.Timestamp("2027-02-28")])


@pytest.mark.parametrize(
    ("quantities", "sold", "usual"), [((1, 1, 1, 500), 400, []), ((5000,), 7, [7]), ((500,), 7, [])]
)
def test_history_shows_what_is_usual(quantities, sold, usual):
    demand = "item,due_date,quantity" + "".join(f"\nA,{day(5)},{each}" for each in quantities)
    found = unusual_quantities(case(demand=demand, history=f"{SOLD}\nA,{day(-5)},{sold}").tables)
    assert found["usual"].tolist() == usual
