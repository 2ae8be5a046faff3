"""Series that sell next to nothing for part of every year.

An index that is drawn towards 1 expects sales in that part, and reads their absence as a fall. So these series get
their own profile of the year, whole. A *phase* is a bucket's place in the year.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import convolve1d
from scipy.special import xlogy

from erpplan.toolkit import Bools, Floats, Ints
from erpplan_forecast.buckets import Buckets, Singles
from erpplan_forecast.smoothing import DISPERSION, GROWTH, LEVEL, LEVEL_VARIANCE, MISSED

QUIET = 0.2
"""Of the year's mean: below this a bucket counts as one without sales."""
SHORTEST, SHORTEST_SEEN = 0.2, 0.35
"""In years: an off-season, and all that was seen of it. One shorter gap may have been a failure of supply."""
EVIDENCE, EVIDENCE_IN_A_GROUP = 11, 7
"""The log likelihood ratio of an off-season against sales that come at any time."""
LOWEST_INDEX = 0.001
HALF_LIFE = 0.5
"""Of the level, in seasons."""
SEASON_VARIANCE = 0.04
"""Of a season's total over its squared mean, after one season."""


@dataclass(frozen=True, eq=False)
class OffSeasons:
    """By series, except for `index`."""

    repeated: Bools
    """It came back after an off-season."""
    found: Bools
    """That, or its group has the same off-season."""
    doubtful: Bools
    """It sold for one season, and nothing shows whether it will again."""
    index: Floats
    """By series that was found, and bucket, past and future."""


def off_seasons_of(buckets: Buckets, sales: Floats, group: Ints) -> OffSeasons:
    """`sales` are those of the buckets, with single large orders cut down. The history spans a year."""
    known, year, past = buckets.known, round(buckets.a_year), sales.shape[1]
    phase = np.rint(np.arange(-past, buckets.ahead) % buckets.a_year).astype(np.int64) % year
    profile = _profile(sales, known, phase[:past], year)
    length, end = _longest_run(profile < QUIET)
    is_off = (end[:, None] - np.arange(year)) % year < length[:, None]
    off, mean = is_off[:, phase[:past]], sales.sum(axis=1) / np.maximum(known.sum(axis=1), 1e-9)
    hit = sales > QUIET * mean[:, None] * known
    evidence = _evidence(hit, known > 0, off)
    possible = (length >= SHORTEST * year) & ((known * off).sum(axis=1) >= SHORTEST_SEEN * year)
    possible &= (evidence > EVIDENCE_IN_A_GROUP) & hit[:, -year:].any(axis=1)

    rows = np.flatnonzero(possible)
    starts, in_season = off[rows, 1:] < off[rows, :-1], known[rows] * ~off[rows]
    season = np.pad(starts.cumsum(axis=1), ((0, 0), (1, 0)))
    due = mean[rows, None] * profile[rows][:, phase[:past]] * in_season
    sold, due = _by_season(sales[rows] * ~off[rows], season), _by_season(due, season)
    repeated = np.zeros(len(sales), bool)
    repeated[rows] = ((sold > 0.3 * due).sum(axis=1) > 1) & (evidence[rows] > EVIDENCE)

    # What sold from the history's first day and then ceased may be a range that was given up: it vouches for nothing.
    vouches = repeated | (possible & (buckets.waited >= year / 12))
    shapes = np.where(vouches[:, None], profile, 1) * hit.sum(axis=1, keepdims=True)
    found = repeated | (possible & _group_agrees(shapes, is_off, group))

    # Each season is measured by its own size, or a good year that is half over would bend the profile.
    kept, rows = found[rows], np.flatnonzero(found)
    profile, season, sold = profile[rows], season[kept], _by_season(sales[rows], season[kept])
    for _ in range(4):
        due, prior = _by_season(profile[:, phase[:past]] * known[rows], season), 0.03 * year
        size = (sold / mean[rows, None] + prior) / (due + prior)
        profile = _profile(sales[rows], known[rows] * np.take_along_axis(size, season, 1), phase[:past], year)
    return OffSeasons(repeated, found, possible & ~found, np.maximum(profile[:, phase], LOWEST_INDEX))


def for_whole_seasons(states: Singles, sales: Floats, exposure: Floats, a_year: float) -> Singles:
    """The last weeks of a season say little of the next, so the level is mostly that of whole seasons."""
    states, later = states.copy(), exposure[:, ::-1].cumsum(axis=1)[:, ::-1] / a_year
    weight = 0.5 ** (later / HALF_LIFE)
    level = (weight * sales).sum(axis=1) / (weight * exposure).sum(axis=1)
    # A season may end or start a few buckets off its time.
    level /= 1 + (np.maximum(states[:, MISSED] - 4, 0) / 4) ** 2
    states[:, LEVEL] = level + 0.5 * np.minimum(exposure[:, -1], 1) * (states[:, LEVEL] - level)
    states[:, GROWTH] = 0
    states[:, DISPERSION] += 0.1 * level
    states[:, LEVEL_VARIANCE] += SEASON_VARIANCE / np.clip(later[:, 0], 1, 3)
    return states


def _profile(sales: Floats, known: Floats, phase: Ints, year: int) -> Floats:
    """By series and phase, smoothed, with a mean of 1. It is 0 where nothing near is known."""
    weights = np.array([1.0, 2, 3, 2, 1] if year > 12 else [1.0, 30, 1])
    sold, seen = np.zeros((2, year, len(sales)))
    for bucket, place in enumerate(phase):
        sold[place] += sales[:, bucket]
        seen[place] += known[:, bucket]
    rate = convolve1d(sold.T, weights, mode="wrap") / np.maximum(convolve1d(seen.T, weights, mode="wrap"), 1e-9)
    return rate / np.maximum(rate.mean(axis=1, keepdims=True), 1e-300)


def _longest_run(quiet: Bools) -> tuple[Ints, Ints]:
    """By series: its length and last phase. It may span the turn of the year."""
    year, place = quiet.shape[1], np.arange(2 * quiet.shape[1])
    run = place - np.maximum.accumulate(np.where(np.tile(quiet, 2), -1, place), axis=1)
    return run.max(axis=1), run.argmax(axis=1) % year


def _evidence(hit: Bools, seen: Bools, off: Bools) -> Floats:
    def likelihood(among: Bools) -> Floats:
        hits, trials = (hit & among).sum(axis=1), among.sum(axis=1)
        share = hits / np.maximum(trials, 1)
        return np.asarray(xlogy(hits, share) + xlogy(trials - hits, 1 - share))

    return likelihood(seen & off) + likelihood(seen & ~off) - likelihood(seen)


def _by_season(values: Floats, season: Ints) -> Floats:
    total = np.zeros((len(values), season.max(initial=0) + 1))
    np.add.at(total, (np.arange(len(values))[:, None], season), values)
    return total


def _group_agrees(shapes: Floats, is_off: Bools, group: Ints) -> Bools:
    """Whether the other series of each one's group are quiet in its off-season."""
    _, member = np.unique(group, return_inverse=True)
    total = np.zeros((member.max() + 1, shapes.shape[1]))
    np.add.at(total, member, shapes)
    others = total[member] - shapes
    usual = others.mean(axis=1)
    return np.asarray((group >= 0) & (usual > 1) & ((others * is_off).sum(axis=1) < 0.3 * usual * is_off.sum(axis=1)))
