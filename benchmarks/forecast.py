"""Measures the forecaster `auto`: python -m benchmarks.forecast accuracy [SET]... [--data DIR] | scale

`accuracy` forecasts four public histories from the first day of their replay, beside statsforecast. That needs an
older pandas, so it is installed in .venv-statsforecast.
"""

import argparse
import resource
import subprocess
import tempfile
import time
import venv
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.demand_data import SETS
from benchmarks.figures.public_data import DEFAULT_FOLDER
from erpplan import Forecast, History
from erpplan_forecast import Auto

ENVIRONMENT = Path(__file__).resolve().parents[1] / ".venv-statsforecast"
PEER, PEER_PROGRAM = "statsforecast==2.1.1", Path(__file__).parent / "peers/point_forecasts.py"
SCORED_LEVELS = np.searchsorted(History.levels, [0.84, 0.95, 0.989])
MOST_ITEMS = 1000


def accuracy(names, data):
    print("| Set | Method | RMSSE | Pinball loss | Under the 95% quantile | CPU seconds |\n|---|---|---|---|---|---|")
    for name in names or SETS:
        history, later, window, price = _split(SETS[name](data / "demand", MOST_ITEMS))
        start = time.process_time()
        found = {"`auto`": (Auto().forecast(history, 1), time.process_time() - start)}
        for method, (forecast, seconds) in (found | _peers(history)).items():
            error, loss, covered = _scores(history, forecast, later, window, price)
            print(f"| {name} | {method} | {error:.3f} | {loss:.1%} | {covered:.1%} | {seconds:.2f} |", flush=True)


def _split(business):
    """The history, the sales after it, and each item's lead time and one period more, and price."""
    tables, start = business.tables, business.start
    is_weekly = tables["settings"].set_index("name")["value"]["period"] == "week"
    offers, rows = tables["offers"].set_index("item"), tables["history"]
    dates = pd.date_range(rows["date"].min(), rows["date"].max(), freq="7D" if is_weekly else "MS")

    def matrix(cells):
        return cells.unstack().reindex(index=offers.index, columns=dates).fillna(0).to_numpy(float)

    sales, past = matrix(rows.set_index(["item", "date"])["quantity"]), dates.get_loc(start)
    quantity = sales[:, :past].astype(np.float32)
    if "stockouts" in tables:
        out = tables["stockouts"].assign(out=1).set_index(["item", "valid_from"])["out"]
        quantity[matrix(out)[:, :past] > 0] = np.nan
    window = np.rint(offers["lead_days"].to_numpy() / (7 if is_weekly else 365.25 / 12)).astype(int) + 1
    group = tables["items"]["group"].factorize()[0] if "group" in tables["items"] else np.full(len(sales), -1)
    days, ahead = dates.to_numpy("datetime64[D]"), window.max()
    period, future = "week" if is_weekly else "month", days[past : past + ahead]
    history = History(period, days[:past], quantity, group, future, np.arange(1, ahead + 1))
    return history, sales[:, past : past + ahead], window, offers["unit_price"].to_numpy(float)


def _filled(history):
    """With each series' mean in place of its stock-outs."""
    quantity = history.quantity.astype(float)
    return np.where(np.isnan(quantity), np.nanmean(quantity, axis=1, keepdims=True), quantity)


def _peers(history):
    """They give means. Around those go gamma distributions with the variance of the last two years."""
    python, sales, season = ENVIRONMENT / "bin/python", _filled(history), 52 if history.period == "week" else 12
    if not (installed := ENVIRONMENT / PEER).exists():
        venv.create(ENVIRONMENT, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--no-compile", PEER], check=True)
        installed.touch()
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "history.npz"), Path(folder, "means.npz")
        np.savez(source, sales=sales, ahead=len(history.future), season=season)
        subprocess.run([python, "-P", PEER_PROGRAM, source, target], check=True)
        found = dict(np.load(target))
    variance = sales[:, -2 * season :].var(axis=1)
    return {
        name: (Forecast.from_moments(history, np.maximum(means, 0), variance), float(found[f"seconds of {name}"]))
        for name, means in found.items()
        if means.ndim
    }


def _scores(history, forecast, later, window, price):
    inside, item = np.arange(later.shape[1]) < window[:, None], np.arange(len(later))
    naive = (np.diff(_filled(history), axis=1) ** 2).mean(axis=1)
    squares = ((forecast.mean - later) ** 2 * inside).sum(axis=1) / window
    total, levels = (later * inside).sum(axis=1), History.levels[SCORED_LEVELS]
    over = total[:, None] - forecast.quantiles[item, window - 1][:, SCORED_LEVELS]
    loss = price @ np.maximum(levels * over, (levels - 1) * over).mean(axis=1) / (price @ total)
    return np.sqrt(squares[naive > 0] / naive[naive > 0]).mean(), loss, (over[:, 1] <= 0).mean()


def scale(series=20_000, days=1095, ahead=240):
    """Daily sales with weekdays, and a season for each of 50 groups."""
    random, day, group = np.random.default_rng(1), np.arange(days), np.arange(series) % 50
    seasons = (1 + 0.5 * np.sin(2 * np.pi * (day / 365.25 + np.arange(50)[:, None] / 50))) * (day % 7 < 5)
    quantity = np.array([random.poisson(random.lognormal(0, 1.5) * seasons[each]) for each in group], np.float32)
    dates, windows = np.datetime64("2024-01-01") + np.arange(days + ahead), np.geomspace(1, ahead, 18).round()
    history = History("day", dates[:days], quantity, group, dates[days:], np.unique(windows).astype(int))
    start, cpu = time.perf_counter(), time.process_time()
    Auto().forecast(history, 2)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{time.perf_counter() - start:.1f} s, {time.process_time() - cpu:.1f} CPU s, {peak:,.0f} MB at most")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["accuracy", "scale"])
    parser.add_argument("sets", nargs="*", help=", ".join(SETS))
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the folder of public data")
    given = parser.parse_args()
    Auto().prepare()
    if given.what == "scale":
        scale()
    else:
        accuracy(given.sets, given.data)
