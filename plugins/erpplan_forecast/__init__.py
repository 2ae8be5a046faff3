"""Forecasts a distribution of demand from sales history, with nothing to tune."""

from __future__ import annotations

from typing import TYPE_CHECKING

from erpplan import Forecaster, hookimpl

if TYPE_CHECKING:
    from erpplan import Forecast, History

ERPPLAN_API = 1


class Auto(Forecaster):
    """Exponential smoothing of each series, corrected by what its errors were across all series."""

    name = "auto"
    summary = "Smooths each item's sales, finds seasons, and learns the errors' distribution across all items."

    def prepare(self) -> None:
        """Compile the kernels, or load them from the cache."""
        from erpplan_forecast.forecasting import compile_kernels

        compile_kernels()

    def forecast(self, history: History, workers: int) -> Forecast:
        """The same history gives the same forecast, whatever the number of workers."""
        from erpplan_forecast.forecasting import forecast

        return forecast(history, workers)


@hookimpl
def erpplan_register_forecasters() -> list[Forecaster]:
    """Offer `auto` to the host."""
    return [Auto()]
