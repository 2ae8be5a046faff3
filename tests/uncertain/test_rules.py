"""What a buyer may expect of a plan from a forecast."""

import re

import numpy as np
import pandas as pd
import pytest

import erpplan
from tests.support.cases import day
from tests.support.histories import Average, steady
from tests.support.histories import rows as sales
from tests.uncertain.cases import Known, bought, planned

WEEKLY = {"review_days": 7, "period": "week", "horizon_days": 84}
LEAD_14 = "item,supplier,unit_price,lead_days\nA,S,10,14"
SLOW_AND_DEAR = {"suppliers": "supplier\nS\nT", "offers": "item,supplier,unit_price,lead_days\nA,S,10,7\nA,T,50,0"}


def costed(shortage_cost):
    return f"item,holding_cost,shortage_cost\nA,0.1,{shortage_cost}"


def kinds(result):
    return sorted(set(result.exceptions["kind"]))


def total(result, item="A"):
    return result.lines.loc[result.lines["item"] == item, "stock_quantity"].sum()


def test_orders_consume_their_own_window_and_past_days_lapse():
    forecast = f"item,valid_from,valid_to,quantity\nA,{day(-10)},{day(9)},200\nA,{day(14)},{day(20)},70"
    demand = f"item,due_date,quantity\nA,{day(3)},30\nA,{day(11)},5\nA,{day(15)},90"
    result = planned(sold="", forecast=forecast, demand=demand)
    assert (total(result), result.cost.shortage, kinds(result)) == (100 + 5 + 90, 0, [])


def test_the_users_forecast_replaces_the_computed_one_on_its_days(tmp_path):
    planned(forecast=f"item,valid_from,valid_to,quantity\nA,{day(7)},{day(13)},700", settings=WEEKLY).save(tmp_path)
    rows = pd.read_csv(tmp_path / "forecast.csv")
    assert list(rows) == ["item", "site", "date", "quantity", "buffer", "method", "days"]
    assert rows[["date", "quantity", "method"]].head(3).values.tolist() == [
        [day(0), 70, "known"],
        [day(7), 700, "forecast table"],
        [day(14), 70, "known"],
    ]


def test_an_inactive_item_is_bought_for_firm_demand_only():
    forecast, demand = (
        f"item,valid_from,valid_to,quantity\nA,{day(7)},{day(13)},70",
        f"item,due_date,quantity\nA,{day(20)},4",
    )
    assert total(planned(items="item,active\nA,no", forecast=forecast, demand=demand)) == 4


def test_tonights_order_is_the_one_with_the_least_expected_cost():
    result = planned(items=costed(6), offers=LEAD_14, stock="item,quantity\nA,150", settings=WEEKLY)
    paths = np.random.default_rng(0).gamma(70 / 4, 4, (100_000, 3)).cumsum(axis=1)

    def cost(quantity):
        before, after = (np.maximum(paths[:, week] - 150 - quantity, 0) for week in (1, 2))
        return (0.7 * np.maximum(150 + quantity - paths[:, 2], 0) + 6 * (after - before)).mean()

    ((*_, quantity, due),) = bought(result, before=7)
    assert due == 14
    assert cost(quantity) <= 1.01 * min(map(cost, range(70, 130, 2)))


@pytest.mark.parametrize("stock", [0, 130, 170])
def test_lost_sales_are_not_bought_afterwards(stock):
    settings, held = {**WEEKLY, "unmet_demand": "lost"}, f"item,quantity\nA,{stock}"
    result = planned(items=costed(6), offers=LEAD_14, stock=held, settings=settings)
    rng = np.random.default_rng(0)
    needed = rng.gamma(70 / 4, 4, 100_000) - np.maximum(stock - rng.gamma(140 / 4, 4, 100_000), 0)
    assert bought(result, before=7)[0][2] == pytest.approx(np.quantile(needed, 6 / 6.7), abs=4)
    assert kinds(result) == (["stockout_risk"] if stock < 140 else [])


@pytest.mark.parametrize(("level", "line_cost"), [(0.9, 0), (0.98, 0), (0.95, 40)])
def test_a_service_level_is_the_share_that_is_served_from_stock(level, line_cost):
    offers = f"item,supplier,unit_price,lead_days,line_cost\nA,S,10,14,{line_cost}"
    settings = {**WEEKLY, "horizon_days": 364, "service_level": level}
    result = planned(Known(10, 25), offers=offers, items="item,holding_cost\nA,0.03", settings=settings)
    plan = result.site_plans[0]
    # The position when each week's order was placed, against that week's and the two before it.
    position = plan.site.problem.stock(plan.decisions)[0, 27:330:7, None] + 210
    paths = np.random.default_rng(0).gamma(70 / 25, 25, (20_000, 3)).cumsum(axis=1)
    late = np.maximum(paths[:, 2] - position, 0) - np.maximum(paths[:, 1] - position, 0)
    # A single item ends on the first of its quantiles that reaches the level.
    assert level - 0.01 <= 1 - late.mean() / 70 <= level + (1 - level) / 2


def test_the_buffer_follows_the_season_and_shrinks_with_the_lot_but_not_under_the_safety_stock():
    def buffers(**changes):
        forecaster = Known(10, 10, lambda number: 3.0 if number >= 42 else 1.0)
        result = planned(forecaster, settings=WEEKLY, **{"offers": LEAD_14, **changes})
        return result.extra_tables["forecast"]["buffer"].to_numpy()

    plain = buffers()
    assert plain[-1] > 1.5 * plain[3] > 0
    assert buffers(offers="item,supplier,unit_price,lead_days,min_qty\nA,S,10,14,900")[3] < plain[3] / 2
    assert (buffers(items="item,holding_cost,safety_stock\nA,0.01,500") == 500).all()


@pytest.mark.parametrize(("mean", "line_cost"), [(10, 50), (0.3, 50), (0.1, 0)])
def test_tonights_order_does_not_suffer_from_the_horizons_end(mean, line_cost):
    offers = f"item,supplier,unit_price,lead_days,line_cost\nA,S,10,14,{line_cost}"
    short, long = (
        bought(planned(Known(mean, 2), offers=offers, items="item,holding_cost,shortage_cost\nA,0.01,8",
                       settings={**WEEKLY, "horizon_days": days}), before=7)[0][2]
        for days in (42, 700)
    )  # fmt: skip
    assert short == pytest.approx(long, rel=0.15)


def test_a_dear_offer_serves_the_forecast_only_if_shortage_is_dearer():
    cheap, dear = (planned(items=costed(cost), **SLOW_AND_DEAR) for cost in (5, 500))
    assert set(cheap.lines["supplier"]) == {"S"}
    assert kinds(cheap) == ["stockout_risk"]
    assert cheap.evaluation.shortage == 0
    assert 70 <= dear.lines.query("supplier == 'T'")["quantity"].sum() <= 130
    assert kinds(dear) == []


@pytest.mark.parametrize(
    ("cost", "lines", "paid"), [(1, [("A", "S", 9, 7)], 9), (45, [("A", "T", 4, 2), ("A", "T", 5, 4)], 0)]
)
def test_firm_demand_with_a_shortage_cost_pays_it_once_for_each_late_unit(cost, lines, paid):
    demand = f"item,due_date,quantity\nA,{day(2)},4\nA,{day(4)},5"
    result = planned(sold="", items=costed(cost), demand=demand, **SLOW_AND_DEAR)
    assert (bought(result), result.summary()["cost"]["shortage"]) == (lines, pytest.approx(paid))
    assert kinds(result) == (["shortage"] if paid else [])


def test_demand_that_waits_is_served_however_small_its_shortage_cost():
    suppliers, demand = "supplier,order_cost\nS,500", f"item,due_date,quantity\nA,{day(2)},4"
    result = planned(sold="", items=costed(0.01), suppliers=suppliers, demand=demand, offers=LEAD_14)
    assert bought(result) == [("A", "S", 4, 14)]


def test_under_a_spend_limit_firm_demand_goes_first_and_then_the_dearer_shortage():
    result = planned(
        sold="BC",
        items="item,holding_cost,shortage_cost\nA,0.01,\nB,0.01,1\nC,0.01,50",
        offers="item,supplier,unit_price\nA,S,10\nB,S,10\nC,S,10",
        demand=f"item,due_date,quantity\nA,{day(9)},100",
        limits="resource,amount\nspend,2000",
        settings={"horizon_days": 10},
    )
    assert [total(result, item) for item in "ABC"] == [100, 0, 100]


def test_a_made_items_forecast_and_buffer_reach_its_components_without_ranking():
    result = planned(
        sold="B",
        items="item,holding_cost,make_days\nA,0.01,\nB,0.02,2",
        bom="parent,component,quantity\nB,A,3",
        offers=LEAD_14,
        settings=WEEKLY,
    )
    made = result.make_orders["quantity"]
    assert (made % 1 == 0).all()
    assert 840 < made.sum() < 840 + 50
    assert 3 * made.sum() < total(result) < 3 * made.sum() + 300
    assert result.evaluation.shortage == 0
    assert "shortage" not in kinds(result)
    assert "forecast (B)" in result.lines["reason"].iloc[1]


def test_goods_that_expire_cover_the_forecast_in_small_lots():
    result = planned(items="item,holding_cost,shelf_life_days\nA,0.01,5", suppliers="supplier,order_cost\nS,100")
    assert 280 <= total(result) <= 380
    assert result.lines["quantity"].max() <= 6 * 10 + 25


def test_reasons_say_what_is_firm_forecast_and_buffer():
    result = planned(demand=f"item,due_date,quantity,reference\nA,{day(3)},25,SO-1", settings=WEEKLY)
    first = result.lines.sort_values("delivery_date").iloc[0]
    pattern = r"Covers 25 of firm demand \(SO-1\) and 45 of the forecast, until 10 Jan\. Adds (\d+) to the buffer\."
    assert 70 + int(re.match(pattern, first["reason"])[1]) == first["quantity"]


def test_an_order_for_the_forecast_is_not_to_be_cancelled_but_one_for_years_is():
    def advice(quantity):
        return kinds(planned(open_orders=f"item,due_date,quantity,reference\nA,{day(0)},{quantity},P1"))

    assert (advice(900), advice(6000)) == ([], ["cancel_order"])


def test_a_monthly_review_orders_on_the_same_day_of_each_month():
    settings = {"review_days": 30, "period": "month", "horizon_days": 200, "as_of": "2027-01-04"}
    result = planned(offers="item,supplier,unit_price,lead_days\nA,S,10,31", settings=settings)
    assert set(result.lines["order_date"].dt.day) == {4}


def test_a_solver_that_does_not_declare_the_term_is_refused():
    with pytest.raises(erpplan.InputError, match=r"uncertain_demand; these solvers do: .*lagrange"):
        planned(solver="tabu-integrated")


@pytest.mark.parametrize("unmet", ["waits", "lost"])
@pytest.mark.parametrize(
    ("item", "supplier"),
    [("0.0002,", "100,"), ("0,", "50,"), ("0.0001,40", "500,"), ("0.01,", ",20000")],
    ids=["cheap to hold", "free to hold", "expires", "high minimum"],
)
def test_an_order_that_lasts_beyond_the_horizon_is_not_put_off(item, supplier, unmet):
    items = f"item,holding_cost,shelf_life_days\nA,{item}"
    suppliers = f"supplier,order_cost,min_order_value\nS,{supplier}"
    ((*_, quantity, due),) = bought(planned(items=items, suppliers=suppliers, settings={"unmet_demand": unmet}))
    assert (quantity > 250, due) == (True, 0)


@pytest.mark.parametrize(
    "offers",
    ["total_qty\nA,S,10,0,\nA,T,5,0,100", "preferred\nA,S,10,10,yes\nA,T,5,1,"],
    ids=["small blanket order", "not preferred"],
)
def test_a_cheap_offer_that_cannot_supply_all_leaves_the_rest_to_the_other(offers):
    result = planned(suppliers="supplier\nS\nT", offers=f"item,supplier,unit_price,lead_days,{offers}")
    assert result.lines.groupby("supplier")["quantity"].sum()["T"] == 100
    assert total(result) >= 280


def test_sites_share_a_blanket_order_by_their_sales():
    sold = "item,date,quantity,site" + sales(steady(-60, quantity=30), site="X") + sales(steady(-60), site="Y")
    result = planned(Average(), history=sold, offers="item,supplier,unit_price,total_qty\nA,S,5,100", solver="mrp")
    assert result.lines.groupby("site")["quantity"].sum().to_dict() == {"X": 75, "Y": 25}


def test_a_firm_order_that_stock_serves_is_not_said_to_wait_for_a_later_line():
    demand = f"item,due_date,quantity,reference\nA,{day(9)},1,SO-1"
    result = planned(Known(0.2, 1), demand=demand, offers=LEAD_14, stock="item,quantity\nA,1", items=costed(50))
    assert len(result.lines)
    for quantity, reason in result.lines[["quantity", "reason"]].to_numpy():
        assert "SO-1" not in reason
        assert sum(map(float, re.findall(r"(?:Covers|Adds|Leaves) ([\d.]+)", reason))) == pytest.approx(quantity)


def test_a_peak_is_not_left_short_to_save_an_order():
    result = planned(
        Known(8, 6, lambda number: 1.0 if number < 45 else 0.05),
        items="item,holding_cost\nA,0.007",
        suppliers="supplier,order_cost\nS,80",
        offers="item,supplier,unit_price,lead_days\nA,S,12,21",
        stock="item,quantity\nA,150",
        settings={"horizon_days": 180},
    )
    assert bought(result)[0][3] <= 22
