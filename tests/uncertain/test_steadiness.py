"""A plan for a forecast, on the night after another."""

from erpplan.core.request import Request
from erpplan.orders.earlier import NO_ORDERS, EarlierOrders
from erpplan.planning.pipeline import plan_case
from erpplan.planning.reading import case_from
from erpplan.plugin_api.registry import installed
from erpplan.solving.progress import Progress
from tests.support.cases import day
from tests.uncertain.cases import Known, bought, tables

SHOP = {
    "items": "item,holding_cost,shortage_cost\nA,0.02,5",
    "suppliers": "supplier,order_cost\nS,20",
    "offers": "item,supplier,unit_price,lead_days\nA,S,10,7",
}


def night(number, stock, mean, earlier=None, **settings):
    settings = {"as_of": day(number), "horizon_days": 98, "working_days": "all", "forecaster": "known", **settings}
    request = Request(solver="lagrange", settings=settings, iterations=20, workers=1)
    case = case_from(tables(**SHOP, stock=f"item,quantity\nA,{stock}"), request)
    orders = NO_ORDERS if earlier is None else EarlierOrders(proposed=earlier.lines)
    return plan_case(installed().with_forecaster(Known(mean, 4)), request, case, Progress(), orders)


def test_later_lines_stay_until_the_forecast_really_moves():
    first = night(0, 200, 10)
    fresh, second = (night(1, 180, 10.2, first, keep_within=share) for share in (0, 0.0005))
    kept = [len(set(bought(first)) & set(bought(each))) for each in (fresh, second)]
    assert kept[0] < len(first.lines) / 2 < kept[1]
    (best,), (steady,) = fresh.site_plans, second.site_plans
    assert best.evaluation.objective < steady.evaluation.objective < 1.01 * best.evaluation.objective
    assert second.gap > fresh.gap
    assert not set(bought(first)) & set(bought(night(1, 180, 15, first)))


def test_what_is_due_before_the_next_review_is_the_fresh_plans():
    first = night(0, 130, 10, review_days=7)
    fresh, second = (night(1, 90, 10.2, first, review_days=7, keep_within=share) for share in (0, 0.0005))
    assert bought(first, before=8) != bought(second, before=8) == bought(fresh, before=8) != []
    assert bought(second) != bought(fresh)
