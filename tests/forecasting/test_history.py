"""From the tables to what a forecaster is given, and from its answer to what a site is given."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import erpplan
from erpplan.core.request import Request
from erpplan.demand.forecasting.corrections import allow_for_stockouts, net_returns
from erpplan.planning.building import build_sites
from erpplan.planning.reading import case_from
from tests.support.cases import day
from tests.support.histories import Average, forecast_case, rows, steady, with_history

pytestmark = pytest.mark.usefixtures("not_isolated")
TWO_ITEMS = "item,holding_cost\nA,0.01\nB,0.01"


def seen(tables, **settings):
    """The history that the forecaster gets, and the warnings about it."""
    forecaster = Average()
    case = forecast_case(tables, forecaster, **settings)
    return forecaster.seen[0], [text for text in case.tables.warnings if "history" in text]


def dated(dates):
    return "".join(f"\nA,{each},31," for each in dates)


MONTHS = np.arange("2026-03", "2027-01", dtype="datetime64[M]")


@pytest.mark.parametrize(
    ("text", "settings", "period", "last", "first_ahead"),
    [
        (rows(steady(-30, 1)), {}, "day", day(-1), day(0)),
        (rows(steady(-70, step=7)), {}, "week", day(-7), day(0)),
        (rows(steady(-73, step=7)), {}, "week", day(-10), day(-3)),
        (rows(steady(-70)), {"history_period": "week"}, "week", day(-7), day(0)),
        (dated(MONTHS.astype("datetime64[D]")), {}, "month", "2026-12-01", "2027-01-01"),
        (dated((MONTHS + 1).astype("datetime64[D]") - 1), {}, "month", "2026-12-01", "2027-01-01"),
    ],
)
def test_the_period_follows_the_dates_and_an_unfinished_one_is_left_out(text, settings, period, last, first_ahead):
    history, warnings = seen(with_history(text), **settings)
    assert (history.period, str(history.starts[-1]), str(history.future[0])) == (period, last, first_ahead)
    assert len(np.unique(history.quantity)) == 1
    assert warnings == []


def test_rows_add_up_and_a_cancelled_order_vanishes():
    history, _ = seen(with_history(rows(steady(-90)), rows({-70: 5000, -5: 2, 0: -5000})))
    assert history.quantity[0].tolist() == [10] * 85 + [12] + [10] * 4


@pytest.mark.parametrize(
    ("sold", "net"),
    [([5, 5, 0, -3], [5, 2, 0, 0]), ([6, 6, -8], [2, 2, 0]), ([5, 5, -900], [5, 5, 0]), ([-4, 3], [0, 3])],
)
def test_a_return_is_taken_off_the_sales_before_it(sold, net):
    matrix = np.array([sold], float)
    net_returns(matrix, 52)
    assert matrix[0] == pytest.approx(net)


def test_a_return_of_more_than_was_sold_is_left_out_and_named():
    history, (warning,) = seen(with_history(rows(steady(-30)), rows({-5: -5000})))
    assert history.quantity[0].tolist() == [10] * 25 + [0] + [10] * 4
    assert warning.endswith("are left out, for 1 item (A)")


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(-5, 40), st.integers(0, 20)), max_size=8))
def test_stockouts_count_each_day_once(outs):
    sold, is_out = np.ones((3, 5)), np.zeros((3, 35), bool)
    for series, first, days in outs:
        is_out[series, max(first, 0) : max(first + days, 0)] = True
    series, first, days = np.array(outs, np.int64).reshape(-1, 3).T
    allow_for_stockouts(sold, np.arange(0, 36, 7), series, first, first + days)
    in_stock = 7 - is_out.reshape(3, 5, 7).sum(axis=2)
    np.testing.assert_allclose(sold, 7 / np.where(in_stock > 3, in_stock, np.nan))


def test_a_stockout_may_have_open_ends():
    stockouts = f"item,valid_from,valid_to\nA,,{day(-39)}\nA,{day(-3)},"
    history, _ = seen(with_history(rows(steady(-40)), stockouts=stockouts))
    assert np.flatnonzero(np.isnan(history.quantity[0])).tolist() == [0, 1, 37, 38, 39]


def test_a_history_that_ends_early_is_named_and_the_gap_is_unknown():
    history, warnings = seen(with_history(rows(steady(-100, -20), site="north"), rows(steady(-100), site="south")))
    assert np.isnan(history.quantity).sum(axis=1).tolist() == [20, 0]
    assert [f"of site north ends on {day(-21)}" in text for text in warnings] == [True]


@pytest.mark.parametrize(
    "text",
    [
        rows({number: 10 for number in range(-70, 0) if number % 7 < 5}),
        rows(dict.fromkeys((-300, -260, -249, -180, -131, -100, -45), 1)),
        rows(steady(-100, -60)) + rows(steady(-100), "B"),
    ],
    ids=["a weekend", "one sparse item", "an item that stopped selling"],
)
def test_ordinary_silence_is_no_demand(text):
    history, warnings = seen(with_history(text, items=TWO_ITEMS))
    assert (history.quantity[0, -2:].tolist(), warnings) == ([0, 0], [])


def test_a_working_day_that_is_not_yet_booked_is_unknown():
    history, warnings = seen(with_history(rows({number: 10 for number in range(-70, -3) if number % 7 < 5})))
    np.testing.assert_equal(history.quantity[0, -4:], [10, np.nan, 0, 0])
    assert warnings == []


def test_old_history_is_not_used():
    history, _ = seen(with_history(rows(steady(-9000, step=100)), rows(steady(-50))))
    assert history.quantity.shape == (1, 1461)


def test_all_sites_are_forecast_together_and_inactive_items_not_at_all():
    items = "item,site,active,group\nA,,yes,toys\nB,,yes,\nB,south,no,"
    parts = [rows(steady(-30, quantity=q), item, site) for q, site in ((1, "south"), (2, "north")) for item in "BA"]
    case = forecast_case(
        with_history(*parts, items=items, demand="item,due_date,quantity"), own := Average(), ["south"]
    )
    assert (own.seen[0].group.tolist(), own.seen[0].quantity[:, 0].tolist()) == ([0, -1, 0], [2, 2, 1])
    (site,) = build_sites(case).values()
    assert (site.forecast.item.tolist(), site.forecast.daily[0, 0], len(own.seen)) == (["A"], 1, 1)
    assert site.rebuilt(site.tables).forecast is site.forecast


def test_the_windows_reach_through_bills_and_hold_the_common_lengths():
    tables = with_history(
        rows(steady(-30)),
        items="item,make_days,receipt_days\nA,20,0\nB,0,2\nC,0,0",
        offers="item,supplier,unit_price,lead_days,lead_working_days\nB,S,1,,50\nC,S,1,9,",
        bom="parent,component,quantity\nA,B,1",
    )
    history, _ = seen(tables, horizon_days=180)
    assert {1, 9 + 1, 70 + 2 + 1, 70 + 2 + 20 + 1} <= set(history.windows)
    assert (*history.windows[-2:], len(history.windows), len(history.future)) == (100, 280, 15, 280)


def test_a_period_is_spread_over_its_days_and_windows_start_with_as_of():
    class Rising(Average):
        def forecast(self, history, workers):
            return erpplan.Forecast.from_moments(history, [7 * (1 + np.arange(len(history.future)))], 0)

    forecast = forecast_case(with_history(rows(steady(-73, step=7))), Rising()).forecasts[""]
    assert forecast.daily[0, :12].tolist() == [1] * 4 + [2] * 7 + [3]
    assert forecast.window_days.tolist() == [7, 14]
    assert forecast.quantiles[0, :, 5] == pytest.approx([4 + 6, 4 + 14 + 9])
    assert forecast.daily.shape[1] >= 28 + 14


def test_what_first_sold_in_the_unfinished_period_goes_on_at_that_pace():
    tables = with_history(rows(steady(-75, step=7)), rows({-5: 10}, "B"), items=TWO_ITEMS)
    forecast = forecast_case(tables).forecasts[""]
    assert (forecast.daily[1, 0], forecast.method[1]) == (pytest.approx(2), "plain average: first sold this week")


@pytest.mark.parametrize(("sold", "mean"), [({-3: 2, -2: 4, -1: 6}, 4), ({0: 5}, 0)])
def test_too_little_history_gives_an_average_that_says_so(sold, mean):
    case = forecast_case(with_history(rows(sold)), own := Average())
    assert not hasattr(own, "seen")
    assert set(case.forecasts[""].daily[0]) == {mean}
    assert "too little history" in case.forecasts[""].method[0]
    assert sum("too little history" in text for text in case.tables.warnings) == 1


def test_an_unknown_forecaster_is_a_fault_only_where_there_is_history():
    request = Request(settings={"forecaster": "oracle"})
    assert build_sites(case_from(with_history(), request))[""].forecast is None
    with pytest.raises(erpplan.InputError, match="value 'oracle': no such forecaster; the installed ones are"):
        build_sites(case_from(with_history(rows(steady(-3))), request))


@given(st.floats(0.01, 1e6), st.floats(0.01, 20))
def test_moments_become_gamma_quantiles(mean, variation):
    history = erpplan.History("day", np.zeros(0), np.zeros((1, 0)), np.zeros(1), np.zeros(4), np.array([1, 4]))
    deviation = mean * variation
    found = erpplan.Forecast.from_moments(history, [mean], [deviation**2]).quantiles[0]
    true = stats.gamma.ppf(history.levels, history.windows[:, None] / variation**2, scale=deviation * variation)
    assert found == pytest.approx(true, abs=1e-3 * deviation)


def test_a_sale_far_beyond_all_others_is_named_once():
    history, warnings = seen(with_history(rows(steady(-60)), rows({-9: 40_000})))
    assert history.quantity.max() == 40_010
    assert len(warnings) == 1
    assert f"40,010 of A on {day(-9)}" in warnings[0]


def test_days_that_stand_twice_are_named_and_still_add_up():
    history, warnings = seen(with_history(rows(steady(-90)), rows(steady(-30, -2))))
    assert history.quantity[0, -3] == 20
    assert len(warnings) == 1
    assert f"from {day(-30)} to {day(-3)} stand twice" in warnings[0]


@pytest.mark.parametrize("first", [-90, -2])
def test_equal_rows_that_are_usual_or_few_are_not_named(first):
    assert seen(with_history(rows(steady(-90)), rows(steady(first))))[1] == []


def test_a_pack_size_column_is_given_both_of_its_meanings():
    tables = with_history(rows(steady(-30)), offers="item,supplier,unit_price,Pack Size\nA,S,1,12")
    (warning,) = (text for text in forecast_case(tables, Average()).tables.warnings if "Pack Size" in text)
    assert "multiple, if the price is for one piece, or unit_size" in warning
