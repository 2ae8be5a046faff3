"""Which rows hold at which site."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from erpplan.core.errors import Fault
from erpplan.tables.definitions import TABLES
from erpplan.tables.findings import Findings
from erpplan.tables.tables import DEFAULT_SITE_TABLES, Tables

_NO_ROWS = np.empty(0, np.int64)


class BySite:
    """A frame that is searched once, however many sites ask for their rows."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame, self._rows = frame, frame.groupby("site", sort=False).indices

    def own(self, *sites: str) -> pd.DataFrame:
        rows = np.sort(np.concatenate([self._rows.get(site, _NO_ROWS) for site in set(sites)]))
        return self._frame if len(rows) == len(self._frame) else self._frame.iloc[rows]


def at_each(tables: Tables, sites: Iterable[str]) -> Iterator[tuple[str, Tables]]:
    """The rows that hold at each site. Its own item or offer replaces the general one of the same id."""
    by_site = {name: BySite(frame) for name, frame in tables.given.items() if "site" in frame}
    for site in sites:
        frames = {**tables.given, **{name: _holding_at(site, name, rows) for name, rows in by_site.items()}}
        frames.pop("lanes", None)  # they are of no one site
        if "items" in frames and len(frames["items"]) < len(tables.given["items"]):
            known = ["", *frames["items"]["item"].tolist()]  # a unit may hold for any item
            frames = {name: rows[rows["item"].isin(known)] if "item" in rows else rows for name, rows in frames.items()}
        if "offers" in frames and len(frames["offers"]) < len(tables.given["offers"]):
            frames |= _of_own_suppliers(frames)
        yield site, replace(tables, given=frames)


def _holding_at(site: str, table: str, by_site: BySite) -> pd.DataFrame:
    if table in DEFAULT_SITE_TABLES:
        return by_site.own(site)
    rows = by_site.own(site, "")
    if site and TABLES[table].key and (own := rows["site"] == site).any():
        ids = rows[TABLES[table].key[0]]
        return rows[own | (ids == "") | ~ids.isin(ids[own])]
    return rows


def _of_own_suppliers(frames: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """In a large group most suppliers serve other sites, and every site would pay for carrying them along."""
    dealt_with = [frames[name]["supplier"] for name in ("offers", "open_orders", "bids") if name in frames]
    own = ["", *pd.concat(dealt_with).unique()]
    names = frames.keys() & {"suppliers", "rebates", "resource_usage", "holidays"}
    return {name: frames[name][frames[name]["supplier"].isin(own)] for name in names}


def faults_by_site(tables: Tables, findings: Findings) -> dict[str, list[Fault]]:
    """Empty unless there are several sites, and each fault is in a row that holds for one of them alone."""
    found: dict[str, list[Fault]] = {}
    for fault in findings.faults:
        frame = tables.given.get(fault.table or "")
        if frame is None or "site" not in frame or findings.is_whole(fault) or fault.row not in frame.index:
            return {}
        site = str(frame.at[fault.row, "site"])
        if fault.column == "site" or not (site or fault.table in DEFAULT_SITE_TABLES):
            return {}
        found.setdefault(site, []).append(fault)
    return {site: findings.located(faults) for site, faults in found.items()} if len(tables.sites) > 1 else {}
