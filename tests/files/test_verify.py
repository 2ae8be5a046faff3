"""`erpplan verify` and `erpplan template`."""

import json

import pytest
from python_calamine import CalamineWorkbook

import erpplan
import erpplan_excel
from erpplan import Location
from tests.support.cases import BASE, day
from tests.support.files import Dialect, folder_of, tables_at, workbook_of

pytestmark = pytest.mark.usefixtures("solving_in_process")

TERMS = {
    "offers": "item,supplier,unit_price,min_qty,multiple,lead_days\nA,S,10,4,2,3",
    "limits": "resource,amount\nspend,100",
}


def verdict(run_command, *arguments, status=0):
    return json.JSONDecoder().raw_decode(run_command("verify", *arguments, "--json", status=status))[0]


@pytest.mark.parametrize("name", ["out", "out.xlsx"])
@pytest.mark.parametrize("problem", ["replenishment", "budget", "bids", "production"])
def test_our_own_plans_verify_to_the_cent(tmp_path, run_command, every_table, problem, name):
    source = Dialect(delimiter=";", decimal=",").write_folder(tmp_path / "in", every_table)
    flags = "--set", "decimal_mark=comma"
    run_command("plan", source, "--problem", problem, "--solver", "mrp", "--write", tmp_path / name, *flags)
    assert "feasible" in run_command("verify", source, tmp_path / name, "--strict", *flags)


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planned")
    source = folder_of(folder / "in", **TERMS)
    erpplan_excel.erpplan_write_purchase_orders(Location.of(folder / "plan.xlsx"), erpplan.plan(source, solver="mrp"))
    book = CalamineWorkbook.from_path(folder / "plan.xlsx")
    return source, {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.fixture
def edited(tmp_path, planned):
    """The source, and its plan's workbook with the one line changed."""
    source, sheets = planned

    def edit(**cells):
        line = dict(zip(*sheets["order_lines"], strict=True)) | cells
        return source, workbook_of(
            tmp_path / "edited.xlsx", {**sheets, "order_lines": [list(line), list(line.values())]}
        )

    return edit


def test_a_buyers_edit_is_priced(run_command, edited):
    found = verdict(run_command, *edited(quantity=6))
    assert found["cost"]["total"] == pytest.approx(60 + 2 * 21 * 0.01)
    assert "the plan claims cost.purchase 40, but it is 60" in found["differences"]
    assert "order_lines, row 2: amount says 40, but is 60" in found["differences"]
    run_command("verify", *edited(quantity=6), "--strict", status=3)
    assert verdict(run_command, *edited(quantity=0))["shortage"] == 4 * 21 * 10


def test_each_broken_rule_is_named_and_the_plan_is_still_priced(run_command, edited):
    found = verdict(run_command, *edited(quantity=11), status=3)
    multiple, limit = found["violations"]
    assert "not a whole multiple" in multiple and "110 used of 100" in limit
    assert found["cost"]["purchase"] == pytest.approx(110) and not found["feasible"]


@pytest.mark.parametrize(
    ("cells", "rule"),
    [
        ({"quantity": 2}, "under min_qty"),
        ({"quantity": -4}, "under min_qty"),
        ({"delivery_date": day(1)}, "inside the lead time"),
        ({"delivery_date": day(5)}, "not a working day"),
        ({"offer": "other"}, "does not exist"),
        ({"site": "Mars"}, "site 'Mars'"),
    ],
)
def test_broken_rules(run_command, edited, cells, rule):
    assert rule in run_command("verify", *edited(**cells), status=3)


def test_a_strangers_plan_needs_only_its_decisions(tmp_path, run_command):
    source = folder_of(tmp_path / "in")
    plan = folder_of(tmp_path / "plan", {}, order_lines="Offer;Qty;Delivery Date\n1;4;11.01.2027")
    assert verdict(run_command, source, plan)["objective"] == 40
    (plan / "plan.json").write_text('{"objective": 39, "bound": 41, "shortage": 0}')
    claimed, bound = verdict(run_command, source, plan)["differences"]
    assert "objective 39, but it is 40" in claimed and "bound 41" in bound


def test_a_derived_offer_id_is_enough(run_command, edited):
    assert verdict(run_command, *edited(item="", supplier=""))["objective"] == 40


def test_a_plan_is_judged_on_its_own_day(tmp_path, run_command):
    source = folder_of(tmp_path / "in", settings=None, demand="item,due_date,quantity\nA,2020-01-15,4")
    run_command("plan", source, "--solver", "mrp", "--set", "as_of=2020-01-06", "--out", tmp_path / "plan")
    run_command("verify", source, tmp_path / "plan", "--strict")


def test_a_plan_replaces_only_a_plan(tmp_path, run_command):
    source = folder_of(tmp_path / "in", schedule="mine")
    for target in (source, Dialect().write_workbook(tmp_path / "in.xlsx", tables_at(source))):
        assert "so it stays" in run_command("plan", source, "--solver", "mrp", "--write", target, status=2)
    assert (source / "schedule.csv").read_text() == "mine\n"


def test_a_plan_that_cannot_be_read(tmp_path, run_command):
    source = folder_of(tmp_path / "in")
    run_command("verify", source, tmp_path / "none", status=4)
    assert "it is not a plan" in run_command("verify", source, source, status=2)
    plan = folder_of(tmp_path / "plan", {}, order_lines="offer,quantity,delivery_date\n1,four,2027-01-11")
    assert "order_lines, row 2, column quantity, value 'four'" in run_command("verify", source, plan, status=2)
    (plan / "plan.json").write_text("[" * 100_000)
    assert "is not JSON" in run_command("verify", source, plan, status=2)


def test_a_targets_approved_orders_count_once(tmp_path, run_command, sqlite_url):
    source, first, second = folder_of(tmp_path / "in"), tmp_path / "first", tmp_path / "second"
    run_command("plan", source, "--solver", "mrp", "--write", sqlite_url, "--out", first)
    run_command("orders", "approve", sqlite_url, (first / "order_lines.csv").read_text().split("\n")[1].split(",")[0])
    run_command("verify", source, first, "--target", sqlite_url, "--strict")
    folder_of(source, demand=f"{BASE['demand']}\nA,{day(14)},3")
    run_command("plan", source, "--solver", "mrp", "--write", sqlite_url, "--out", second)
    run_command("verify", source, second, "--target", sqlite_url, "--strict")
    assert verdict(run_command, source, second)["shortage"] > 0


@pytest.mark.parametrize(
    ("name", "problem"), [("a", None), ("a.xlsx", None), ("a", "budget"), ("a.xlsx", "bids"), ("a", "production")]
)
def test_a_template_plans_as_it_is_and_replaces_nothing(tmp_path, run_command, name, problem):
    run_command("template", tmp_path / name, *(["--problem", problem] if problem else []))
    printed = run_command("check", tmp_path / name)
    assert f"valid {problem or 'replenishment'} problem" in printed and "warning" not in printed
    assert "so it stays" in run_command("template", tmp_path / name, status=2)


def test_an_empty_template_has_headers_and_notes(tmp_path, run_command):
    run_command("template", tmp_path, "--empty")
    assert all(frame.empty for frame in tables_at(tmp_path).given.values())
    assert "offers,lead_days,Calendar days from order to delivery. Default: 0." in (tmp_path / "notes.csv").read_text()
