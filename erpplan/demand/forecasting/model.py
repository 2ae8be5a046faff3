"""What a forecaster is given, and what it returns."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from erpplan.core.arrays import Floats, Ints, Texts

LEVELS: Floats = np.array(
    [0.03, 0.12, 0.25, 0.38, 0.5, 0.61, 0.7, 0.78, 0.84, 0.89, 0.925, 0.95, 0.968, 0.98, 0.989, 0.995, 0.9985]
)
"""The probabilities of a forecast's quantiles. They crowd at the top, which is where buffers are decided."""


@dataclass(frozen=True, eq=False)
class History:
    """Past demand of each *series*, which is an item at a site, and the periods to forecast."""

    period: Literal["day", "week", "month"]
    starts: NDArray[np.datetime64]
    """The first day of each past period. They follow each other, and end with the last before `future`."""
    quantity: NDArray[np.float32]
    """By series and past period, net of returns and never negative. NaN is unknown: a stock-out, or a gap."""
    group: Ints
    """By series. Those with the same number share a season; -1 is none."""
    future: NDArray[np.datetime64]
    """The first day of each period to forecast. The first holds as_of."""
    windows: Ints
    """Ascending from 1 to the length of `future`: the numbers of periods whose total needs quantiles."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """A distribution of each series' demand."""

    mean: Floats
    """By series and future period."""
    quantiles: Floats
    """By series, window and level: of the total over the first `History.windows[window]` future periods."""
    method: Texts | None = None
    """By series: a few words for forecast.csv. None is the forecaster's name."""
