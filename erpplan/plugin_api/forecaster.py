"""What a forecaster plugin declares."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from erpplan.demand.forecasting.model import Forecast, History


class Forecaster(ABC):
    """It is pickled, and runs in a process of its own: open files and load libraries in `prepare` or `forecast`."""

    name: ClassVar[str]
    """For the setting `forecaster`."""
    summary: ClassVar[str] = ""

    def prepare(self) -> None:  # noqa: B027
        """Import and compile what `forecast` needs."""

    @abstractmethod
    def forecast(self, history: History, workers: int) -> Forecast:
        """Of every series, on at most `workers` cores. It must not change `history`."""


def check_forecaster(forecaster: object) -> None:
    """Raises `TypeError` for anything that the host would stumble over later."""
    if not isinstance(forecaster, Forecaster):
        raise TypeError(f"{forecaster!r} is not an instance of a subclass of erpplan.Forecaster")
    name = getattr(forecaster, "name", None)
    if not (isinstance(name, str) and name and isinstance(forecaster.summary, str)):
        raise TypeError(f"{type(forecaster).__name__} needs text as its `name` and `summary`")
