"""Quantities far beyond anything else that their item shows, as when a barcode is typed in."""

import numpy as np
import pandas as pd

from erpplan.tables.origin import PART_STRIDE
from erpplan.tables.tables import Tables

FAR = 100
"""Times the item's next largest figure, where it has at least `ENOUGH` smaller ones."""
ENOUGH = 3
FAR_BEYOND_FEW = 10_000
FAR_FOR_STOCK = 1000  # stock is for many orders
BARCODE = 1e11
"""Twelve digits are unusual even with nothing to compare them to."""
_SHOWING_PEAKS = ("history", "forecast")
_FAR_BEYOND_PEAK = {"stock": FAR_BEYOND_FEW, "open_orders": FAR_FOR_STOCK}
"""Stock for years, and an order for months, are common where little is sold at a time."""
_DATED = {"demand": "due_date", "open_orders": "due_date", "stock": None, "requisitions": None, "consumes": None}


def unusual_quantities(tables: Tables) -> pd.DataFrame:
    """Columns: table, row, item, site, date, quantity, and `usual`, the item's next largest figure or NaN."""
    today, offers, items = pd.Timestamp(tables.settings.as_of), tables["offers"], tables["items"]
    parts = [
        pd.DataFrame(
            {"item": rows["item"], "quantity": rows["quantity"], "site": rows.get("site", ""), "table": name}
        ).assign(row=rows.index % PART_STRIDE, date=rows[date] if date else today)
        for name, date in _DATED.items()
        if len(rows := tables[name])
    ]
    # These show what is usual, but are not judged, and are no proof that there are enough figures.
    parts.append(pd.DataFrame({"item": items["item"], "quantity": items["safety_stock"]}))
    parts.append(pd.DataFrame({"item": offers["item"], "quantity": offers["min_qty"] * offers["unit_size"]}))
    figures = pd.concat(parts, ignore_index=True).reindex(columns=["table", "row", "item", "site", "date", "quantity"])
    figures = figures[figures["quantity"] != 0]
    item, size = pd.factorize(figures["item"])[0], figures["quantity"].abs().to_numpy(np.float64)
    order = np.lexsort((size, item))
    figures, item, size = figures.iloc[order], item[order], size[order]
    is_judged = figures["table"].notna().to_numpy()
    first, end = np.searchsorted(item, item), np.searchsorted(item, item, side="right")
    judged = np.concatenate([[0], np.cumsum(is_judged)])
    place = np.arange(len(item))
    smaller, larger = judged[place] - judged[first], judged[end] - judged[place]
    below = np.where(place > first, np.roll(size, 1), np.nan)
    far = np.where(smaller < ENOUGH, FAR_BEYOND_FEW, np.where(figures["table"] == "stock", FAR_FOR_STOCK, FAR))
    is_leap = (size >= far * below) & (smaller > 0) & (larger <= np.maximum(1, smaller // 2))
    usual = pd.Series(np.where(is_leap, below, np.nan)).groupby(item).ffill().to_numpy()
    is_far = ~np.isnan(usual) | (size >= BARCODE) & (smaller == 0) & (larger == 1)
    peak = figures["item"].map(_peaks(tables)).to_numpy(np.float64)
    is_alone = (size >= figures["table"].map(_FAR_BEYOND_PEAK).fillna(FAR).to_numpy(np.float64) * peak) & (larger == 1)
    is_far = (is_far & ~(size < FAR * peak)) | (is_alone & ~(size < FAR * below))
    usual = np.fmax(np.where(np.isnan(usual) & is_alone, below, usual), peak)
    return figures.assign(usual=usual)[is_judged & is_far].astype({"row": "int64"})


def _peaks(tables: Tables) -> pd.Series:
    """Each item's largest row of history or forecast."""
    rows = [tables[name] for name in _SHOWING_PEAKS]
    peaks = pd.concat([each["quantity"].groupby(each["item"], sort=False).max() for each in rows])
    return peaks[peaks > 0].groupby(level=0).max()
