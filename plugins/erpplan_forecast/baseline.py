"""The distribution of a window's total that smoothing alone gives.

It is `unit * max(z - zero, 0) ** 2` for a standard normal z. By its two parameters that runs from a narrow bell to
a lump that seldom comes. The network works in z, so it corrects a steady series by little and an erratic one by much.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from erpplan.toolkit import Floats
from erpplan_forecast.buckets import Singles
from erpplan_forecast.smoothing import DISPERSION, GROWTH, LEVEL, LEVEL_VARIANCE

DRIFT = 0.1
"""The level's variance grows by this share of its present one in each bucket."""
DAMPING = 0.1
"""The share of a trend that fades in each bucket."""


def _moments(shift: Floats) -> tuple[Floats, Floats]:
    """The second and fourth moments of max(z + shift, 0)."""
    below, density = ndtr(shift), np.exp(-(shift**2) / 2) / np.sqrt(2 * np.pi)
    second = (shift**2 + 1) * below + shift * density
    return second, (shift**4 + 6 * shift**2 + 3) * below + (shift**3 + 5 * shift) * density


_SHIFTS = np.sinh(np.linspace(7, -2.2, 400))
_SECOND, _FOURTH = _moments(_SHIFTS)
_LOG_VARIATION = np.log(_FOURTH / _SECOND**2 - 1)


@dataclass(frozen=True, eq=False)
class Baseline:
    """By row, which is a series, an origin and a window."""

    mean: Floats
    variation: Floats
    """The variance over the squared mean."""
    unit: Floats
    zero: Floats

    @property
    def mean_step(self) -> Floats:
        """The unit in which the logarithm of the mean is corrected."""
        return np.sqrt(self.variation / (1 + self.variation))

    def scores(self, totals: Floats) -> Floats:
        """The z of each total."""
        return self.zero + np.sqrt(totals / self.unit)

    def totals(self, scores: Floats) -> Floats:
        """The total at each z, by row and level."""
        return self.unit[:, None] * np.maximum(scores - self.zero[:, None], 0) ** 2


def baseline_of(states: Singles, exposure: Floats, span: Floats) -> Baseline:
    """`span` is the window's length in buckets, and `exposure` the same weighted by season and weekday."""
    ahead = np.maximum(span - 1, 0) / 2
    trend = np.clip(1 + states[:, GROWTH] * ahead / (1 + DAMPING * ahead), 0.5, 2)
    mean = np.maximum(states[:, LEVEL] * exposure * trend, 1e-30)
    variation = states[:, DISPERSION] / mean + states[:, LEVEL_VARIANCE] * (1 + DRIFT * ahead)
    log_variation = np.log(np.maximum(variation, 1e-4))
    shift = np.interp(log_variation, _LOG_VARIATION, _SHIFTS)
    return Baseline(mean, np.exp(log_variation), mean / _moments(shift)[0], -shift)
