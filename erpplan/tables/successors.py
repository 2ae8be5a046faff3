"""Follows `items.replaced_by` to the end of each chain."""

from dataclasses import replace

import pandas as pd

from erpplan.tables.sites import at_each
from erpplan.tables.tables import Tables


def last_successors(items: pd.DataFrame) -> pd.Series:
    """By row of one site's items: the item that ends its chain, or itself. A loop is refused when it is netted."""
    replaced, last = items[items["replaced_by"] != ""].drop_duplicates("item"), items["item"]
    following = replaced.set_index("item")["replaced_by"]
    for _ in range(len(following)):
        if (step := last.map(following)).isna().all():
            break
        last = step.fillna(last)
    return last


def with_history_passed_on(tables: Tables) -> Tables:
    """What a replaced item has sold counts as its successor's."""
    items, history = tables["items"], tables["history"]
    old = history[history["item"].isin(items["item"][items["replaced_by"] != ""])]
    if old.empty:
        return tables
    names, of_site = history["item"].to_numpy(object, copy=True), old.groupby("site").indices
    places = history.index.get_indexer(old.index)
    for site, own in at_each(replace(tables, given={"items": items}), map(str, of_site)):
        last = last_successors(own["items"]).set_axis(own["items"]["item"])
        sold = old["item"].iloc[of_site[site]]
        names[places[of_site[site]]] = sold.map(last[~last.index.duplicated()]).fillna(sold)
    passed = tables.given["history"].assign(item=pd.Series(names, history.index, "str"))
    return replace(tables, given={**tables.given, "history": passed})
