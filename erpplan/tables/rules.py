"""The checks on typed tables: signs, keys, currencies, and rules that span columns."""

import pandas as pd

from erpplan.core.errors import Fault
from erpplan.tables.cells import as_cell_text
from erpplan.tables.currencies import currencies_of
from erpplan.tables.definitions import TABLES
from erpplan.tables.findings import Findings
from erpplan.tables.origin import COLUMN_STRIDE, PART_STRIDE
from erpplan.tables.schema import Column, Table
from erpplan.tables.settling import net_prices
from erpplan.tables.tables import Tables
from erpplan.tables.yes_no import is_yes

LARGEST_NUMBER = 1e15  # a float holds 15 digits for certain
_ORDERED_PAIRS = (("min_qty", "above", "max_qty"), ("valid_from", "after", "valid_to"))


def check_rules(tables: Tables, findings: Findings) -> None:
    for name, frame in tables.given.items():
        table = TABLES[name]
        for column in table.columns:
            if column.is_number:
                _check_number(name, column, frame[column.name], findings)
        _check_key(table, frame, findings)
        for low, past, high in _ORDERED_PAIRS:
            if low in frame:
                findings.reject(name, frame[low][frame[low] > frame[high]], f"is {past} this row's {high}")
    _check_currencies(tables, findings)
    _check_currency_signs(tables, findings)
    _check_rebates(tables, findings)
    _check_retroactive(tables, findings)
    _check_offers(tables, findings)
    _check_closures(tables, findings)
    _check_sites(tables, findings)
    _check_late_costs(tables, findings)
    _check_addresses(tables, findings)


def _check_number(table: str, column: Column, cells: pd.Series, findings: Findings) -> None:
    if column.sign == "positive":
        findings.reject(table, cells[cells <= 0], "must be above 0")
    elif column.sign == "not negative":
        findings.reject(table, cells[cells < 0], "must not be negative")
    if column.type == "integer":
        findings.reject(table, cells[cells % 1 > 0], "must be a whole number")
    hint = "leave the cell empty for no limit" if column.name == "max_qty" else f"the most is {LARGEST_NUMBER:,.0f}"
    findings.reject(table, cells[cells.abs() > LARGEST_NUMBER], f"is too large; {hint}")


def _check_key(table: Table, frame: pd.DataFrame, findings: Findings) -> None:
    if not table.key:
        return
    key = list(table.key)
    if frame[key[0]].is_unique:
        return
    named = frame.loc[frame[key[0]] != "", key].dropna()
    repeated = named[named.duplicated(key, keep=False)]
    column, first = key[0] if key[-1] in ("site", "item") else key[-1], dict[object, int]()
    for row, *values in repeated[key].itertuples():
        if (original := first.setdefault(tuple(values), row)) != row:
            parts = {each % COLUMN_STRIDE // PART_STRIDE for each in (original, row)}
            where = "" if len(parts) == 1 else " of an earlier part"
            value = as_cell_text(values[key.index(column)])
            findings.faults.append(
                Fault(f"duplicate of row {original % PART_STRIDE}{where}", table.name, row, column, value)
            )


def _check_sites(tables: Tables, findings: Findings) -> None:
    sites = tables.sites
    if len(sites) > 1:
        for name in ("limits", "storage"):
            cells = tables[name]["site"]
            findings.reject(name, cells[cells == ""], "is required when there are several sites")
    items = tables["items"]
    local = items[~items["item"].isin(items["item"][items["site"] == ""])]
    if local.empty:
        return
    stocked = pd.MultiIndex.from_frame(local[["item", "site"]])
    for name in ("stock", "demand", "open_orders", "stockouts", "forecast"):
        rows = tables[name]
        elsewhere = rows["item"].isin(local["item"]) & ~pd.MultiIndex.from_frame(rows[["item", "site"]]).isin(stocked)
        findings.reject(name, rows["item"][elsewhere], "unknown item: not in items for this row's site")


def _check_late_costs(tables: Tables, findings: Findings) -> None:
    if tables.settings.late_cost is None:
        operations = tables["operations"]
        said = [fault.row for fault in findings.faults if (fault.table, fault.column) == ("operations", "late_cost")]
        lacking = operations[operations["due"].notna() & operations["late_cost"].isna() & ~operations.index.isin(said)]
        message = "is required with a due time, unless the `late_cost` setting is given"
        findings.reject("operations", pd.Series("", index=lacking.index, name="late_cost"), message)


def _check_addresses(tables: Tables, findings: Findings) -> None:
    if tables.has_rows("addresses"):
        own = tables.given["addresses"]["for_site"].loc[lambda cells: cells == ""]
        for first in own.index[:1]:
            message = f"is required, since row {first % PART_STRIDE} gives the company's own address"
            findings.reject("addresses", own.iloc[1:], message)


def _check_currencies(tables: Tables, findings: Findings) -> None:
    if any(fault.table == "rates" and findings.is_whole(fault) for fault in findings.faults):
        return
    used = tables["suppliers"]["currency"]
    known = ["", tables.settings.currency, *tables["rates"]["currency"]]
    message = "unknown currency: neither the `currency` setting nor in rates"
    findings.reject("suppliers", used[~used.isin(known)], message)


def _check_currency_signs(tables: Tables, findings: Findings) -> None:
    """`$10` from a supplier who bills in euros is not ten euros."""
    suppliers, company = tables["suppliers"].drop_duplicates("supplier"), tables.settings.currency
    billing = suppliers.set_index("supplier")["currency"].replace("", company)
    # A currency that has no name we know is whatever the first sign for it says.
    meant: dict[str, tuple[str, frozenset[str]]] = {}
    for table, cells, signs in findings.amounts:
        if signs.isna().all():
            continue
        if TABLES[table].column(str(cells.name)).money == "supplier":
            currency = tables.given[table]["supplier"][cells.index].map(billing)
        else:
            currency = pd.Series(company, cells.index)
        pairs = pd.DataFrame({"currency": currency, "sign": signs}).dropna()
        for (name, sign), rows in pairs.groupby(["currency", "sign"], sort=False):
            own, written = currencies_of(str(name)), currencies_of(str(sign))
            label, codes = meant.setdefault(str(name), (str(name), own) if own else (str(sign), written))
            if not codes & written and str(sign).upper() != label.upper():
                message = f"is in {sign}, but this amount counts in {label}; see the supplier's and company's currency"
                findings.reject(table, cells[rows.index], message)


def _check_offers(tables: Tables, findings: Findings) -> None:
    if tables.has_rows("offers"):
        offers = tables.given["offers"]
        discount, lead = offers["discount"], offers["lead_working_days"]
        findings.reject("offers", discount[discount > 1], "must be at most 1; a discount is a share, so 2% is 0.02")
        message = "is given beside this row's lead_days; leave one of the two empty"
        findings.reject("offers", lead[lead.notna() & offers["lead_days"].notna()], message)


def _check_closures(tables: Tables, findings: Findings) -> None:
    if tables.has_rows("holidays"):
        rows = tables.given["holidays"]
        message = "is before this row's holiday, on which the closure starts"
        findings.reject("holidays", rows["until"][rows["until"] < rows["holiday"]], message)


def _check_retroactive(tables: Tables, findings: Findings) -> None:
    if tables.has_rows("rebates"):
        said = [fault.row for fault in findings.faults if (fault.table, fault.column) == ("rebates", "retroactive")]
        rows = tables.given["rebates"].drop(index=said, errors="ignore")
        answers = pd.Series(is_yes("rebates", rows["retroactive"]), rows.index)
        differs = answers != answers.groupby(rows["supplier"]).transform("first")
        message = "differs from this supplier's first row; it must be the same in all of them, and empty is no"
        findings.reject("rebates", rows["retroactive"][differs], message)


def _check_rebates(tables: Tables, findings: Findings) -> None:
    if tables.has_rows("rebates"):
        offers = tables["offers"]
        top_rate = offers["supplier"].map(tables["rebates"].groupby("supplier")["rate"].max()).astype("float64")
        price = net_prices(offers).rename("unit_price")
        # The margin is a float's residue: a rebate may pay back exactly the price.
        pays_to_buy = (price >= 0) & (top_rate * offers["rebate_weight"].fillna(price) > price * (1 + 1e-12))
        message = "is less than the supplier's rebate pays back; a rate is a share, so 2% is 0.02"
        findings.reject("offers", price[pays_to_buy], message)
