"""The conformance suite passes `auto`, the scaffold and the tutorial, and each check fails on its own flaw."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from erpplan.devkit.precompiling import compile_everything
from erpplan.devkit.scaffold import write_plugin
from erpplan.plugin_api.registry import Registry, installed
from erpplan.solving.progress import Progress
from erpplan.testing import ForecasterSuite
from tests.support.histories import Average

TUTORIAL = Path(__file__).parents[2] / "docs/plugins/forecaster-tutorial.md"


class TestAuto(ForecasterSuite):
    forecaster = "auto"


def suite_of(forecaster):
    return type("Suite", (ForecasterSuite,), {"forecaster": forecaster})()


@pytest.mark.parametrize("origin", ["scaffold", "tutorial"])
def test_a_sound_forecaster_passes(origin, install_plugin, tmp_path):
    source = (write_plugin(installed(), "croston", "forecaster", tmp_path) / "erpplan_croston/__init__.py").read_text()
    if origin == "tutorial":
        (source,) = re.findall(r"```python\n(.*?)```", TUTORIAL.read_text(encoding="utf-8"), re.DOTALL)
    install_plugin("croston", source)
    suite = suite_of("croston")
    for check in (name for name in vars(ForecasterSuite) if name.startswith("test_")):
        getattr(suite, check)()


def flawed(before=lambda history: history, after=lambda forecast, history: forecast):
    class Flawed(Average):
        def forecast(self, history, workers):
            return after(super().forecast(before(history), workers), history)

    return Flawed()


FLAWS = {
    "test_it_forecasts_every_series": (
        flawed(after=lambda good, history: replace(good, mean=good.mean + history.quantity[:, -1:] * 0)),
        r"'NaN'.*sample_history\('out of stock', 'day'\)",
    ),
    "test_its_quantiles_rise_with_the_level": (
        flawed(after=lambda good, _: replace(good, quantiles=good.quantiles[:, :, ::-1])),
        "cross",
    ),
    "test_steady_demand_goes_on": (
        flawed(lambda history: replace(history, quantity=np.nan_to_num(history.quantity))),
        "its mean is 16",
    ),
    "test_its_quantiles_are_those_of_totals": (
        flawed(lambda history: replace(history, windows=np.ones_like(history.windows))),
        "its medians",
    ),
    "test_it_leaves_the_history_unchanged": (
        flawed(lambda history: history.quantity.sort() or history),
        "it changed history.quantity",
    ),
    "test_it_gives_the_same_forecast_again": (
        flawed(after=lambda good, _: replace(good, mean=good.mean + os.getpid())),
        "two runs differ in mean",
    ),
}


@pytest.mark.parametrize("check", FLAWS)
def test_a_flawed_forecaster_fails(check):
    forecaster, said = FLAWS[check]
    with pytest.raises(AssertionError, match=said):
        getattr(suite_of(forecaster), check)()


@pytest.mark.usefixtures("not_isolated")
def test_compiling_names_a_forecaster_that_fails():
    registry = Registry([]).with_forecaster(flawed(lambda _: 1 / 0))
    assert compile_everything(registry, Progress()) == [
        "the forecaster average failed: ZeroDivisionError: division by zero"
    ]
