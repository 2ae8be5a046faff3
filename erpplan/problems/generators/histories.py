"""A wholesaler that knows what it has sold, and not what it will sell."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from erpplan.core.arrays import Bools, Floats, Ints, ranges
from erpplan.problems.generators.draft import MONDAY, Frames

# The day of the year on which a group sells most, and how far it swings.
_GROUPS = {
    "Garden": (130, 0.9),
    "Heating": (10, 0.8),
    "Gifts": (340, 1.1),
    "Paint": (190, 0.4),
    "Tools": (0, 0.1),
    "Fasteners": (0, 0.0),
}
_FROM_MONDAY = np.array([1.3, 1.4, 1.3, 1.3, 1.2, 0.5, 0.0])
RETURN_DAYS = 9
ITEMS_AT_ONCE = 2000
"""Bounds the memory of the arrays by item and day."""


def wholesaler(items: int, days: int = 1095, seed: int = 1, as_of: date = MONDAY) -> Frames:
    """Daily history with seasons by group, trends, lumps, mostly zeros, new and dying items, stock-outs and returns."""
    random, today = np.random.default_rng(seed), np.datetime64(as_of, "D")
    dates, number = today - days + np.arange(days), np.arange(items)
    group = number % len(_GROUPS)
    groups = np.array(list(_GROUPS))[group]
    names = np.array([f"{name[:3].upper()}-{n + 1:05}" for n, name in enumerate(groups.tolist())])
    price = random.lognormal(2.3, 0.9, items).round(2) + 0.05
    out_item = random.integers(0, items, round(items * days / 1500))
    out_from = random.integers(0, days, len(out_item))
    out_days = np.minimum(random.integers(3, 25, len(out_item)), days - out_from)
    stockout, out_day = ranges(out_from, out_days)
    rows, recent = [], np.zeros(items)
    for part in np.split(number, range(ITEMS_AT_ONCE, items, ITEMS_AT_ONCE)):
        is_out, own = np.zeros((len(part), days), bool), np.isin(out_item[stockout], part)
        is_out[out_item[stockout[own]] - part[0], out_day[own]] = True
        sold = _sales(random, group[part], dates, is_out)
        item, day = np.nonzero(sold)
        rows.append((part[item], day, sold[item, day]))
        recent[part] = np.maximum(sold[:, -91:].mean(axis=1), 0)
    item, day, quantity = map(np.concatenate, zip(*rows, strict=True))
    suppliers, offers = _market(random, names, price, recent)
    settings = {"as_of": today, "horizon_days": 126, "currency": "EUR", "review_days": 7, "unmet_demand": "lost"}
    return {
        "settings": _frame(name=list(settings), value=list(map(str, settings.values()))),
        "items": _frame(
            item=names,
            name=[f"{name}, article {n + 1}" for n, name in enumerate(groups.tolist())],
            group=groups,
            holding_cost=(price * 0.25 / 365).round(6),
            shortage_cost=(price * random.uniform(0.3, 0.8, items)).round(2),
        ),
        "suppliers": suppliers,
        "offers": offers,
        "stock": _frame(item=names, quantity=np.ceil(recent * random.uniform(20, 60, items)).astype(int)),
        "history": pd.DataFrame(
            {"item": _text(names).take(item), "date": _text(dates).take(day), "quantity": _text(quantity)}
        ),
        "stockouts": _frame(item=names[out_item], valid_from=dates[out_from], valid_to=dates[out_from + out_days - 1]),
    }


def _sales(random: np.random.Generator, group: Ints, dates: NDArray[np.datetime64], is_out: Bools) -> Ints:
    """By item and day: customers come at random, and each takes a random amount."""
    count, years = len(group), (np.arange(len(dates)) - len(dates)) / 365
    peak, swing = np.array(list(_GROUPS.values())).T[:, :, None]
    season = np.exp(swing * np.cos(2 * np.pi * ((dates - dates.astype("datetime64[Y]")).astype(int) - peak) / 365))
    rate = (season / season.mean(axis=1, keepdims=True) * _FROM_MONDAY[(dates.astype(int) + 3) % 7])[group]
    rate *= random.lognormal(-1.8, 1.4, (count, 1)) * np.exp(random.normal(0, 0.2, (count, 1)) * years)
    drift = random.normal(0, 0.03, (count, len(dates) // 7 + 1)).cumsum(axis=1)
    rate *= np.exp(drift - drift.mean(axis=1, keepdims=True))[:, np.arange(len(dates)) // 7]
    kind, turn = random.random((count, 1)), random.uniform(years[0], 0, (count, 1))
    rate *= np.where(kind < 0.12, years >= turn, 1)
    rate *= np.exp(np.where(kind > 0.9, -4.0, 0.0) * np.maximum(years - turn, 0))
    sold = random.poisson(rate)
    item, day = np.nonzero(sold)
    more = random.choice([0.01, 1, 2, 5, 15], count)[item]
    amount = sold[item, day] + random.negative_binomial(sold[item, day], 1 / (1 + more))
    luck = random.random(len(item))
    sold[item, day] = np.where(luck < 0.003, 8 * amount, amount)
    sold[is_out] = 0
    back = (luck > 0.985) & (day + RETURN_DAYS < len(dates))
    sold[item[back], day[back] + RETURN_DAYS] -= (sold[item[back], day[back]] + 1) // 2
    return sold


def _market(random: np.random.Generator, names: NDArray[Any], price: Floats, daily: Floats) -> list[pd.DataFrame]:
    """Every item has a supplier, a third have a price break, and a third a second supplier."""
    count, every = max(3, len(names) // 25), np.arange(len(names))
    lead, supplier = np.resize([7, 14, 3, 28, 7, 14], count), random.integers(0, count, len(names))
    pack = np.where(daily > 0.5, random.choice([1, 6, 12], len(names)), 1)
    bulk, second = every[random.random(len(names)) < 1 / 3], every[random.random(len(names)) < 1 / 3]
    item, least = np.concatenate([every, bulk, second]), pack * np.ceil((daily * 45 + 10) / pack).astype(int)
    supplier = np.concatenate([supplier, supplier[bulk], (supplier[second] + 1) % count])
    share = np.concatenate([np.ones(len(every)), np.full(len(bulk), 0.97), random.uniform(1, 1.06, len(second))])
    codes = np.array([f"S{number + 1}" for number in range(count)])
    offers = _frame(
        offer=[f"O{number + 1}" for number in range(len(item))],
        item=names[item],
        supplier=codes[supplier],
        unit_price=(price[item] * share).round(3),
        line_cost=np.full(len(item), 2),
        min_qty=np.concatenate([pack, least[bulk], pack[second]]),
        multiple=pack[item],
        lead_days=lead[supplier],
    )
    return [_frame(supplier=codes, order_cost=random.choice([15, 30, 60], count)), offers]


def _frame(**columns: Any) -> pd.DataFrame:
    return pd.DataFrame({name: _text(cells) for name, cells in columns.items()})


def _text(cells: Any) -> Any:
    """Each distinct value is formatted once."""
    codes, distinct = pd.factorize(np.asarray(cells))
    texts = distinct.astype("datetime64[D]") if distinct.dtype.kind == "M" else distinct
    return pd.array(texts.astype(str), dtype="str").take(codes)
