"""Orders whose site no longer agrees with the source. Unnoticed, their goods would be bought twice."""

import shlex

from erpplan.errors import Fault, InputError
from erpplan.orders import OrderBook
from erpplan.orders.standing import Standing
from erpplan.orders.status import APPROVED, COMMITTED, PROPOSED
from erpplan.planning.reading import Case
from erpplan.planning.warnings import site_label, sites_label
from erpplan.tables.origin import PART_STRIDE


def with_misplaced_orders(case: Case, standing: Standing) -> tuple[Case, list[str]]:
    """The case and its warnings, where open_orders shows an order at another site than it was planned for.

    A row that names no site is a fault of the export, and fails both sites. One that names another may be meant.
    """
    rows, sites = case.tables["open_orders"], standing.orders.loc[standing.ids(*COMMITTED), "site"]
    rows = rows.assign(planned=rows["reference"].map(sites))
    rows = rows[rows["planned"].isin(case.tables.sites) & (rows["planned"] != rows["site"])]
    faults: dict[str, list[Fault]] = {}
    warnings = []
    for row, order, site, planned in rows[["reference", "site", "planned"]].itertuples():
        if site:
            warnings.append(
                f"open_orders shows {order} at {site_label(site)}, so it no longer counts at {site_label(planned)}, "
                "for which it was planned"
            )
        else:
            message = f"is empty, but the order {order} was planned for site {planned}, which would buy it again"
            for failed in {planned, ""}.intersection(case.sites):
                faults.setdefault(failed, []).append(Fault(message, "open_orders", row % PART_STRIDE, "site"))
    return case.failing({site: InputError(found) for site, found in faults.items()}), list(dict.fromkeys(warnings))


def orphan_warnings(book: OrderBook, case: Case, standing: Standing, job: str) -> list[str]:
    """Of this job's orders for sites that its source no longer names. Another job may have sites of its own."""
    orders = standing.orders.loc[standing.ids(PROPOSED, APPROVED)]
    orders = orders[(orders["problem"] == case.problem) & ~orders["site"].isin([*case.tables.sites, *case.sites])]
    latest = orders.groupby("site")["run_id"].max()
    with book.storage.reading():
        own = {run for run in set(latest) if book.storage.runs(1, {"run_id": run, "job": job})}
    if not (sites := [str(site) for site, run in latest.items() if run in own]):
        return []
    return [
        f"the target still holds {orders['site'].isin(sites).sum():,} proposed or approved orders of "
        f"{sites_label(sites)}, which the source no longer names. If it was renamed, they are now planned twice: "
        f"see `erpplan orders list TARGET --site {shlex.quote(sites[0])}`, and cancel them"
    ]
