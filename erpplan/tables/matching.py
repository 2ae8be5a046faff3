"""Which header of a source is which of a table's columns."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import pandas as pd

from erpplan.core.errors import Fault
from erpplan.tables.cells import Cells, as_text, is_filled
from erpplan.tables.measures import Measure, fits, is_measured, is_timed, measure_of
from erpplan.tables.names import Rank, column_keys, key_of, keys_of, split_remark, splits
from erpplan.tables.schema import Column, Table
from erpplan.tables.statuses import COUNTS, UNKNOWN, meaning_of
from erpplan.tables.synonyms import ACTIVE_HEADERS, OPPOSITE_HEADERS, STATUS_HEADERS
from erpplan.tables.units import is_piece
from erpplan.tables.yes_no import flag_text

WORDS, ACTIVE = "words", "active"
_CANCELLED = Column("cancelled", "number", "is added to done")
_DENOMINATOR = Column("denominator", "number", "divides the unit's size", sign="positive")
EXTRA_COLUMNS: Mapping[str, tuple[Column, ...]] = {
    "demand": (_CANCELLED,),
    "open_orders": (_CANCELLED,),
    "units": (_DENOMINATOR,),
    "offers": (
        _DENOMINATOR,
        Column("price_break", "number", "is the least quantity for this price"),
        Column("currency", "text", "must be the supplier's"),
    ),
}
"""Columns of exports that are worked into ours, or checked against them."""
_ANY_WILL_DO = ("name", "reference", "group", "address", "email", "phone", "tax_id")
"""Of several headers for one of these, any will do."""
_DATE_FORMAT = re.compile(r"[dmyjta]{1,4}([./-])[dmyjta]{1,3}\1[dmyjta]{1,4}", re.IGNORECASE)
_LINE_NUMBER = re.compile(r"[0-9]{1,5}0|\W*")
_SUPPLIERS_LEAD = re.compile(r"(?:supplier|vendor|purchase|purchasing|average|avg|standard|std|quoted|planned)+lead")
_NET_PRICE = re.compile(r"^net|net$|netto|neto$")


@dataclass(frozen=True)
class Choices:
    """What a mapping has decided about a table."""

    ignore: Collection[str] = ()
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The header of each column that it takes as it stands."""
    computed: Mapping[str, str] = field(default_factory=dict)
    """The columns that it fills in another way, each with the header that it starts from, or nothing."""
    withheld: Collection[str] = ()
    """Columns that are not looked for, since its arithmetic may allow for them already."""
    used: Collection[str] = ()
    """The keys of the headers from which it fills columns."""
    filtered: Collection[str] = ()
    """The keys of the headers by which it picks or looks up rows."""
    names_columns: bool = False


@dataclass
class Match:
    found: dict[str, str] = field(default_factory=dict)
    """The source's header for each of our columns."""
    measures: dict[str, Measure] = field(default_factory=dict)
    flags: dict[str, str] = field(default_factory=dict)
    """The headers that say whether a row counts: in `WORDS`, as `ACTIVE`, or by the status that a yes stands for."""
    ordered: str = ""
    """The ordered quantity, where an open one goes before it."""
    superseded: dict[str, str] = field(default_factory=dict)
    """Headers that are understood and not needed, each with the reason."""
    unfit: dict[str, str] = field(default_factory=dict)
    """Headers that give one of our columns in a measure that cannot be converted."""
    faults: list[Fault] = field(default_factory=list)


class _Claim(NamedTuple):
    rank: float
    column: str
    header: str
    measure: Measure


def columns_of(table: Table) -> dict[str, Column]:
    return {column.name: column for column in (*table.columns, *EXTRA_COLUMNS.get(table.name, ()))}


def match_columns(table: Table, frame: pd.DataFrame, headers: list[str], choices: Choices) -> Match:
    """The best claim wins, and each header is read once. Two equal claims to a column are a fault."""
    match, columns = Match(dict(choices.renamed)), columns_of(table)
    for name, header in choices.renamed.items():
        match.measures[name] = stated_measure(table, columns[name], header)
    taken = {*choices.renamed, *choices.computed, *choices.withheld}
    own = {key_of(name) for name in table.column_names if name not in taken}
    headers = [header for header in headers if (key := key_of(header)) not in choices.used or key in own]
    _find_flags(table, frame, headers, choices, match)
    claims: dict[tuple[float, str], list[_Claim]] = defaultdict(list)
    for header in headers:
        if header not in match.flags and not _is_line_number(table, frame, header, headers):
            for claim in _claims(table, header, match.unfit):
                if claim.column not in (*taken, "status", "active"):
                    claims[claim.rank, claim.column].append(claim)
    by_rank = [claims[key] for key in sorted(claims, key=lambda key: -key[0])]
    # An empty column gives way to a filled one, and is read only if there is no other.
    for must_be_filled in (True, False):
        for rivals in by_rank:
            free = [each for each in rivals if each.header not in match.found.values()]
            free = [each for each in free if not must_be_filled or is_filled(frame[each.header])]
            if free and free[0].column not in match.found:
                _choose(table, frame, free, match)
    _supersede(table, [claim for rivals in by_rank for claim in rivals], match)
    lead = {"lead_days"} if "lead_working_days" in match.found else set()
    given = {*match.found, *taken, *lead}
    match.unfit = {h: name for h, name in match.unfit.items() if name not in given and h not in match.found.values()}
    return match


def stated_measure(table: Table, column: Column, header: str) -> Measure:
    """Of a header that a mapping has named, and whose name may be any."""
    measures = (measure_of(rest, timed=is_timed(column)) for _, rest in splits(header))
    fitting = [each for each in measures if each and fits(each, table, column)]
    return fitting[-1] if fitting else Measure(per_cent="%" in header)


@cache
def _index(table: Table) -> Mapping[str, list[tuple[Column, Rank]]]:
    index = defaultdict(list)
    for column in columns_of(table).values():
        for key, rank in column_keys(table.name, column.name).items():
            index[key].append((column, rank))
    return dict(index)


def _claims(table: Table, header: str, unfit: dict[str, str]) -> Iterator[_Claim]:
    index, key = _index(table), key_of(header)
    if whole := index.get(key):
        for column, rank in whole:
            if "%" not in header or column.share:
                yield _Claim(rank, column.name, header, Measure(per_cent="%" in header))
            elif is_measured(column) and rank > Rank.FALLBACK:
                unfit[header] = column.name
        return
    for stem, rest in splits(header):
        remark = split_remark(header)[1] == rest
        named = index.get(key_of(stem), [])
        timed = [] if named else index.get(f"{key_of(stem)}days", [])  # as in `lead_weeks`
        if not (named or timed) and (measure_of(rest) or Measure()).days not in (0, 1):
            timed = index.get(f"{key_of(stem)}time", [])  # as in `Delivery Weeks`
        for column, rank in (*named, *timed):
            measure = measure_of(rest, timed=is_timed(column))
            if timed and not (is_timed(column) and measure and measure.days):
                continue
            if measure and measure.working and column.name == "lead_days":
                column = table.column("lead_working_days")
            if remark and column.type in ("date", "timestamp") and _DATE_FORMAT.fullmatch(rest):
                measure = Measure()
            # A word that says nothing of the measure makes another name of it, as in `Stock Unit`.
            if measure and (remark or measure != Measure()) and fits(measure, table, column):
                yield _Claim(rank - 0.5, column.name, header, measure)
            elif (remark or measure not in (None, Measure())) and is_measured(column) and rank > Rank.FALLBACK:
                unfit[header] = column.name
    if (
        table.name == "offers"
        and not split_remark(header)[1]
        and _SUPPLIERS_LEAD.match(key)
        and "lead" in header.lower()
    ):
        yield from (
            claim._replace(rank=Rank.FALLBACK, header=header)
            for claim in _claims(table, header[header.lower().index("lead") :], {})
        )


def _choose(table: Table, frame: pd.DataFrame, rivals: list[_Claim], match: Match) -> None:
    first, *others = rivals
    if first.column == "done" and first.rank < Rank.OWN and not _holds_numbers(frame[first.header]):
        return  # `Received` may be a date
    if first.column == "price_per" and first.rank < Rank.OWN and _holds_only_pieces(frame[first.header]):
        return  # `Per` may say `each`
    match.found[first.column], match.measures[first.column] = first.header, first.measure
    if not columns_of(table)[first.column].required:
        others = [each for each in others if not as_text(frame[each.header]).equals(as_text(frame[first.header]))]
    others = [each for each in others if each.header != first.header]
    if others and first.column not in _ANY_WILL_DO:
        message = (
            f"both {first.header!r} and {others[0].header!r} could be this column; "
            "rename one, or list it under ignore in a mapping"
        )
        match.faults.append(Fault(message, table.name, column=first.column))


def _supersede(table: Table, claims: list[_Claim], match: Match) -> None:
    """What an open quantity or a net price allows for must not be taken off again."""
    found = match.found
    quantity = found.get("quantity", "")
    stems = [quantity, *(stem for stem, _ in splits(quantity) if match.measures["quantity"] != Measure())]
    ranks = (column_keys(table.name, "quantity").get(key_of(stem)) for stem in stems)
    if next(filter(None, ranks), None) == Rank.LEADING:
        others = (each for each in claims if each.column == "quantity" and each.header not in found.values())
        match.ordered = next((each.header for each in others if each.rank < Rank.LEADING - 0.5), quantity)
        for header in filter(None, (match.ordered, found.get("done"), found.get("cancelled"))):
            if header != quantity:
                match.superseded[header] = f"{quantity!r} goes before it"
    price = found.get("unit_price", "")
    is_net = price and (match.measures["unit_price"].net or _NET_PRICE.search(key_of(price)))
    if is_net and "discount" in found and key_of(price) != "unitprice" and not re.search("(?i)ht|vat|tax|iva", price):
        match.superseded[found.pop("discount")] = f"{price!r} allows for it"
    if "denominator" in found and not {"size", "unit_size"} & found.keys():
        del found["denominator"]


def _find_flags(table: Table, frame: pd.DataFrame, headers: list[str], choices: Choices, match: Match) -> None:
    name = next((name for name in ("status", "active") if name in table.column_names), None)
    if name is None or name in choices.computed:
        return
    kinds = {key: status for status, words in OPPOSITE_HEADERS.items() for key in keys_of(words)}
    kinds |= dict.fromkeys(keys_of(STATUS_HEADERS), WORDS) | dict.fromkeys(keys_of(ACTIVE_HEADERS), ACTIVE)
    if name in choices.renamed:
        header = match.found.pop(name)
        match.flags[header] = kinds.get(key_of(header), WORDS if name == "status" else ACTIVE)
        return
    quantities = {key for each in ("quantity", "done") for key in column_keys(table.name, each)}
    finished = dict.fromkeys(column_keys(table.name, "done"), "closed") if "done" in table.column_names else {}
    by_kind = table.name == "stock" and any(
        column_keys("stock", "quantity").get(key_of(h)) == Rank.EXACT for h in headers
    )
    for header in headers:
        key = key_of(header)
        kind = kinds.get(key) or finished.get(key)
        if kind is None or key in choices.filtered:
            continue
        # `Discontinued` beside a quantity speaks of the item, whose stock and orders are still there.
        if name == "status" and (
            kind == "inactive" or (kind == ACTIVE and table.name == "stock" and key != "nettable")
        ):
            continue
        if table.name == "suppliers" and key in ("state", "estado"):  # or part of the address
            meanings = {meaning_of(table.name, text) for text in Cells.of(frame[header]).texts}
            if UNKNOWN in meanings and meanings <= {UNKNOWN, COUNTS}:
                continue
        if kind != WORDS and key != name:
            texts = set(Cells.of(frame[header]).texts) - {""}
            numbers = {text for text in texts if text[-1].isdigit()}
            # `Open` may be a database's yes or no. Beside the stock that is free to use, `Blocked` is a quantity.
            is_quantity = key in quantities and not (kind == ACTIVE and _has_other_quantity(table, header, headers))
            if numbers and (is_quantity or by_kind or not all(map(flag_text, numbers))):
                continue
            if not any(map(flag_text, texts)):
                continue
        match.flags[header] = kind


def _has_other_quantity(table: Table, header: str, headers: list[str]) -> bool:
    return any(key_of(other) in column_keys(table.name, "quantity") for other in headers if other != header)


def _holds_numbers(cells: pd.Series) -> bool:
    texts = [text for text in Cells.of(cells.iloc[:1000]).texts if text]
    return not any(re.match(r"\d+([./-])\d+\1\d+", text) and len(text.split(".")[-1]) != 3 for text in texts)


def _holds_only_pieces(cells: pd.Series) -> bool:
    return all(is_piece(text) for text in Cells.of(cells).texts if text)


def _is_line_number(table: Table, frame: pd.DataFrame, header: str, headers: list[str]) -> bool:
    """SAP calls a document's line 10, 20 or 30 its `Item`, and ours a `Material`."""
    if header.lower() != "item" or table.name not in ("demand", "open_orders", "history", "bom") or header == "item":
        return False
    has_material = any(key_of(other) in ("material", "materialnumber") for other in headers)
    return has_material and all(map(_LINE_NUMBER.fullmatch, Cells.of(frame[header]).texts))
