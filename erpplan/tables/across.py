"""Turns columns into rows, where dates or price breaks stand across a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date
from itertools import pairwise

import numpy as np
import pandas as pd

from erpplan.tables.cells import Cells, as_text
from erpplan.tables.date_text import MONTHS, DateContext, read_dates
from erpplan.tables.names import column_keys, key_of, keys_of, plain
from erpplan.tables.origin import COLUMN_STRIDE, marked, origin_of
from erpplan.tables.periods import days_of

_NOTHING = ("", "-", "\u2013", "\u2014")
_ZERO = re.compile(r"0*[.,]?0*")
_SUMS = keys_of("total, totals, grand total, sum, summe, gesamt, gesamtergebnis, total général, total general")
_OF_QUANTITY = re.compile(r"^(?:qty|quantity|menge|demand|sales|forecast)[\s_]*")
_SHORT_MONTH = re.compile(r"([^\W\d]+)\.?[ '-]+(\d\d)")
_FROM = r"(?:>=|≥|@|from|ab|a partir de|des|desde|min\.?|qty|x)"
_BREAK = re.compile(
    rf"(?P<name>[^\d>≥@]*?)[\s_(]*(?P<before>{_FROM})?[\s_]*(?P<least>\d+(?:[.,' ]\d{{3}})*)"
    r"(?P<after>\s*\+|[\s_]*(?:plus|and up|or more)|\s*(?:-|\u2013|to|bis|a)\s*\d[\d.,' ]*)?"
    r"\s*(?:pcs|pieces|units|stk\.?|stuck|uds\.?)?\)?"
)
_NUMBERED = re.compile(r"(?:break|tier|scale|staffel|palier|tramo)?(\D+?)(?:break|tier)?([1-9])")


def unpivoted(
    frame: pd.DataFrame, labels: Mapping[str, object], label: str, value: str, filled: np.ndarray | None = None
) -> pd.DataFrame:
    """A row for each filled cell under the headers of `labels`, with the cell in `value` and its label in `label`."""
    headers, origin = list(labels), origin_of(frame)
    rows, columns = np.nonzero(_filled(frame, headers) if filled is None else filled)
    index = pd.Index(frame.index.to_numpy()[rows] + (columns + 1) * COLUMN_STRIDE)

    def gathered(cells: Mapping[str, object]) -> pd.Series:
        return pd.Series(pd.DataFrame(cells, frame.index, dtype=object).to_numpy()[rows, columns], index, object)

    long = frame.drop(columns=headers).iloc[rows].set_axis(index)
    long[label], long[value] = gathered(labels), gathered({header: frame[header] for header in headers})
    signs = {header: each.reindex(frame.index).iloc[rows].set_axis(index) for header, each in origin.signs.items()}
    if origin.signs.keys() & labels.keys():
        signs[value] = gathered({header: origin.signs.get(header) for header in headers})
    moved = dict(zip(frame.index[rows].tolist(), index.tolist(), strict=True)) if origin.faults else {}
    faults = tuple(replace(fault, row=moved.get(fault.row, fault.row)) for fault in origin.faults)
    return marked(long, origin, across=tuple(headers), across_names=(label, value), signs=signs, faults=faults)


def _filled(frame: pd.DataFrame, headers: Sequence[str], *, zero_is_empty: bool = False) -> np.ndarray:
    filled = np.zeros((len(frame), len(headers)), bool)
    for place, header in enumerate(headers):
        cells = Cells.of(frame[header])
        empty = [text in _NOTHING or (zero_is_empty and bool(_ZERO.fullmatch(text))) for text in cells.texts]
        filled[:, place] = ~np.array(empty, bool)[cells.places]
    return filled


def with_dates_down(
    frame: pd.DataFrame, spare: Sequence[str], quantity: str | None, column: str
) -> pd.DataFrame | None:
    """None unless some of the `spare` headers are dates, which go into `column`.

    A week or a month is due on its first day. A forecast keeps its periods, and its zeros, which overrule history.
    """
    dates, is_forecast = _dates(spare), column == "valid_from"
    if len(dates) < (2 if quantity else 1):
        return None
    if not is_forecast:
        dates = {header: (days_of(text) or (text,))[0] for header, text in dates.items()}
    sums = [header for header in spare if key_of(header) in _SUMS]
    rest = frame.drop(columns=sums).rename(columns={quantity: f"{quantity} beside the dates"} if quantity else {})
    return unpivoted(rest, dates, column, "quantity", _filled(frame, list(dates), zero_is_empty=not is_forecast))


def _dates(headers: Sequence[str]) -> dict[str, str]:
    """The text of each header that is a day, a week or a month."""
    texts = {header: _OF_QUANTITY.sub("", header.lower()) for header in headers if re.search(r"\d", header)}
    texts = {header: text.replace("_", "-") for header, text in texts.items()}
    readings = read_dates(list(texts.values()), np.ones(len(texts), np.int64), DateContext(UTC, date.today()), "")
    is_day = readings.readable("dmy") | readings.readable("mdy")
    short = {h: found for h, text in texts.items() if (found := _SHORT_MONTH.fullmatch(text)) and found[1] in MONTHS}
    # `Jan-27` is a month where the months follow one another, and a day of no stated year where they repeat.
    months = [(MONTHS[found[1]], int(found[2])) for found in short.values()]
    if len(months) > 1 and all(b == (a[0] % 12 + 1, a[1] + a[0] // 12) for a, b in pairwise(months)):
        texts |= {header: f"{found[1]} 20{found[2]}" for header, found in short.items()}
    return {header: text for (header, text), day in zip(texts.items(), is_day, strict=True) if day or days_of(text)}


def with_breaks_down(frame: pd.DataFrame, spare: Sequence[str], found: Mapping[str, str]) -> pd.DataFrame | None:
    """None unless some of the `spare` headers are price breaks: `100+`, or pairs such as `Qty 1` and `Price 1`."""
    pairs = _pairs(spare)
    breaks: Mapping[str, object] = {price: frame[least] for price, least in pairs.items()} or _breaks(spare)
    if not breaks:
        return None
    price = found.get("unit_price")
    labels = {**({price: ""} if price else {}), **breaks}
    filled = _filled(frame, list(labels), zero_is_empty=True)
    filled[~filled.any(axis=1), 0] = True  # a row without any price must not vanish
    long = unpivoted(frame.drop(columns=list(pairs.values())), labels, "price_break", price or "unit_price", filled)
    if offer := found.get("offer"):
        ids, least = as_text(long[offer]), as_text(long["price_break"])
        long[offer] = ids.where((ids == "") | (least == ""), ids + "/" + least)
    return long


def _breaks(headers: Sequence[str]) -> dict[str, float]:
    prices, marked_as_breaks, bare = column_keys("offers", "unit_price"), {}, {}
    for header in headers:
        if (found := _BREAK.fullmatch(plain(header[:80]))) and ((name := key_of(found["name"])) in prices or not name):
            least = float(key_of(found["least"]))
            if found["before"] or found["after"]:
                marked_as_breaks[header] = least
            elif not name:
                bare[header] = least
    # Years across a price list are its history.
    are_breaks = len(bare) + len(marked_as_breaks) > 1 and not any(2000 < least < 2100 for least in bare.values())
    breaks = marked_as_breaks | bare if are_breaks else marked_as_breaks
    return {header: breaks[header] for header in headers if header in breaks}


def _pairs(headers: Sequence[str]) -> dict[str, str]:
    """The header of each numbered price, with that of its quantity."""
    quantities = {*column_keys("offers", "quantity"), *column_keys("offers", "min_qty")}
    numbered = [(h, *found.groups()) for h in headers if (found := _NUMBERED.fullmatch(key_of(h)))]
    least = {number: header for header, name, number in numbered if name in quantities}
    prices = column_keys("offers", "unit_price")
    return {header: least[number] for header, name, number in numbered if name in prices and number in least}
