"""The words for ways of supply and kinds of lane, and the checks on lanes and successors."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import cast

import pandas as pd

from erpplan.core.errors import Fault
from erpplan.tables.cells import distinct_of
from erpplan.tables.codes import folded, mended_references
from erpplan.tables.findings import Findings
from erpplan.tables.names import key_of, keys_of
from erpplan.tables.origin import PART_STRIDE
from erpplan.tables.tables import Tables

_SUPPLY = {
    "buy": "buy, bought, purchase, purchased, purchasing, purchase order, external, external procurement, f, "
    "einkauf, kauf, kaufteil, zukauf, fremdbeschaffung, fremdbezug, achat, acheter, acheté, compra, comprar, comprado",
    "make": "make, made, manufacture, manufactured, manufacturing, produce, produced, production, prod order, "
    "production order, assembly, in-house, in-house production, e, eigenfertigung, fertigung, fertigungsauftrag, "
    "produktion, montage, fabrication, fabriquer, fabriqué, ordre de fabrication, of, assemblage, fabricación, "
    "fabricar, fabricado, producción, orden de producción, ord prod, ensamblado",
    "subcontract": "subcontract, subcontracted, subcontracting, outsourced, outside processing, lohnbearbeitung, "
    "lohnfertigung, fremdfertigung, fremdarbeit, sous-traitance, sous-traité, subcontratación, subcontratado",
    # SAP's X allows both ways. An item that is transferred is supplied as its lanes say.
    "": "x, both, make or buy, beide, beide beschaffungsarten, transfer, umlagerung, transfert, transferencia, none, "
    "null",
}
_LANE_KINDS = {
    "supply": "supply, replenishment, resupply, versorgung, nachschub, approvisionnement, réapprovisionnement, "
    "suministro, abastecimiento, reposición",
    "surplus": "surplus, excess, spare, rebalancing, überschuss, überbestand, ausgleich, excédent, excedente, sobrante",
    "": "null",
}


def supply_text(text: str) -> str:
    """`buy`, `make`, `subcontract` or nothing. Raises `ValueError` for an unknown word."""
    return _meaning(text, _SUPPLY, "must be buy, make or subcontract")


def lane_kind_text(text: str) -> str:
    """`supply`, `surplus` or nothing. Raises `ValueError` for an unknown word."""
    return _meaning(text, _LANE_KINDS, "must be supply or surplus")


def _meaning(text: str, words: Mapping[str, str], otherwise: str) -> str:
    key = key_of(text)
    for meaning, listed in words.items():
        if key in keys_of(listed) or not (key or meaning):
            return meaning
    raise ValueError(otherwise)


def mend_successors(frames: Mapping[str, pd.DataFrame]) -> None:
    """As other references to an item are mended. `replaced_by` is none of them, since a store gives it no key."""
    if "items" in frames and len(named := frames["items"]["replaced_by"].loc[lambda cells: cells != ""]):
        items = frames["items"]
        if len(unknown := named[~named.isin(items["item"])]):
            items.loc[unknown.index, "replaced_by"] = mended_references(unknown, items["item"])


def check_supply(tables: Tables, findings: Findings) -> None:
    if tables.has_rows("items"):
        _check_successors(tables, findings)
    if tables.has_rows("lanes"):
        _check_lanes(tables.given["lanes"], findings)


def _check_successors(tables: Tables, findings: Findings) -> None:
    items = tables.given["items"]
    rows = items[items["replaced_by"] != ""]
    successor = rows["replaced_by"]
    findings.reject("items", successor[successor == rows["item"]], "is the item itself")
    everywhere = successor.isin(items["item"][items["site"] == ""])
    if (rows := rows[~everywhere & (successor != rows["item"])]).empty:
        return
    stocked, known = set(zip(items["item"], items["site"], strict=True)), distinct_of(items["item"])
    alike = {folded(item): item for item in known}
    for row, item, site in rows[["replaced_by", "site"]].itertuples():
        if item not in known:
            hint = f"; did you mean {meant!r}?" if (meant := alike.get(folded(item))) else ""
            findings.faults.append(Fault(f"unknown item: not in items{hint}", "items", row, "replaced_by", item))
        elif lacking := [each for each in ([site] if site else tables.sites) if (item, each) not in stocked]:
            place = f"site {lacking[0]!r}" if lacking[0] else "the default site"
            findings.faults.append(Fault(f"unknown item: not in items for {place}", "items", row, "replaced_by", item))


def _check_lanes(lanes: pd.DataFrame, findings: Findings) -> None:
    lanes = lanes[lanes["to_site"] != ""]
    to_itself = lanes["to_site"] == lanes["from_site"]
    findings.reject("lanes", lanes["to_site"][to_itself], "is this row's from_site; a lane joins two sites")
    unclear = [fault.row for fault in findings.faults if (fault.table, fault.column) == ("lanes", "kind")]
    supplying = lanes[~to_itself & (lanes["kind"] != "surplus") & ~lanes.index.isin(unclear)]
    first: dict[tuple[str, str], int] = {}
    for row, site, item in supplying[["to_site", "item"]].itertuples():
        if (other := first.setdefault((site, item), row)) != row:
            message = (
                f"already gets {item or 'all items'} over the supply lane of row {other % PART_STRIDE}; "
                "keep one, or make the other a surplus lane"
            )
            findings.faults.append(Fault(message, "lanes", row, "to_site", site))


def lane_warnings(tables: Tables) -> Iterator[str]:
    """A misspelt site would get or give nothing."""
    if not tables.has_rows("lanes"):
        return
    lanes, columns = tables.given["lanes"], ("site", "for_site")
    named = {""}.union(*(distinct_of(rows[c]) for rows in tables.given.values() for c in columns if c in rows))
    alike = {folded(site): site for site in named}
    for column in ("from_site", "to_site"):
        for row, site in lanes[column][~lanes[column].isin(named)].drop_duplicates().items():
            named.add(site)
            close = get_close_matches(site, alike.values())
            swapped = [each for each in close if sorted(each) == sorted(site)]
            meant = alike.get(folded(site)) or next(iter(swapped + close), "")
            yield (
                f"lanes, row {cast(int, row) % PART_STRIDE}, column {column}: no other table names the site {site!r}; "
                + (f"did you mean {meant!r}?" if meant else "is it misspelt?")
            )
