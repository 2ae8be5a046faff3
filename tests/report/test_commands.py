"""`erpplan explain` and `erpplan compare`."""

import json
import re
from datetime import date

import pytest
from typer.testing import CliRunner

import erpplan
from erpplan.cli.app import build_app
from erpplan.core.errors import InputError
from erpplan.devkit.demo import budget
from erpplan.problems import generators
from tests.support import command
from tests.support.cases import day, frames, write_folder
from tests.support.histories import rows as sales
from tests.support.histories import with_history

pytestmark = pytest.mark.usefixtures("solving_in_process")

DEMAND = "item,due_date,quantity,reference\n" + "\n".join(f"A,{day(7)},{n},SO-{n}" for n in range(1, 6))


def run(*arguments):
    return CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False).output


def planned(folder, tables):
    source = write_folder(folder / "in", tables)
    result = erpplan.plan(source, solver="mrp")
    result.save(folder / "out")
    return source, folder / "out", result


def test_explain_gives_every_reference_the_stock_and_the_offers(tmp_path):
    source, out, result = planned(tmp_path, frames(demand=DEMAND))
    text = " ".join(command.erpplan("explain", source, out, "A").stdout.split())
    assert f"15 from S at 10.00 = 150.00; order {result.lines['order_id'][0]}" in text
    assert "In full: 1 for SO-1, 2 for SO-2, 3 for SO-3, 4 for SO-4, 5 for SO-5." in text
    assert "2027-01-11 demand SO-5 -5 0 Offers:" in text


@pytest.mark.parametrize(
    "tables",
    [
        generators.mixed(3),
        budget.tables(date(2027, 1, 4)),
        generators.bids(3),
        generators.job_shop(3, 2, materials=True),
    ],
)
def test_explain_gives_the_reasons_that_the_plan_has(tmp_path, tables):
    source, out, result = planned(tmp_path, tables)
    item = result.lines["item"][0]
    text = " ".join(run("explain", source, out, item).split())
    assert all(reason in text for reason in result.lines["reason"][result.lines["item"] == item])
    assert "does not fit" not in text


def test_explain_follows_an_edited_plan_and_a_changed_source(tmp_path):
    source, out, _ = planned(tmp_path, frames())
    (out / "order_lines.csv").write_text(f"offer,quantity,delivery_date\n1,9,{day(7)}\n")
    assert "Leaves 5 over" in run("explain", source, out, "A")
    write_folder(source, frames(offers="offer,item,supplier,unit_price,min_qty\n1,A,S,10,20"))
    text = " ".join(run("explain", source, out, "A").split())
    assert "does not fit these tables" in text
    assert "under min_qty" in text


def test_explain_an_item_that_is_not_bought_or_not_there(tmp_path):
    source, out, _ = planned(tmp_path, frames(items="item\nA\nBOLT-8"))
    assert "The plan buys none of it." in run("explain", source, out, "BOLT-8")
    with pytest.raises(InputError, match=r"no item 'BOLT8'.*BOLT-8"):
        run("explain", source, out, "BOLT8")


def test_explain_counts_approved_orders_as_the_run_did(tmp_path):
    source, target = write_folder(tmp_path / "in", frames()), f"sqlite:///{tmp_path}/book.db"
    run("plan", source, "--solver", "mrp", "--write", target)
    order = erpplan.plan(source, solver="mrp").lines["order_id"][0]
    run("orders", "approve", target, order)
    run("plan", source, "--solver", "mrp", "--write", target, "--out", tmp_path / "out")
    text = " ".join(run("explain", source, tmp_path / "out", "A", "--target", target).split())
    assert f"on order {order} +4" in text
    assert "Short by" not in text


def test_compare_shows_what_a_what_if_changes(tmp_path):
    _, before, _ = planned(tmp_path / "1", frames())
    _, after, _ = planned(tmp_path / "2", frames(offers="offer,item,supplier,unit_price,multiple\n1,A,S,10,6"))
    text = " ".join(command.erpplan("compare", before, after).stdout.split())
    assert "Total cost 40.00 60.42 +20.42" in text
    assert "quantity A 4 from S, due 2027-01-11 6 from S, due 2027-01-11" in text
    facts = json.loads(run("compare", before, after, "--json"))
    assert facts["figures"]["purchase"] == {"before": 40, "after": 60}
    assert [(c["change"], c["old_stock_quantity"], c["new_stock_quantity"]) for c in facts["changes"]] == [
        ("quantity", 4, 6)
    ]
    assert "The orders are the same." in run("compare", before, before)


def test_compare_sees_a_quantity_that_a_buyer_edited(tmp_path):
    _, before, _ = planned(tmp_path / "1", frames())
    _, after, _ = planned(tmp_path / "2", frames())
    lines = after / "order_lines.csv"
    lines.write_text(lines.read_text().replace(",A,1,4,", ",A,1,9,"))
    text = " ".join(run("compare", before, after).split())
    assert "4 from S, due 2027-01-11 9 from S" in text
    assert "`erpplan verify` prices it anew" in text


def test_compare_schedules_but_not_different_problems(tmp_path):
    _, one, _ = planned(tmp_path / "1", generators.bids(3, seed=1))
    _, other, _ = planned(tmp_path / "2", generators.bids(3, seed=2))
    _, stock, _ = planned(tmp_path / "3", frames())
    assert "3 operations moved" in run("compare", one, other)
    assert len(json.loads(run("compare", one, other, "--json"))["moved_operations"]) == 3
    with pytest.raises(InputError, match="problem of one is bids, of the other replenishment"):
        run("compare", one, stock)


def test_the_cost_of_uncertain_demand_is_shown_in_its_parts(run_command, tmp_path):
    source = write_folder(tmp_path / "in", with_history(sales({number: number % 5 for number in range(-10, 0)})))
    for name, level in (("low", 0.8), ("high", 0.99)):
        setting = ("--set", f"service_level={level}")
        printed = run_command("plan", source, "--solver", "mrp", "--out", tmp_path / name, *setting)
    cost = json.loads((tmp_path / "high/plan.json").read_text())["cost"]
    said = f"expected shortage {cost['shortage']:,.2f}, less ending stock {cost['ending_stock']:,.2f}"
    assert said in printed
    assert said in run_command("verify", source, tmp_path / "high", "--strict", *setting)
    assert re.search(
        rf"Shortage cost .* {cost['shortage']:,.2f} ", run_command("compare", tmp_path / "low", tmp_path / "high")
    )
