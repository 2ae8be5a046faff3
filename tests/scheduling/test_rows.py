import json
import subprocess
import sys

import pandas as pd
import pytest

import erpplan
from erpplan import InfeasiblePlanError
from erpplan.tables.plan_rows import COMMITTED_COLUMNS
from tests.support.cases import write_folder
from tests.support.shops import at, feasible_case, shop_kind, shop_tables

ORDER = {
    "operations": f"operation,machine,duration,due,late_cost,job,revenue\nX,M,2,{at(3)},10,SO1,100",
    "consumes": "operation,item,quantity\nX,A,4",
    "suppliers": "supplier,currency\nS,\nT,USD",
    "rates": "currency,rate\nUSD,0.5",
    "bids": f"bid,supplier,item,price,delivery,quantity,operation\nfast,T,A,10,{at(1.5)},4,X\nslow,S,A,1,{at(9)},4,X",
}


def committed_from(kind, *, is_supply=True):
    lines = kind.lines(kind.problem.plain_rule())
    lines = lines.assign(is_supply=is_supply, is_charged=True, has_started=False, kind="purchase", from_site="")
    return lines.astype(dict(COMMITTED_COLUMNS))


def test_a_plan_has_lines_a_schedule_late_exceptions_and_profit():
    result = erpplan.plan(shop_tables(**ORDER), solver="mrp")
    line = result.lines.iloc[0]
    assert line[["offer", "quantity", "unit_price", "amount", "currency"]].tolist() == ["fast", 4, 2.5, 10, "USD"]
    assert line["delivery_date"] == pd.Timestamp(at(1))
    assert result.schedule.iloc[0].tolist() == ["X", "M", pd.Timestamp(at(1.5)), pd.Timestamp(at(3.5))]
    assert result.exceptions[["kind", "quantity"]].to_numpy().tolist() == [["late", 0.5]]
    assert "X of job SO1 ends at 2027-01-07 12:00, 0.5 days late, which costs 5.00" in result.exceptions["message"][0]
    assert result.summary()["profit"] == 100 - 5 - 5


def test_a_job_shop_needs_only_operations():
    tables = {"operations": pd.DataFrame({"operation": ["X", "Y"], "machine": "M", "duration": [1 / 3, 1e-4]})}
    result = erpplan.plan(tables, solver="mrp", settings={"as_of": "2027-01-04"})
    assert result.schedule["end"].tolist() == [pd.Timestamp("2027-01-04 00:20"), pd.Timestamp("2027-01-04 00:20:00.36")]
    assert "profit" not in result.summary()


def test_overdue_orders_and_negative_stock_are_flagged():
    kind = shop_kind(stock="item,quantity\nB,-2", open_orders=f"item,due_date,quantity\nA,{at(-3)},5")
    found = kind.exceptions(kind.problem.plain_rule())
    assert found[["kind", "item", "quantity"]].to_numpy().tolist() == [
        ["overdue_order", "A", 5],
        ["negative_stock", "B", -2],
    ]


def test_an_approved_bid_is_waited_for_and_nothing_is_bought_again():
    kind = shop_kind(committed=committed_from(shop_kind(**ORDER)), **ORDER)
    plan = kind.problem.plain_rule()
    assert kind.problem.bids.name.tolist() == ["slow"]
    assert (plan.won.tolist(), plan.start.tolist()) == ([], [1.5])


def test_a_bid_that_no_longer_counts_as_supply_is_still_not_taken_twice():
    kind = shop_kind(committed=committed_from(shop_kind(**ORDER), is_supply=False), **ORDER)
    assert kind.lines(kind.problem.plain_rule())["offer"].tolist() == ["slow"]


def test_an_approved_line_on_an_offer_is_supply():
    tables = {"consumes": "operation,item,quantity\nX,A,4", "offers": "item,supplier,unit_price,lead_days\nA,S,1,2"}
    plan = shop_kind(committed=committed_from(shop_kind(**tables)), **tables).problem.plain_rule()
    assert (len(plan.purchases.offer), plan.start.tolist()) == (0, [2])


def test_rows_turn_back_into_the_plan_unless_they_are_tampered_with():
    kind = shop_kind(**ORDER)
    plan = kind.problem.plain_rule()
    lines, schedule = kind.lines(plan), kind.schedule(plan)
    assert kind.problem.evaluate(kind.decisions(lines, schedule)) == kind.problem.evaluate(plan)
    for rows, message in [
        ((lines.assign(offer="other"), schedule), "'other' does not exist"),
        ((lines.assign(quantity=1.0), schedule), "not taken whole"),
        ((lines.assign(supplier="S"), schedule), "not for the supplier S"),
        ((lines, schedule.assign(operation="Q")), "Q does not exist; the operation X is not scheduled"),
        ((lines, pd.concat([schedule] * 2)), "scheduled twice"),
    ]:
        with pytest.raises(InfeasiblePlanError, match=message):
            kind.decisions(*rows)


@pytest.mark.parametrize("seed", range(8))
def test_an_independent_checker_agrees(shared, tmp_path, seed):
    offers = seed % 2 == 1
    tables, _ = feasible_case(seed, orders=6, pooled=True, linked=True, offers=offers, machines=2)
    if offers:
        tables["offers"]["offer"] = [f"o{number}" for number in tables["offers"].index]
    result = erpplan.plan(tables, problem="production" if offers else "bids", solver="mrp")
    result.save(tmp_path / "plan")
    folders = write_folder(tmp_path / "case", tables), tmp_path / "plan"
    done = subprocess.run([sys.executable, shared / "tools/referee.py", *folders], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["objective"] == pytest.approx(result.objective)
