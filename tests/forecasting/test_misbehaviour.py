"""A forecaster that fails costs no plan."""

import os
import time
from dataclasses import replace

import numpy as np
import pytest

import erpplan
from erpplan.plugin_api.registry import installed
from tests.support.cases import write_folder
from tests.support.histories import Average, forecast_case, rows, steady, with_history

TABLES = with_history(rows(steady(-30)), rows(steady(-30, quantity=3), "B"), items="item,holding_cost\nA,1\nB,1")


def spoiling(spoil):
    class Spoilt(Average):
        def forecast(self, history, workers):
            return spoil(super().forecast(history, workers))

    return Spoilt()


def outcome(forecaster):
    case = forecast_case(TABLES, forecaster)
    forecast = case.forecasts[""]
    assert forecast.daily[:, 0].tolist() == [10, 3]
    return forecast, " ".join(text for text in case.tables.warnings if "the forecaster average" in text)


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda _: 1 / 0, "ZeroDivisionError"),
        (lambda _: None, "it returned NoneType"),
        (lambda good: replace(good, mean=good.mean.T), "the shape of its mean is (36, 2), not (2, 36)"),
        (lambda good: replace(good, quantiles="many"), "could not convert"),
    ],
)
@pytest.mark.usefixtures("not_isolated")
def test_no_usable_answer(spoil, said):
    forecast, warning = outcome(spoiling(spoil))
    assert said in warning
    assert set(forecast.method) == {"plain average: average failed"}


@pytest.mark.parametrize("part", ["mean", "quantiles"])
@pytest.mark.parametrize(
    ("value", "said"), [(np.nan, "NaN"), (-1, "negative"), (1e5, "absurdly"), (np.inf, "absurdly")]
)
@pytest.mark.usefixtures("not_isolated")
def test_nonsense_costs_only_its_own_series(part, value, said):
    def spoil(good):
        getattr(good, part)[1, -1] = value
        return good

    forecast, warning = outcome(spoiling(spoil))
    assert said in warning
    assert "1 item (B)" in warning
    assert forecast.method.tolist() == ["average", "plain average: average failed"]
    assert forecast.quantiles[1, -1] == pytest.approx(3 * forecast.window_days[-1])


@pytest.mark.usefixtures("not_isolated")
def test_crossing_quantiles_are_sorted():
    forecast, warning = outcome(spoiling(lambda good: replace(good, quantiles=good.quantiles + np.arange(17)[::-1])))
    assert (forecast.quantiles[0, 0].tolist(), warning) == (list(range(10, 27)), "")


def test_a_forecaster_that_ends_its_process():
    assert "it crashed (exit status 7)" in outcome(spoiling(lambda _: os._exit(7)))[1]


def test_a_forecaster_that_hangs(monkeypatch):
    monkeypatch.setenv("ERPPLAN_FORECAST_SECONDS", "1")
    assert "it took more than 1 s" in outcome(spoiling(lambda _: time.sleep(600)))[1]


def test_a_forecaster_that_is_not_installed_runs_in_a_process_of_its_own():
    forecaster = spoiling(lambda good: replace(good, method=[os.getpid()] * 2))
    result = erpplan.plan(TABLES, solver="mrp", forecaster=forecaster)
    assert int(result.site_plans[0].site.forecast.method[0]) != os.getpid()


@pytest.mark.usefixtures("not_isolated")
def test_each_command_forecasts_once_and_check_not_at_all(run_command, tmp_path, monkeypatch):
    calls = []
    monkeypatch.setitem(installed().forecasters, "average", spoiling(calls.append))
    source, chosen = write_folder(tmp_path / "in", TABLES), ("--set", "forecaster=average")
    run_command("check", source, *chosen)
    assert "no such forecaster" in run_command("check", source, "--set", "forecaster=oracle", status=2)
    assert not calls
    run_command("plan", source, "--solver", "mrp", "--out", tmp_path / "out", *chosen)
    assert len(calls) == 1
    assert "the forecaster average failed" in run_command("verify", source, tmp_path / "out", "--strict", *chosen)
    assert len(calls) == 2
