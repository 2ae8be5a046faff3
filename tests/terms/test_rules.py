"""Each term on a case that a buyer can work out by hand."""

import json

import pytest

import erpplan
from erpplan.core.request import Request
from erpplan.orders.kinds import as_purchases
from erpplan.planning.building import build_sites
from erpplan.planning.reading import case_from
from erpplan.problems.replenishment import Purchases
from erpplan.problems.terms.total_qty import totals
from tests.support.cases import day, frames, kind_from, write_folder
from tests.support.command import erpplan as command

TWO_ITEMS, TWO_SUPPLIERS = "item,holding_cost\nA,0.01\nB,0.01", "supplier\nS\nT"
KEEPS_A_WEEK = "item,holding_cost,shelf_life_days\nA,0.01,7"


def demand(*rows):
    return "\n".join(["item,due_date,quantity", *(f"A,{day(due)},{quantity}" for due, quantity in rows)])


GATHERS = {"suppliers": "supplier,min_order_value\nS,300", "demand": demand((7, 10), (14, 10), (21, 10))}
BLANKET = {
    "suppliers": TWO_SUPPLIERS,
    "offers": "offer,item,supplier,unit_price,total_qty\n1,A,S,8,100\n2,A,T,10,",
    "demand": demand((25, 300)),
}
RETROACTIVE = {
    "suppliers": "supplier,order_cost\nS,5",
    "demand": demand((10, 98)),
    "rebates": "supplier,threshold,rate,retroactive\nS,1000,0.1,yes",
}
SPOILS = {
    "items": KEEPS_A_WEEK,
    "offers": "item,supplier,unit_price,min_qty\nA,S,10,100",
    "demand": demand((7, 20), (21, 20)),
}
BY_HAND = {
    "needs are gathered": (GATHERS, [("S", 30, 7)], "Buys 20 early to reach the minimum order value of 300.00."),
    "another item is pulled forward": (
        {
            "items": TWO_ITEMS,
            "suppliers": "supplier,min_order_value\nS,300",
            "offers": "item,supplier,unit_price\nA,S,10\nB,S,10",
            "demand": f"{demand((7, 20))}\nB,{day(21)},10",
        },
        [("S", 10, 7), ("S", 20, 7)],
        "Buys 10 early to reach the minimum",
    ),
    "more is bought": (
        {"suppliers": "supplier,min_order_value\nS,65"},
        [("S", 7, 7)],
        "Buys 3 more than is needed to reach the minimum order value of 65.00.",
    ),
    "a last small order joins the one before": (
        {**GATHERS, "demand": demand((7, 30), (14, 5))},
        [("S", 35, 7)],
        "Covers demand of 35",
    ),
    "a minimum loses the order": (
        {"suppliers": "supplier,min_order_value\nS,500\nT,", "offers": "item,supplier,unit_price\nA,S,10\nA,T,12"},
        [("T", 4, 7)],
        "but takes no order under 500.00.",
    ),
    "one more unit saves the freight": (
        {"suppliers": "supplier,order_cost,free_from\nS,25,500", "demand": demand((10, 49))},
        [("S", 50, 10)],
        "Buys 1 more than is needed to reach 500.00, which saves the order cost of 25.00.",
    ),
    "a blanket runs out": (BLANKET, [("S", 100, 25), ("T", 200, 25)], "uses up the 100 left of this blanket order"),
    "stock that expires is replaced": (
        {"stock": f"item,quantity,expires\nA,50,{day(8)}", "demand": demand((7, 20), (10, 30))},
        [("S", 30, 10)],
        "Covers demand of 30",
    ),
    "what spoils is not counted on": (
        SPOILS,
        [("S", 100, 7), ("S", 100, 21)],
        "80 of it will expire unused after 18 Jan.",
    ),
}


def planned(tables, solver="auto", **more):
    return erpplan.plan(frames(**tables), solver=solver, iterations=20, settings={"gap": 0}, **more)


def lines_of(result):
    dates = result.lines["delivery_date"].dt.strftime("%Y-%m-%d")
    return sorted(zip(result.lines["supplier"], result.lines["quantity"], dates, strict=True))


@pytest.mark.parametrize("solver", ["mrp", "mip", "lagrange"])
@pytest.mark.parametrize("name", BY_HAND)
def test_it_does_what_a_buyer_would_and_says_why(name, solver):
    tables, lines, reason = BY_HAND[name]
    result = planned(tables, solver)
    assert lines_of(result) == [(supplier, quantity, day(due)) for supplier, quantity, due in lines]
    assert reason in " ".join(result.lines["reason"])


def test_a_rebate_back_to_the_first_unit_is_worth_buying_more():
    result = planned(RETROACTIVE)
    assert (lines_of(result), result.cost.rebate) == ([("S", 100, day(10))], pytest.approx(100))
    assert "Buys 2 more than is needed to reach a rebate of 10%" in result.lines["reason"].item()


def test_a_rebate_that_is_far_out_of_reach_does_not_loosen_the_bound():
    assert planned({**RETROACTIVE, "demand": demand((10, 20))}, "lagrange").bound == pytest.approx(205)


def test_waste_that_fills_a_minimum_is_not_blamed_on_the_lot_size_alone():
    result = planned({**GATHERS, "items": KEEPS_A_WEEK, "demand": demand((7, 10))})
    assert "only fill a minimum order value" in result.exceptions["message"].item()


def test_a_closure_that_outlasts_the_shelf_life_is_named():
    closure = f"holiday,until,supplier\n{day(5)},{day(22)},S"
    result = planned({"items": KEEPS_A_WEEK, "holidays": closure, "demand": demand((21, 10))})
    assert "the closures or delivery_days of S" in result.exceptions["message"].item()


def test_waste_is_valued_and_flagged():
    result = planned(SPOILS)
    assert result.summary()["waste"] == pytest.approx(800)
    assert result.exceptions[["kind", "quantity"]].to_numpy().tolist() == [["expiring", 80]]
    assert "waste" not in planned({}).summary()


def test_goods_that_keep_for_less_than_a_period_come_when_they_are_needed():
    tables = frames(items="item,holding_cost,shelf_life_days\nA,0.01,1", demand=demand((7, 4), (10, 4)))
    for solver in ("mrp", "mip", "lagrange"):
        result = erpplan.plan(tables, solver=solver, iterations=5, settings={"period": "week"})
        assert (result.evaluation.shortage, result.cost.purchase) == (0, 80)


def committed_after(tables, **flags):
    lines = as_purchases(planned(tables).lines)
    return lines.assign(**{"is_supply": True, "is_charged": True, "has_started": False, **flags})


@pytest.mark.parametrize(("is_unseen", "left"), [(True, 40), (False, 100)])
def test_an_approved_order_draws_on_the_blanket_until_the_source_shows_it(is_unseen, left):
    committed = committed_after({**BLANKET, "demand": demand((7, 60))}, is_supply=is_unseen)
    lines = kind_from(frames(**BLANKET), committed=committed).problem.plain_rule()
    assert lines.quantity[lines.offer == 0].sum() == left


def test_reaching_a_threshold_earns_the_rebate_on_approved_orders_too():
    problem = kind_from(frames(**RETROACTIVE), committed=committed_after({"demand": demand((7, 60))})).problem
    assert [problem.evaluate(Purchases.of([(0, 10, size)])).cost.rebate for size in (39, 40)] == pytest.approx([0, 100])


def test_a_waived_order_cost_is_not_spent():
    tables = {
        "suppliers": "supplier,order_cost,free_from\nS,25,500",
        "demand": demand((10, 50)),
        "limits": "resource,amount\nspend,500",
    }
    result = planned(tables)
    assert (result.evaluation.shortage, result.lines["spend"].sum()) == (0, 500)


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        ({**GATHERS, "offers": "item,supplier,unit_price,max_qty\nA,S,10,20"}, "the min_order_value of S"),
        ({"offers": "offer,item,supplier,unit_price,total_qty\n1,A,S,10,0"}, "the total_qty of offer 1"),
    ],
)
def test_a_term_that_leaves_no_way_to_buy_is_named(tables, named):
    result = planned(tables)
    assert result.lines.empty
    assert named in result.exceptions["message"].iloc[0]


@pytest.mark.parametrize(
    ("tables", "term"),
    [
        (GATHERS, "min_order_value"),
        (BLANKET, "total_qty"),
        (RETROACTIVE, "retroactive_rebates"),
        (SPOILS, "shelf_life"),
    ],
)
def test_a_solver_that_lacks_a_term_is_refused_by_name(tables, term):
    with pytest.raises(erpplan.InputError, match=f"ga does not handle this case's {term}"):
        planned(tables, "ga")


def test_dates_on_stock_alone_are_no_term():
    assert kind_from(frames(**BY_HAND["stock that expires is replaced"][0])).problem.terms == set()


def test_verify_names_each_broken_term_and_still_prices_the_plan(tmp_path):
    free = {"demand": demand((7, 10), (14, 10))}
    command("plan", write_folder(tmp_path / "free", frames(**free)), "--out", tmp_path / "out", "--solver", "mrp")
    strict = frames(
        **free, suppliers=GATHERS["suppliers"], offers="offer,item,supplier,unit_price,total_qty\n1,A,S,10,15"
    )
    found = json.loads(
        command("verify", write_folder(tmp_path / "strict", strict), tmp_path / "out", "--json", status=3).stdout
    )
    assert [sum(term in text for text in found["violations"]) for term in ("min_order_value", "total_qty")] == [2, 1]
    assert found["cost"]["total"] == 200


def test_an_open_order_that_replaces_expiring_stock_is_not_cancelled():
    tables = {
        **BY_HAND["stock that expires is replaced"][0],
        "open_orders": f"item,due_date,quantity\nA,{day(10)},30",
    }
    result = planned(tables, "mrp")
    assert (len(result.lines), result.exceptions["kind"].tolist()) == (0, ["expiring"])


def test_an_offer_that_a_term_rules_out_is_not_the_next_best():
    offers = "item,supplier,unit_price\nA,S,10\nA,T,12"
    result = planned({"suppliers": "supplier,min_order_value\nS,\nT,500", "offers": offers}, "mrp")
    assert "Next best" not in result.lines["reason"].item()


def test_what_must_last_until_the_next_delivery_day_is_not_bought_early():
    tables = {"suppliers": "supplier,min_order_value,delivery_days\nS,200,mon", "demand": demand((7, 10), (10, 10))}
    assert "early to reach" not in planned(tables, "mrp").lines["reason"].item()


def test_the_plain_rule_does_not_count_on_joining_an_order_that_it_drops():
    tables = frames(
        items="item,holding_cost,shelf_life_days,safety_stock\nA,0.02,12,3\nB,0.02,12,0",
        stock=f"item,quantity,expires\nA,15,{day(12)}",
        suppliers="supplier,order_cost,min_order_value\nS,25,200\nT,10,",
        offers="item,supplier,unit_price,lead_days\nA,S,5,2\nB,S,8,2\nA,T,6,1",
        demand="\n".join(["item,due_date,quantity", *(f"{i},{day(due)},10" for i in "AB" for due in (11, 18, 32))]),
    )
    result = erpplan.plan(tables, solver="mrp", settings={"period": "week", "horizon_days": 40})
    assert result.evaluation.shortage == 0
    assert result.lines["quantity"].max() < 40  # which is all of an order, bought for a need of 3


AT_TWO_SITES = {**BLANKET, "demand": f"item,due_date,quantity,site\nA,{day(25)},300,north\nA,{day(25)},100,south"}


def test_a_blanket_with_no_site_is_shared_by_demand():
    result = planned(AT_TWO_SITES, "mrp")
    assert result.lines.query("supplier == 'S'").groupby("site")["quantity"].sum().tolist() == [75, 25]
    assert sum("shared among the sites" in text for text in result.warnings) == 1


@pytest.mark.parametrize(("drawn", "left"), [(10, [75, 15]), (60, [40, 0])])
def test_what_one_site_has_drawn_is_not_given_to_another(drawn, left):
    committed = committed_after({**BLANKET, "demand": demand((7, drawn))}, site="south")
    sites = build_sites(case_from(frames(**AT_TWO_SITES), Request("replenishment")), committed)
    assert [totals(site.problem.market)[0] for site in sites.values()] == left


def test_an_open_order_is_not_cut_under_its_minimum():
    tables = {
        "suppliers": "supplier,min_order_value\nS,200",
        "open_orders": f"item,due_date,quantity,supplier\nA,{day(7)},30,S",
    }
    assert planned(tables, "mrp").exceptions[["kind", "quantity"]].to_numpy().tolist() == [["cancel_order", 10]]
