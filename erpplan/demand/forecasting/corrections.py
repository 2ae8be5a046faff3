"""From what was sold to what was wanted. Both functions change a matrix by series and period in place."""

import numpy as np

from erpplan.core.arrays import Bools, Floats, Ints, ranges

_NOISE = 1e-9


def net_returns(sold: Floats, reach: int) -> Bools:
    """Takes each negative period off the `reach` periods before it.

    It goes to the latest that can hold all of it, so a cancelled order vanishes and the sales since then stay. Failing
    that they share it. More than they all sold must be of older goods, and is left out: the result says by
    series whether that happened.
    """
    sold[(sold < 0) & (sold > -_NOISE)] = 0
    left_out = np.zeros(len(sold), bool)
    for period in np.flatnonzero(sold.min(axis=0, initial=0) < 0):
        series = np.flatnonzero(sold[:, period] < 0)
        returned, first = -sold[series, period], max(period - reach, 0)
        sold[series, period] = 0
        if period == 0:
            left_out[series] = True
            continue
        before = sold[series, first:period]
        holds = before >= (returned * (1 - _NOISE))[:, None]
        is_whole, latest = holds.any(axis=1), period - 1 - holds[:, ::-1].argmax(axis=1)
        cells = series[is_whole], latest[is_whole]
        sold[cells] = _rest(sold[cells], returned[is_whole])
        total = before.sum(axis=1)
        shared = ~is_whole & (total >= returned * (1 - _NOISE))
        sold[series[shared], first:period] *= (_rest(total, returned)[shared] / total[shared])[:, None]
        left_out[series[~is_whole & ~shared]] = True
    return left_out


def allow_for_stockouts(sold: Floats, bounds: Ints, series: Ints, first: Ints, stop: Ints) -> None:
    """A period that was out for half its days or more is unknown; for fewer, it is scaled up.

    Each stock-out runs from `first` to before `stop`, and each period from its bound to before the next.
    """
    first, stop = (np.clip(day, bounds[0], bounds[-1]) for day in (first, stop))
    order = np.lexsort((first, series))
    series, first, stop = series[order], first[order], stop[order]
    # Rows may overlap, so each starts no sooner than those before it have ended.
    apart = series * (bounds[-1] - bounds[0] + 1)
    first[1:] = np.maximum(first[1:], np.maximum.accumulate(stop + apart)[:-1] - apart[1:])
    since = np.searchsorted(bounds, first, "right") - 1
    row, period = ranges(since, np.where(first < stop, np.searchsorted(bounds, stop) - since, 0))
    days = np.minimum(stop[row], bounds[period + 1]) - np.maximum(first[row], bounds[period])
    cells, cell = np.unique(series[row] * len(bounds) + period, return_inverse=True)
    series, period = np.divmod(cells, len(bounds))
    in_stock = 1 - np.bincount(cell, days) / np.diff(bounds)[period]
    sold[series, period] /= np.where(in_stock > 0.5, in_stock, np.nan)


def _rest(sold: Floats, returned: Floats) -> Floats:
    return np.where(sold > returned * (1 + _NOISE), sold - returned, 0)
