"""One site's forecast by day, as planning reads it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from erpplan.core.arrays import Floats, Texts


@dataclass(frozen=True, eq=False)
class SiteForecast:
    """The arrays are by item, for the active items that have a history at this site."""

    item: Texts
    daily: Floats
    """By item and day from as_of: the mean. It reaches past the horizon by at least the longest window."""
    window_days: Floats
    """Ascending. The longest covers the longest lead time and the review period."""
    quantiles: Floats
    """By item, window and level of `LEVELS`: of the total over the first `window_days` from as_of."""
    method: Texts
    period: Literal["day", "week", "month"]
    past_starts: NDArray[np.datetime64]
    past: NDArray[np.float32]
    """By item and past period, as `History.quantity`."""
