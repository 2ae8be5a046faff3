"""Shares a blanket order that names no site among the sites, which are planned apart and would each draw all of it."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from erpplan.core.arrays import Floats
from erpplan.tables import Tables
from erpplan.tables.sites import at_each


class SharedBlankets:
    """`committed` are the approved and released lines of all `sites`. `routes` gives a site's supply lanes by item."""

    def __init__(
        self,
        tables: Tables,
        sites: Sequence[str],
        committed: pd.DataFrame,
        routes: Callable[[str, Tables], pd.DataFrame],
    ) -> None:
        self._shares: dict[str, dict[object, float]] = defaultdict(dict)
        offers = tables["offers"]
        if len(sites) < 2 or (rows := offers[(offers["site"] == "") & (offers["total_qty"] > 0)]).empty:
            return
        of_site, sources = {}, {}
        for name, at_site in at_each(tables, sites):
            of_site[name], sources[name] = _needs(at_site, rows), routes(name, at_site)["from_site"]
        needs = pd.DataFrame(of_site, index=rows.index)
        unseen = committed[committed["is_supply"] & committed["item"].isin(rows["item"])]
        for row, blanket in rows.iterrows():
            need = needs.loc[[row]].iloc[0].dropna()
            buyers = np.array([_buyer(site, blanket["item"], sources) for site in need.index], object)
            if len(need := need.groupby(buyers).sum().reindex(need.index).dropna()) < 2:
                continue
            # An id that is derived is not known yet, so all of the supplier's lines for the item count then.
            own = unseen[(unseen["item"] == blanket["item"]) & (unseen["supplier"] == blanket["supplier"])]
            own = own[own["offer"] == blanket["offer"]] if blanket["offer"] else own
            step = blanket["multiple"]
            drawn = own.groupby("site")["stock_quantity"].sum() / blanket["unit_size"] / step
            drawn = np.ceil(drawn.reindex(need.index, fill_value=0).to_numpy(float) - 1e-9)
            steps = _shares(np.floor(blanket["total_qty"] / step + 1e-9), need.to_numpy(float), drawn)
            for name, share in zip(need.index, steps * step, strict=True):
                self._shares[name][row] = share

    def at(self, site: str, tables: Tables) -> Tables:
        """The site's own tables, with its shares as `total_qty`."""
        if not (shares := self._shares.get(site)):
            return tables
        offers = tables["offers"].copy()
        offers.loc[list(shares), "total_qty"] = list(shares.values())
        return replace(tables, given={**tables.given, "offers": offers})

    def warnings(self) -> list[str]:
        text = (
            "a blanket order that names no site is shared among the sites by their demand; "
            "to choose the parts, give each site a row of offers with its own total_qty"
        )
        return [text] if self._shares else []


def _buyer(site: str, item: str, sources: Mapping[str, pd.Series]) -> str:
    """The site that buys the item for this one."""
    for _ in sources:  # no further, in case the lanes form a loop
        if site not in sources or item not in sources[site].index:
            break
        site = sources[site][item]
    return site


def _needs(tables: Tables, blankets: pd.DataFrame) -> pd.Series:
    """By blanket order: one site's weight, or NaN if the order does not hold there."""
    item, history, forecast = blankets["item"], tables["history"], tables["forecast"]
    # No forecast is at hand yet, so the latest sales of a horizon's length stand for it.
    sold = history[history["date"] > history["date"].max() - pd.Timedelta(days=tables.settings.horizon_days)]
    coming = forecast[forecast["valid_to"] >= pd.Timestamp(tables.settings.as_of)]
    demand = pd.concat([rows[["item", "quantity"]] for rows in (tables["demand"], sold, coming)], ignore_index=True)
    wanted = item.map(demand["quantity"].clip(lower=0).groupby(demand["item"]).sum()).astype(float).fillna(0)
    wanted += item.map(tables["items"].groupby("item")["safety_stock"].max()).astype(float).fillna(0)
    # A component's demand is not known until the bill is exploded, so every site gets the same.
    return wanted.mask(item.isin(tables["bom"]["component"]), 1).where(blankets.index.isin(tables["offers"].index))


def _shares(total: float, need: Floats, drawn: Floats) -> Floats:
    """In whole steps. A site that has drawn more than its share gets none, and the others share what it has left."""
    weight, shares = need if need.any() else np.ones(len(need)), np.zeros(len(need))
    while weight.any():
        shares = np.diff(np.round(max(total, 0) * np.cumsum(weight) / weight.sum()), prepend=0)
        if not (is_over := drawn > shares).any():
            return shares
        total, weight, drawn = total - drawn[is_over].sum(), weight * ~is_over, drawn * ~is_over
    return 0 * shares
