"""The forecaster `auto`, on histories whose future is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from erpplan import History
from erpplan_forecast import Auto

LEVELS = History.levels
MEDIAN, P95, P99 = np.searchsorted(LEVELS, [0.5, 0.95, 0.989])


def forecast(quantity, period="week", ahead=8, group=None, workers=1):
    quantity = np.atleast_2d(np.asarray(quantity, np.float32))
    count, past = quantity.shape
    steps = np.arange(-past, ahead) * (7 if period == "week" else 1)
    dates = (np.datetime64("2027-01" if period == "month" else "2027-01-04") + steps).astype("M8[D]")
    group = np.full(count, -1) if group is None else group
    return Auto().forecast(
        History(period, dates[:past], quantity, group, dates[past:], np.arange(1, ahead + 1)), workers
    )


def lumps(count, periods, seed=1):
    random = np.random.default_rng(seed)
    often, size = random.uniform(0.05, 0.9, (count, 1)), random.lognormal(2, 1, (count, 1))
    return (random.random((count, periods)) < often) * size * random.lognormal(0, 0.7, (count, periods))


@pytest.fixture(params=["alone", "among lumpy items"])
def daily(request):
    """The means and quantiles of one daily series."""

    def of(sales):
        others = lumps(0 if request.param == "alone" else 20, len(sales))
        result = forecast(np.vstack([sales, others]), "day", 28)
        return result.mean[0], result.quantiles[0], result.method[0]

    return of


def test_constant_sales_go_on_with_a_tight_spread(daily):
    mean, quantiles, _ = daily(np.full(400, 10.0))
    assert mean == pytest.approx(10, rel=0.03)
    assert 20 <= quantiles[1, P99] < 28


def test_one_huge_sale_is_not_expected_again(daily):
    sales = np.full(400, 10.0)
    sales[-20] = 5000
    mean, quantiles, _ = daily(sales)
    assert 265 < mean.sum() < 310
    assert quantiles[-1, P99] < 400


def test_a_stockout_does_not_lower_the_mean(daily):
    sales = np.full(400, 10.0)
    sales[-60:-2] = np.nan
    assert daily(sales)[0].mean() == pytest.approx(10, rel=0.05)


def test_what_stopped_long_ago_gets_nothing():
    result = forecast(np.r_[np.full(100, 10), np.zeros(700)], "day")
    assert not result.mean.any()
    assert not result.quantiles.any()
    assert result.method[0] == "stopped selling"


def test_a_fading_item_is_told_from_a_rare_one():
    result = forecast([np.r_[np.full(84, 10), np.zeros(20)], np.tile(np.r_[260, np.zeros(25)], 4)])
    assert result.mean[0, 0] < 0.5
    assert result.mean[1, 0] > 4
    assert [method.split(",")[0] for method in result.method] == ["fading", "intermittent"]


def test_the_time_before_a_launch_is_not_a_time_without_demand():
    result = forecast([np.r_[np.zeros(98), np.full(6, 50)], np.r_[np.zeros(102), 50, 50]])
    assert result.mean == pytest.approx(50, rel=0.03)
    assert result.method[1].startswith("too little history")
    assert result.quantiles[1, 3, P95] > result.quantiles[0, 3, P95]


def test_a_lasting_step_is_followed():
    assert forecast(np.r_[np.full(100, 10), np.full(6, 100)]).mean[0, 0] == pytest.approx(100, rel=0.15)


def test_a_trend_is_followed():
    mean = forecast(100 + 5 * np.arange(40)).mean[0]
    assert mean[0] == pytest.approx(300, rel=0.05)
    assert mean[-1] > mean[0] + 10


def test_weekdays_keep_their_pattern():
    week = [10, 10, 10, 10, 30, 0, 0]
    assert forecast(np.tile(week, 30)[3:], "day", 7).mean[0] == pytest.approx(week, abs=1)


def test_a_single_series_has_its_own_season():
    year = 100 + 80 * np.sin(np.arange(12) * np.pi / 6)
    result = forecast(np.tile(year, 3), "month", 12)
    assert result.mean[0] == pytest.approx(year, rel=0.2)
    assert "seasonal" in result.method[0]


def test_a_new_item_takes_the_season_of_its_group():
    group, week = np.arange(60) % 2, np.arange(112)
    rate = 5 * np.where((group[:, None] == 0) & (week % 52 >= 10) & (week % 52 < 16), 3, 1)
    sales = np.random.default_rng(1).poisson(rate)
    sales[:2, :-15] = 0
    mean = forecast(sales, group=group).mean
    assert mean[0, 4] > 2 * mean[0, 0]
    assert mean[1, 4] == pytest.approx(mean[1, 0], rel=0.25)


def summers(weeks, count=1, peak=60):
    """Each year has 15 weeks without sales, 24 with, and 13 without."""
    year = np.r_[np.zeros(15), peak * np.sin(np.linspace(0.2, np.pi - 0.2, 24)) ** 2, np.zeros(13)]
    return np.random.default_rng(2).poisson(np.resize(year, weeks), (count, weeks)), year.sum()


@pytest.mark.parametrize(
    ("weeks", "group", "method"),
    [(104, -1, "in season only"), (71, -1, "in season only"), (66, 0, "in season only, as its group")],
)
def test_a_sharp_season_comes_back_whole(weeks, group, method):
    sales, total = summers(weeks, 2)
    result = forecast(np.vstack([sales, lumps(12, weeks)]), ahead=52, group=np.r_[group, group, np.full(12, -1)])
    assert result.mean[:2].sum(axis=1) == pytest.approx(total, rel=0.2)
    assert result.mean[0, (weeks + np.arange(52)) % 52 > 42].sum() < 0.01 * total
    assert 1.2 * total < result.quantiles[0, -1, P95] < 2.2 * total
    assert result.method[0] == method


def test_a_season_of_months_comes_back_whole():
    year = [0, 0, 0, 20, 80, 150, 150, 80, 20, 0, 0, 0]
    assert forecast(np.tile(year, 2), "month", 12).mean[0] == pytest.approx(year, rel=0.1, abs=5)


def test_one_season_alone_is_named_as_doubtful():
    assert forecast(summers(66)[0]).method[0] == "one season or stopped"


def test_a_group_that_was_given_up_does_not_come_back():
    ceased = np.tile(np.r_[np.full(26, 30), np.zeros(27)], (2, 1))
    assert forecast(ceased, group=np.zeros(2, int)).mean.max() < 3
    missed = np.pad(summers(104, 2)[0], ((0, 0), (0, 87)))
    assert not forecast(missed, group=np.zeros(2, int)).mean.any()


def test_the_seasons_of_others_do_not_make_an_item_seasonal():
    random = np.random.default_rng(3)
    others = [random.poisson(70, 104), random.random(104) < 0.2, np.arange(104) == 25]
    result = forecast(np.vstack([*others, *random.poisson(20, (3, 104)), *summers(104, 4)[0]]))
    assert list(result.method[:3]) == ["level", "intermittent", "one sale"]


@pytest.mark.parametrize("ago", [2, 20, 350])
def test_one_huge_sale_leaves_a_noisy_steady_forecast_as_it_was(daily, ago):
    sales = np.random.default_rng(4).gamma(2, 10, 500)
    before = daily(sales)[0].sum()
    sales[-ago] += 40_000
    assert daily(sales)[0].sum() == pytest.approx(before, rel=0.04)


def test_quantiles_cover_what_they_claim_and_means_are_unbiased():
    sales = lumps(1500, 64)
    result, totals = forecast(sales[:, :60], ahead=4), sales[:, 60:].sum(axis=1)
    covered = (totals[:, None] <= result.quantiles[:, 3]).mean(axis=0)
    assert covered[P95] == pytest.approx(0.95, abs=0.02)
    assert covered[P99] == pytest.approx(0.989, abs=0.008)
    assert result.mean.sum() == pytest.approx(totals.sum(), rel=0.08)


def test_neither_workers_nor_the_unit_change_the_forecast():
    sales = lumps(600, 12)
    one, two, grams = forecast(sales), forecast(sales, workers=2), forecast(sales * 1024)
    assert (one.quantiles == two.quantiles).all()
    assert grams.mean.sum(axis=1) == pytest.approx(1024 * one.mean.sum(axis=1), rel=0.1)


QUANTITIES = st.sampled_from([0, 0, np.nan, 1, 3, 2**-10, 2**30])


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    arrays(np.float32, st.tuples(st.integers(0, 8), st.integers(0, 120)), elements=QUANTITIES),
    st.sampled_from(["day", "week", "month"]),
    st.integers(1, 30),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_history_gives_a_distribution(quantity, period, ahead):
    result = forecast(quantity, period, ahead, np.arange(len(quantity)) % 2)
    for values in (result.mean, result.quantiles):
        assert np.isfinite(values).all()
        assert (values >= 0).all()
        assert not values[~(quantity > 0).any(axis=1)].any()
    assert (np.diff(result.quantiles, axis=1) >= 0).all()
    assert (np.diff(result.quantiles, axis=2) >= 0).all()
