"""What a line for an item with a forecast buys: firm demand, forecast demand and buffer."""

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats, Ints, Texts, sum_by
from erpplan.core.reasons import Reasons
from erpplan.core.wording import counts, dates, names, quantities
from erpplan.problems.market.model import TOLERANCE
from erpplan.reporting.reasons.coverage import Coverage
from erpplan.reporting.reasons.pegging import MOST_NAMED


def say_forecast(reasons: Reasons, coverage: Coverage, chosen: Bools, as_of: np.datetime64) -> None:
    """`Covers 60 of firm demand (SO-1) and 140 of the forecast, until 17 Jan. Adds 35 to the buffer.`"""
    line, need, quantity = coverage.parts(np.flatnonzero(chosen))
    is_firm = coverage.last_day[need] < 0
    firm, expected = (sum_by(line[kind], quantity[kind], reasons.count) for kind in (is_firm, ~is_firm))
    # Rounded so that the parts still add up to the line.
    totals = _rough(firm + np.cumsum([expected, coverage.safety, coverage.spare], axis=0))
    expected, buffer, spare = np.diff(np.maximum(totals, firm), axis=0, prepend=firm[None])
    has_firm, has_expected, has_buffer = (chosen & (part > TOLERANCE) for part in (firm, expected, buffer))
    reasons.say(has_firm, "Covers {} of firm demand", quantities(firm))
    _say_references(reasons, line[is_firm], coverage.reference[need[is_firm]])
    reasons.say(has_firm & has_expected, " and {} of the forecast", quantities(expected))
    reasons.say(~has_firm & has_expected, "Covers {} of the forecast", quantities(expected))
    until, serves = np.zeros(reasons.count, np.int64), has_firm | has_expected
    np.maximum.at(until, line, np.maximum(coverage.needs.time, coverage.last_day)[need])
    reasons.say(serves, ", until {}.", dates(until, as_of))
    reasons.say(serves & has_buffer, " Adds {} to the buffer.", quantities(buffer))
    reasons.say(~serves & has_buffer, "Adds {} to the buffer against demand above the forecast.", quantities(buffer))
    is_left = chosen & (spare > TOLERANCE)
    reasons.say(is_left & (serves | has_buffer), " Leaves {} for demand after the horizon.", quantities(spare))
    reasons.say(chosen & ~serves & ~has_buffer, "Is for demand after the horizon.")


def _rough(totals: Floats) -> Floats:
    """A forecast's decimals say nothing, unless it is small. The last row is exact."""
    parts, whole = totals[:-1], totals[-1]
    rounded = np.minimum(np.where(whole >= 10, parts.round(), parts.round(2)), whole)
    return np.vstack([np.where(whole - parts <= TOLERANCE, whole, rounded), whole])


def _say_references(reasons: Reasons, line: Ints, reference: Texts) -> None:
    named = pd.DataFrame({"line": line, "name": reference})[reference != ""].drop_duplicates()
    (number, texts), line = pd.factorize(named["name"]), named["line"].to_numpy(np.int64)
    place, count = named.groupby("line").cumcount().to_numpy(), np.bincount(line, minlength=reasons.count)
    for rank in range(MOST_NAMED):
        chosen = np.zeros(reasons.count, np.int64)
        chosen[line[place == rank]] = number[place == rank]
        shown = names(chosen, texts.to_numpy(object))._replace(is_reference=True)
        reasons.say(count > rank, ", {}" if rank else " ({}", shown)
    reasons.say(count > MOST_NAMED, " and {}", counts(count - MOST_NAMED, "other"))
    reasons.say(count > 0, ")")
