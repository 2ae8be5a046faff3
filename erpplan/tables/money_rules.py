"""The checks on currencies and rebates."""

import pandas as pd

from erpplan.tables.currencies import currencies_of
from erpplan.tables.definitions import TABLES
from erpplan.tables.findings import Findings
from erpplan.tables.tables import Tables


def check_money(tables: Tables, findings: Findings) -> None:
    _check_currencies(tables, findings)
    _check_signs(tables, findings)
    _check_rebates(tables, findings)


def _check_currencies(tables: Tables, findings: Findings) -> None:
    if any(fault.table == "rates" and fault.column != "rate" and findings.is_whole(fault) for fault in findings.faults):
        return
    used = tables["suppliers"]["currency"]
    known = ["", tables.settings.currency, *tables["rates"]["currency"]]
    message = "unknown currency: neither the `currency` setting nor in rates"
    findings.reject("suppliers", used[~used.isin(known)], message)


def _check_signs(tables: Tables, findings: Findings) -> None:
    """`$10` from a supplier who bills in euros is not ten euros."""
    suppliers, company = tables["suppliers"].drop_duplicates("supplier"), tables.settings.currency
    billing = suppliers.set_index("supplier")["currency"].replace("", company)
    # A currency that has no name we know is whatever the first sign for it says.
    meant: dict[str, tuple[str, frozenset[str]]] = {}
    for table, cells, signs in findings.amounts:
        if TABLES[table].column(str(cells.name)).money == "supplier":
            currency = tables.given[table]["supplier"][cells.index].map(billing)
        else:
            currency = pd.Series(company, cells.index)
        pairs = pd.DataFrame({"currency": currency, "sign": signs}).dropna()
        for (name, sign), rows in pairs.groupby(["currency", "sign"], sort=False):
            own, written = currencies_of(str(name)), currencies_of(str(sign))
            label, codes = meant.setdefault(str(name), (str(name), own) if own else (str(sign), written))
            if not codes & written:
                message = f"is in {sign}, but this amount counts in {label}; see the supplier's and company's currency"
                findings.reject(table, cells[rows.index], message)


def _check_rebates(tables: Tables, findings: Findings) -> None:
    if tables.has_rows("rebates"):
        offers = tables["offers"]
        top_rate = offers["supplier"].map(tables["rebates"].groupby("supplier")["rate"].max()).astype("float64")
        price = offers["unit_price"]
        pays_to_buy = (price >= 0) & (top_rate * offers["rebate_weight"].fillna(price) > price * (1 + 1e-12))
        message = "is less than the supplier's rebate pays back; a rate is a share, so 2% is 0.02"
        findings.reject("offers", price[pays_to_buy], message)
