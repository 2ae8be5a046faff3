"""The reading of lanes, shifts, addresses, ways of supply and successors."""

from datetime import datetime, time, timedelta

import pandas as pd
import pytest
import sqlalchemy as sa
import xlsxwriter

from erpplan import InputError
from erpplan.core.request import Request
from erpplan.planning.reading import case_from
from erpplan.plugin_api.sources import read_given
from erpplan.tables import SourceMapping, validate
from tests.support.cases import frames, write_folder
from tests.support.command import erpplan
from tests.support.shops import shop_tables
from tests.support.snapshots import read

BILL = "parent,component,quantity\nB,A,1"
TWO_SITES = "item,quantity,site\nA,1,Hub\nA,1,Shop"
LANE = "from_site,to_site,item,kind\n"


def case(**tables):
    return case_from(read_given(frames(**tables), SourceMapping()), Request()).tables


def faults(**tables):
    with pytest.raises(InputError) as error:
        validate(read_given(frames(**tables), SourceMapping()))
    return [(each.table, each.row, each.column, each.value, each.message) for each in error.value.faults]


def test_the_erps_words_for_supply_are_read():
    words = {"Purchase": "buy", "F": "buy", "Prod. Order": "make", "E": "make", "Manufacture": "make"}
    words |= {"Lohnbearbeitung": "subcontract", "Sous-traitance": "subcontract", "X": "", "Transfer": "", "-": ""}
    items = "item,Replenishment System\nA,\nB,\n" + "\n".join(f"I{n},{word}" for n, word in enumerate(words))
    assert case(items=items, bom=BILL)["items"]["supply"].tolist() == ["", "", *words.values()]


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"items": "item,supply\nA,mkae"}, ("items", 1, "supply", "mkae", "must be buy, make or subcontract")),
        ({"items": "item,replaced_by\nA,A"}, ("items", 1, "replaced_by", "A", "is the item itself")),
        ({"items": "item,replaced_by\nA,b\nB,"}, ("items", 1, "replaced_by", "b", "did you mean 'B'?")),
        ({"items": "item,replaced_by,site\nA,B,\nB,,Hub"}, ("items", 1, "replaced_by", "B", "for the default site")),
        ({"lanes": LANE + "Hub,Hub,,"}, ("lanes", 1, "to_site", "Hub", "a lane joins two sites")),
        ({"lanes": LANE + "Hub,Shop,,air"}, ("lanes", 1, "kind", "air", "must be supply or surplus")),
        ({"lanes": LANE + "Hub,Shop,A,\nPort,Shop,A,supply"}, ("lanes", 2, "to_site", "Shop", "lane of row 1")),
        ({"lanes": "from_site,too\nHub,Shop"}, ("lanes", None, "to_site", None, "the column is missing")),
        ({"addresses": "name,for_site\nUs,\nThem,"}, ("addresses", 2, "for_site", "", "row 1 gives")),
        ({"shifts": "weekdays,start,end\nmon,25:00,8"}, ("shifts", 1, "start", "25:00", "not a time of day")),
        ({"shifts": "weekdays,start,end\nmon,8,13 PM"}, ("shifts", 1, "end", "13 PM", "not a time of day")),
        ({"shifts": "weekdays,start,end\nall,8,16\ntue,15,20"}, ("shifts", 2, "start", "15:00", "row 1, on tue")),
        ({"shifts": "weekdays,start,end\nmon,5,9\nsun,22,6"}, ("shifts", 2, "start", "22:00", "05:00 to 06:00")),
    ],
)
def test_a_fault_names_its_cell(tables, said):
    ((*place, message),) = faults(**tables)
    assert tuple(place) == said[:4]
    assert said[4] in message


def test_lanes_that_do_not_compete_are_accepted_and_a_strange_site_is_named():
    tables = case(stock=TWO_SITES, lanes=LANE + "Hub,Shop,,\nHbu,Shop,A,Supply\nHub,Shop,,Überschuss")
    assert tables["lanes"]["kind"].tolist() == ["", "supply", "surplus"]
    assert [text for text in tables.warnings if text.startswith("lanes")] == [
        "lanes, row 2, column from_site: no other table names the site 'Hbu'; did you mean 'Hub'?"
    ]


def test_a_lanes_header_may_give_its_unit():
    lanes = case(stock=TWO_SITES, lanes="From Warehouse,To Warehouse,Transit Time (weeks)\nHub,Shop,2")["lanes"]
    assert lanes[["from_site", "to_site", "days"]].to_numpy().tolist() == [["Hub", "Shop", 14]]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *((cell, "08:00") for cell in ("8:00", "08:00:00", "8", "0800", "8 Uhr", "8h", time(8), 1 / 3)),
        *((cell, "16:30") for cell in ("4:30 PM", "4:30p.m.", "16.30", "16h30", "163000", timedelta(hours=16.5))),
        *((cell, "24:00") for cell in ("24:00", "24:00:00", timedelta(days=1), pd.Timedelta(days=1))),
        *(("12 AM", "00:00"), ("12 PM", "12:00"), ("0.30", "00:30"), (0.25, "06:00"), ("6:00:30", "06:00:30")),
        (datetime(1899, 12, 30, 6, 15), "06:15"),
    ],
)
def test_a_time_of_day_is_read_as_users_save_it(cell, expected):
    shifts = pd.DataFrame({"weekdays": "mon", "start": pd.Series([cell], dtype=object), "end": "23:00"})
    assert validate({"shifts": shifts})["shifts"]["start"].tolist() == [expected]


def test_a_workbooks_time_cells_are_read(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "shop.xlsx") as book:
        sheet = book.add_worksheet("Schichten")
        sheet.write_row(0, 0, ["Wochentage", "Beginn", "Ende"])
        for row, (start, end, style) in enumerate([(6, 14.5, "h:mm AM/PM"), (14.5, 24, "[h]:mm")], 1):
            sheet.write(row, 0, "mon-fri")
            sheet.write_row(row, 1, [start / 24, end / 24], book.add_format({"num_format": style}))
    times = read(tmp_path / "shop.xlsx")["shifts"][["start", "end"]]
    assert times.to_numpy().tolist() == [["06:00", "14:30"], ["14:30", "24:00"]]


def test_sql_times_are_read(database_url):
    url = sa.make_url(database_url)
    driver = {"sqlite": "pysqlite", "postgresql": "psycopg"}.get(url.get_backend_name(), "pymysql")
    engine = sa.create_engine(url.set(drivername=f"{url.get_backend_name()}+{driver}"))
    columns = sa.Column("weekdays", sa.Text), sa.Column("start", sa.Time), sa.Column("end", sa.Time)
    table = sa.Table("shifts", sa.MetaData(), *columns)
    with engine.begin() as connection:
        table.create(connection)
        connection.execute(table.insert().values(weekdays="sun", start=time(22, 30), end=time(6)))
    engine.dispose()
    assert read(database_url)["shifts"].to_numpy().tolist() == [["sun", "22:30", "06:00"]]


def test_shifts_are_written_under_their_reserved_names(postgres_url, tmp_path):
    source = write_folder(tmp_path / "source", frames(shifts="weekdays,start,end\nall,4 PM,24:00"))
    erpplan("sync", source, postgres_url)
    assert read(postgres_url)["shifts"].to_numpy().tolist() == [["all", "16:00", "24:00"]]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("addresses", "id,street,city\n1,Way 1,Ulm"),
        ("addresses", "name,address\nAnn,Way 1\nBob,Way 2"),
        ("addresses", "name,address,customer_id\nAnn,Way 1,7"),
        ("shifts", "Name,StartTime,EndTime\nDay,07:00,15:00"),
        ("shifts", "employee,weekdays,start,end\nAnn,mon,8,16\nBob,mon,8,16"),
        ("lanes", "origin,destination,carrier\nUlm,Graz,X"),
    ],
)
def test_a_table_of_another_shape_is_not_read(name, text):
    tables = case(**{name: text})
    assert name not in tables.given
    assert [each for each in tables.warnings if f"is not read as {name}" in each]


@pytest.mark.parametrize(
    ("column", "header", "cell"),
    [
        ("supply", "Procurement Type", "Framework"),
        ("supply", "Procurement Type", "E"),
        ("supply", "supply", "230 V"),
        ("replaced_by", "Superseded By", "gone"),
        ("make_multiple", "Production Multiple", "0"),
    ],
)
def test_a_column_that_may_mean_something_else_stops_no_plan(column, header, cell):
    tables = case(items=f"item,{header}\nA,{cell}")
    assert set(tables["items"][column].dropna()) <= {""}
    assert [each for each in tables.warnings if f"column {header!r} is not read" in each]


def test_of_several_addresses_the_first_is_read():
    suppliers = pd.DataFrame([["S", "Way 1", "Ulm", "a@s.test", "b@s.test"]])
    suppliers.columns = ["supplier", "Address", "Address", "E-Mail", "Email"]
    found = validate(frames() | {"suppliers": suppliers})["suppliers"]
    assert found[["address", "email"]].to_numpy().tolist() == [["Way 1", "a@s.test"]]


def test_a_problem_names_what_it_does_not_read():
    tables = shop_tables(items="item,supply,replaced_by\nA,buy,B\nB,,", lanes="from_site,to_site\nHub,Shop")
    said = " ".join(case_from(tables, Request("production")).tables.warnings)
    assert all(what in said for what in ("table lanes", "column items.supply", "column items.replaced_by"))
    assert "does not read the table shifts" in " ".join(case(shifts="weekdays,start,end\nall,8,16").warnings)
