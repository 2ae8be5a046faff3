"""What every forecaster must do."""

from collections.abc import Collection, Iterator
from typing import ClassVar, get_args

import numpy as np

from erpplan.demand.forecasting.checking import nonsense
from erpplan.demand.forecasting.model import Forecast, History
from erpplan.demand.forecasting.periods import Period
from erpplan.plugin_api.forecaster import Forecaster, check_forecaster
from erpplan.plugin_api.registry import installed
from erpplan.solving.forecaster_process import forecast_here, forecast_isolated
from erpplan.testing.histories import KINDS, RATE, sample_history

_WORKERS = 2
_answers: dict[tuple[type, str, Period], tuple[History, Forecast | str]] = {}


class ForecasterSuite:
    """Subclass it as `TestSomething`, and set `forecaster`. A failure names the `sample_history` call that shows it."""

    forecaster: ClassVar[str | Forecaster]
    """An installed forecaster's name, or an instance."""

    def test_it_forecasts_every_series(self) -> None:
        """In the right shape, and with no value that the host would replace."""
        for history, forecast, call in self._forecasts(KINDS):
            found = {kind: np.flatnonzero(series).tolist() for kind, series in nonsense(forecast, history).items()}
            assert not found, f"these series have unusable values: {found}, on {call}"

    def test_its_quantiles_rise_with_the_level(self) -> None:
        """The host would sort them, but crossing quantiles hint at a mistake."""
        for _, forecast, call in self._forecasts(KINDS):
            falls = np.diff(forecast.quantiles, axis=2) < -1e-6 * forecast.quantiles[:, :, 1:]
            assert not falls.any(), f"the quantiles of series {np.argwhere(falls)[0, 0]} cross, on {call}"

    def test_steady_demand_goes_on(self) -> None:
        """Also after a stock-out or a gap, which are not periods without demand."""
        for _, forecast, call in self._forecasts(["steady", "out of stock", "ending early"]):
            mean = forecast.mean.mean()
            assert 0.85 * RATE < mean < 1.15 * RATE, f"its mean is {mean:.1f} where {RATE:g} were sold, on {call}"

    def test_its_quantiles_are_those_of_totals(self) -> None:
        """Of steady demand: the median is near the window's total, and the spread near the true one."""
        for history, forecast, call in self._forecasts(["steady"]):
            low, median, high = forecast.quantiles.mean(axis=0)[:, np.searchsorted(history.levels, [0.12, 0.5, 0.89])].T
            total = RATE * history.windows
            assert np.allclose(median, total, rtol=0.25), f"its medians are {median.round()}, not {total}, on {call}"
            width = (high - low) / (2.4 * np.sqrt(total))
            assert 0.4 < width.min() <= width.max() < 5, f"its spreads are {width.round(2)} of the true ones, on {call}"

    def test_it_leaves_the_history_unchanged(self) -> None:
        """The host draws the same arrays in the report."""
        for kind in KINDS:
            given, original = self._answer(kind, "week")[0], sample_history(kind)
            for name in ("starts", "quantity", "group", "future", "windows"):
                same = np.array_equal(getattr(given, name), getattr(original, name), equal_nan=True)
                assert same, f"it changed history.{name}, on sample_history({kind!r})"

    def test_it_gives_the_same_forecast_again(self) -> None:
        """In a process of its own and on one core, since `erpplan verify` forecasts again."""
        first, again = self._answer("mixed", "week")[1], forecast_isolated(self._own(), sample_history("mixed"), 1)
        assert isinstance(first, Forecast), f"{first}, on sample_history('mixed')"
        assert isinstance(again, Forecast), f"in a process of its own: {again}"
        for name in ("mean", "quantiles"):
            assert np.allclose(getattr(first, name), getattr(again, name), rtol=1e-9), f"two runs differ in {name}"

    def _own(self) -> Forecaster:
        forecaster = installed().forecaster(self.forecaster) if isinstance(self.forecaster, str) else self.forecaster
        check_forecaster(forecaster)
        return forecaster

    def _forecasts(self, kinds: Collection[str]) -> Iterator[tuple[History, Forecast, str]]:
        for kind in kinds:
            for period in get_args(Period):
                (history, answer), call = self._answer(kind, period), f"sample_history({kind!r}, {period!r})"
                assert isinstance(answer, Forecast), f"{answer}, on {call}"
                yield history, answer, call

    def _answer(self, kind: str, period: Period) -> tuple[History, Forecast | str]:
        """One run serves several tests."""
        if (key := (type(self), kind, period)) not in _answers:
            history = sample_history(kind, period)
            _answers[key] = history, forecast_here(self._own(), history, _WORKERS)
        return _answers[key]
