"""Orders whose site no longer agrees with the source. Unnoticed, their goods would be bought twice."""

import shlex

import pandas as pd

from erpplan.core.errors import Fault, InputError
from erpplan.core.site_log import sites_label
from erpplan.orders.book import OrderBook
from erpplan.orders.ids import is_internal
from erpplan.orders.references import orders_named
from erpplan.orders.state import BookState
from erpplan.orders.status import APPROVED, COMMITTED, PROPOSED, RELEASED
from erpplan.tables.names import listed
from erpplan.tables.origin import PART_STRIDE
from erpplan.tables.plan_rows import TRANSFER


def misplaced_orders(state: BookState) -> tuple[dict[str, InputError], list[str]]:
    """The sites that fail and the warnings, where open_orders shows an order at another site than it was planned for.

    A row that names no site is a fault of the export, and fails both sites. One that names another may be meant.
    """
    case = state.case
    rows, sites = case.tables["open_orders"], state.orders.loc[state.ids(*COMMITTED), "site"]
    leaves = (rows["quantity"] < 0) & rows["reference"].isin(
        [text for text, own in state.named.items() if is_internal(own[0])]
    )
    rows = rows[~leaves]
    rows = rows.assign(reference=rows["reference"].map({text: own[0] for text, own in state.named.items()}))
    rows = rows.assign(planned=rows["reference"].map(sites))
    rows = rows[rows["planned"].isin(case.tables.sites) & (rows["planned"] != rows["site"])]
    faults: dict[str, list[Fault]] = {}
    warnings = []
    for row, order, site, planned in rows[["reference", "site", "planned"]].itertuples():
        if site:
            warnings.append(
                f"open_orders shows {order} at {sites_label([site])}, so it no longer counts at "
                f"{sites_label([planned])}, for which it was planned"
            )
        else:
            message = f"is empty, but the order {order} was planned for site {planned}, which would buy it again"
            for failed in {planned, ""}.intersection(case.sites):
                faults.setdefault(failed, []).append(Fault(message, "open_orders", row % PART_STRIDE, "site"))
    return {site: InputError(found) for site, found in faults.items()}, list(dict.fromkeys(warnings))


def half_shown_transfers(state: BookState, committed: pd.DataFrame) -> tuple[str, ...]:
    """Warnings of the transfers that the source shows at only one of their ends."""
    tables = state.case.tables
    lines = committed[(committed["kind"] == TRANSFER) & committed["from_site"].isin(state.case.sites)]
    if lines.empty:
        return ()
    returns, place = tables["open_orders"][tables["open_orders"]["quantity"] < 0], ["from_site", "item"]
    leaving = pd.concat([tables["demand"], returns]).rename(columns={"site": "from_site"})
    leaving = leaving[[*place, "reference"]].merge(lines[place].drop_duplicates())
    awaited = set(lines["order_id"][lines["is_supply"]])
    twice = {order for own in orders_named(leaving["reference"].unique(), awaited, awaited).values() for order in own}
    is_shown = lines["order_id"].isin([*state.newly_seen, *(order for own in state.named.values() for order in own)])
    waiting = lines[is_shown & (lines["order_date"] > pd.Timestamp(tables.settings.as_of))]
    is_wanted = pd.MultiIndex.from_frame(waiting[place]).isin(pd.MultiIndex.from_frame(leaving[place]))
    found = {
        "demand shows {} at the shipping site, but open_orders does not show it arriving, so it leaves twice": twice,
        "open_orders shows {}, yet to ship, but no demand keeps stock for it at the shipping site": set(
            waiting["order_id"][~is_wanted]
        ),
    }
    return tuple(f"{text.format(listed(sorted(ids)))}; export both its ends" for text, ids in found.items() if ids)


def gone_sites(book: OrderBook, state: BookState, job: str) -> list[str]:
    """Those with open orders of this job that its source no longer names. Another job may have sites of its own."""
    case, orders = state.case, state.orders.loc[state.ids(PROPOSED, APPROVED, RELEASED)]
    orders = orders[(orders["problem"] == case.problem) & ~orders["is_seen"]]
    latest = orders[~orders["site"].isin([*case.tables.sites, *case.sites])].groupby("site")["run_id"].max()
    with book.storage.reading():
        own = {run for run in set(latest) if book.storage.runs(1, {"run_id": run, "job": job})}
    return [str(site) for site, run in latest.items() if run in own]


def orphan_warnings(state: BookState, gone: list[str]) -> list[str]:
    orders = state.orders.loc[state.ids(PROPOSED, APPROVED)]
    orders = orders[orders["problem"] == state.case.problem]
    if not (sites := [site for site in gone if site in set(orders["site"])]):
        return []
    return [
        f"the target still holds {orders['site'].isin(sites).sum():,} proposed or approved orders of "
        f"{sites_label(sites)}, which the source no longer names. If it was renamed, they are now planned twice: "
        f"see `erpplan orders list TARGET --kind all --site {shlex.quote(sites[0])}`, and cancel them"
    ]
