"""Ranks a database's tables for each of ours, by their names, columns and keys. No row is read."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache

from erpplan.jobs.discovery.catalog import SourceTable, bare_name, singular, words_in
from erpplan.tables import TABLES, Column
from erpplan.tables.names import Rank, column_keys, key_of, keys_of, table_named

_SALES = "sale, so, customer, client, cust, demand, requirement, kunde, kunden, auftrag, bedarf, vente, venta, cliente"
_PURCHASES = "purchase, purchasing, purch, po, supplier, vendor, vend, einkauf, bestellung, lieferant, achat, compra"
_DOCUMENTS = "order, invoice, receipt, shipment, return, transaction, movement, move, ledger, entry, count, quote"
_ORDER_LINES = "order, ord, po, so, line, detail, position, ligne, linea"
_NOT_ORDERS = "invoice, return, quote, credit, work, production, receipt, shipment, cart"
_CUES: Mapping[str, tuple[str, str]] = {
    "items": ("item, product, prod, part, article, material, sku, artikel, produit, articulo, producto", _DOCUMENTS),
    "suppliers": ("supplier, vendor, vend, supp, creditor, lieferant, lieferanten, fournisseur, proveedor", _DOCUMENTS),
    "offers": ("price, pricelist, supplierinfo, supplier, vendor, catalog, offer, preis, tarif, precio", _DOCUMENTS),
    "stock": (
        "stock, inventory, inv, onhand, hand, quant, balance, bestand, lager, labst, existencia",
        f"{_DOCUMENTS}, line",
    ),
    "demand": (_SALES, f"{_PURCHASES}, {_NOT_ORDERS}"),
    "open_orders": (_PURCHASES, f"{_SALES}, {_NOT_ORDERS}"),
    "bom": ("bom, bill, component, structure, recipe, assembly, stuckliste, nomenclature, idnrk", _DOCUMENTS),
}
"""For each table that is ranked, the words of a name that speak for it, and those that speak against."""
RANKED = tuple(_CUES)
_MASTERS = {"items": "item", "suppliers": "supplier"}
_COPIES = "archive, arch, backup, bak, old, copy, tmp, temp, test, log, audit, history, hist, staging, stg, import"
_FILLERS = "master, mast, mst, list, table, tbl, tab, data, file, base, dim, main"
_FROM_A_HEADER = ("due_date", "supplier")
_UNLIKE = {"number": ("date",), "integer": ("date",), "date": (), "text": ("date",), "timestamp": ()}
_LOOSE = 0.5  # of a header that only ends in a column's name, as `StandardPrice` does
_OTHER_MEASURES = "min, minimum, max, maximum, last, previous, total, reorder, scrap, rejected, reserved"


@dataclass
class Candidate:
    source: SourceTable
    columns: dict[str, str]
    """The header for each of our columns."""
    score: float = 0
    is_usable: bool = False
    """It has every required column, and something shows that it is this kind of table."""
    link: str = ""
    """Its column that refers to the header of its document."""
    from_header: dict[str, str] = field(default_factory=dict)


def ranked(tables: list[SourceTable]) -> dict[str, list[Candidate]]:
    """The best first. Items and suppliers are settled first, since the others refer to them."""
    ranking: dict[str, list[Candidate]] = {}
    masters: dict[str, Candidate] = {}
    for name in RANKED:
        found = ((_as_master if name in _MASTERS else _as_detail)(name, each, masters) for each in tables)
        ranking[name] = sorted(filter(None, found), key=lambda each: (not each.is_usable, -each.score))
        if name in _MASTERS and ranking[name] and ranking[name][0].is_usable:
            masters[_MASTERS[name]] = ranking[name][0]
    return ranking


def _as_master(table: str, source: SourceTable, masters: Mapping[str, Candidate]) -> Candidate | None:
    if table_named(bare_name(source.name)) not in (None, table):
        return None
    ours, columns = _MASTERS[table], _by_names(table, source)
    own = [word for word in source.words if word not in keys_of(_FILLERS)]
    is_named = table_named(bare_name(source.name)) == table or _says(_CUES[table][0], own[-1:])
    named_key = columns.get(ours, "")
    says_so = column_keys(table, ours).get(key_of(named_key), 0) >= Rank.COMMON
    is_keyed = says_so and named_key in (source.key, *source.primary[-1:]) and len(source.primary) <= 2
    if not (key := (named_key if is_keyed else source.key or named_key)) or not (is_named or is_keyed):
        return None
    columns = {**{name: header for name, header in columns.items() if header != key}, ours: key}
    borrowed = key in source.references
    score = _name_score(table, source) + 2 * is_named + 2 * is_keyed + min(len(columns), 5) / 2 - 2 * borrowed
    score += math.log2(1 + source.referred[key])
    # `product_supplier` has a row for each item of a supplier.
    is_link = False
    if items := masters.get("item"):
        is_link = any(_rank("offers", "item", header) >= Rank.COMMON for header in source.types)
        is_link |= bool(source.columns_naming(items.source, items.columns["item"]))
    return Candidate(source, columns, score, not is_link and (is_named or (bool(source.primary) and not borrowed)))


def _as_detail(table: str, source: SourceTable, masters: Mapping[str, Candidate]) -> Candidate | None:
    found = Candidate(source, _by_names(table, source))
    linked = _link_to_masters(table, found, masters)
    if not {"item", "parent", "component"} & found.columns.keys():
        return None
    header = _find_header(table, found, masters) if table in ("demand", "open_orders") else None
    given, required = {*found.columns, *found.from_header}, [c.name for c in TABLES[table].columns if c.required]
    lacking = sum(name not in given for name in required)
    # A line's own name may say little: `order_details` is known by the customer on its header.
    context = [*words_in(source.name), *(words_in(header.name) if header else ())]
    if table in ("demand", "open_orders"):
        context += [word for each in (source, header) if each for name in each.types for word in words_in(name)[:1]]
    elif table != "offers":
        context += [word for name in required for word in words_in(found.columns.get(name, ""))]
    is_named = table_named(bare_name(source.name)) == table
    is_cued = is_named or _says(_CUES[table][0], context) or (table == "offers" and not lacking)
    if table == "open_orders" and "supplier" in given:
        is_cued = True
    if lacking > 1 or not (is_cued or (linked and not lacking)):
        return None
    is_other = not is_named and any(_says(_CUES[table][1], each.words) for each in (source, header) if each)
    if table == "offers" and not is_named:
        is_other |= {"quantity", "due_date"} <= _by_names("open_orders", source).keys()
    found.score = _name_score(table, source) + 2 * is_cued + 2 * linked + min(len(given), 8) / 2 - 3 * lacking
    loose = (name for name in required if 0 < _rank(table, name, found.columns.get(name, "")) < Rank.FALLBACK)
    found.score -= len(list(loose))
    found.is_usable = is_cued and not lacking and not is_other
    return found


def _link_to_masters(table: str, found: Candidate, masters: Mapping[str, Candidate]) -> int:
    """A key goes before a name. Returns how many columns were found by one."""
    source, columns, linked = found.source, found.columns, 0
    for ours, master in masters.items():
        key = master.columns[ours]
        naming = [key] if source is master.source else source.columns_naming(master.source, key)
        if table == "bom" and ours == "item":
            naming = [name for name, (target, _) in source.references.items() if target is master.source]
            free = [name for name in naming if name not in columns.values()]
            lacking = [name for name in ("parent", "component") if name not in columns]
            columns |= dict(zip(lacking, free, strict=False))
            linked += sum(columns.get(name) in naming for name in ("parent", "component"))
        elif naming and ours in TABLES[table].column_names:
            chosen = columns[ours] if columns.get(ours) in naming else naming[0]
            for name in [name for name, header in columns.items() if header == chosen]:
                del columns[name]
            columns[ours], linked = chosen, linked + 1
        elif (named := columns.get(ours)) and (named in source.references or _rank(table, ours, named) < Rank.COMMON):
            del columns[ours]  # it names the rows of another table
    return linked


def _find_header(table: str, found: Candidate, masters: Mapping[str, Candidate]) -> SourceTable | None:
    """The document that a line belongs to, which may hold its date and supplier."""
    source, options = found.source, []
    for link, (header, key) in source.references.items():
        if header is source or any(header is master.source for master in masters.values()):
            continue
        held = _by_names(table, header)
        if (master := masters.get("supplier")) and table == "open_orders":
            naming = header.columns_naming(master.source, master.columns["supplier"])
            held |= {"supplier": naming[0]} if naming else {}
        gives = {name: held[name] for name in _FROM_A_HEADER if name in held and held[name] != key}
        if gives and (link in source.primary or set(header.words) & set(source.words) or "due_date" in gives):
            options.append((len(gives), link in source.primary, link, gives))
    if not options:
        return None
    *_, link, gives = max(options, key=lambda option: option[:3])
    found.from_header = {name: header for name, header in gives.items() if name not in found.columns}
    found.link = link if found.from_header else ""
    return source.references[link][0]


def _name_score(table: str, source: SourceTable) -> float:
    if table_named(bare_name(source.name)) == table:
        return 5
    (favouring, against), words = _CUES[table], [word for word in source.words if word not in keys_of(_FILLERS)]
    share = sum(word in keys_of(favouring) for word in words) / max(len(words), 1)
    if table in ("demand", "open_orders"):  # `vendor_product` speaks of suppliers, but not of orders
        share = (share + _says(_ORDER_LINES, words)) / 2
    is_copy = _says(_COPIES, words) or any(word.isdigit() and len(word) > 3 for word in words)
    return 4 * share - 3 * _says(against, words) - 5 * is_copy


def _says(cues: str, words: Iterable[str]) -> bool:
    return not keys_of(cues).isdisjoint(form for word in words for form in (word, singular(word)))


def _by_names(table: str, source: SourceTable) -> dict[str, str]:
    claims = [
        (rank, column.name, header)
        for header, kind in source.types.items()
        for rank, column in _claims(table, header)
        if kind not in _UNLIKE[column.type] and not (column.is_number and header in source.references)
    ]
    columns: dict[str, str] = {}
    for _, name, header in sorted(claims, key=lambda claim: -claim[0]):
        if name not in columns and header not in columns.values():
            columns[name] = header
    return columns


@cache
def _claims(table: str, header: str) -> list[tuple[float, Column]]:
    ranks = ((_rank(table, column.name, header), column) for column in TABLES[table].columns)
    return [(rank, column) for rank, column in ranks if rank]


def _rank(table: str, column: str, header: str) -> float:
    keys, (whole, *endings) = column_keys(table, column), _endings(header)
    if whole in keys or not TABLES[table].column(column).required or _says(_OTHER_MEASURES, words_in(header)):
        return keys.get(whole, 0)
    # The last word of `created_date` or `customer_no` says too little.
    ranks = (keys[ending] for ending in endings if keys.get(ending, 0) >= Rank.COMMON)
    return next((_LOOSE + rank / 100 for rank in ranks), 0)


@cache
def _endings(header: str) -> list[str]:
    words = words_in(header)
    return [key_of(header), *("".join(words[start:]) for start in range(1, len(words)))]
