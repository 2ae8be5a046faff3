"""What is valid in a bill of material, or in its absence, but seldom meant."""

from collections.abc import Iterator, Sequence

import pandas as pd

from erpplan.core.decimals import decimal_text
from erpplan.tables.cells import distinct_of
from erpplan.tables.names import key_of
from erpplan.tables.origin import PART_STRIDE, Origin
from erpplan.tables.tables import Tables


def bom_warnings(tables: Tables, item_origins: Sequence[Origin]) -> Iterator[str]:
    if not tables.has_rows("bom"):
        yield from _lost_bill(tables)
        return
    rows = tables["bom"]
    if len(wasteful := rows["scrap"][rows["scrap"] >= 1]):
        yield (
            f"bom, row {wasteful.index[0] % PART_STRIDE}: a scrap of {decimal_text(wasteful.iloc[0])} adds "
            f"{wasteful.iloc[0]:.0%} on top; scrap is a share, so 2% is 0.02"
        )
    if len(repeated := rows.index[rows.duplicated()]):
        yield f"bom, row {repeated[0] % PART_STRIDE}: it repeats an earlier row, and both count"
    yield from _overlaps(rows, pd.Timestamp(tables.settings.as_of))
    for origin in item_origins:
        for header in origin.spare if "make_days" not in origin.headers and not origin.quiet else ():
            if "lead" in key_of(header):
                yield f"items: column {header!r} is ignored, so making takes no time; did you mean make_days?"


def likewise(count: int) -> str:
    return f"; likewise {count - 1:,} more" if count > 1 else ""


def _lost_bill(tables: Tables) -> Iterator[str]:
    """A distributor has a few items without an offer. A maker sells mostly such items, and buys others."""
    if not (tables.has_rows("demand") and tables.has_rows("offers")):
        return
    items, offered = tables["items"], distinct_of(tables.given["offers"]["item"])
    offered = offered | set(items["item"][items["replaced_by"] != ""])  # its successor's offers do
    demanded = distinct_of(tables.given["demand"]["item"])
    if lacking := set(items["item"][items["make_days"] > 0]) - offered:
        sign = "make_days"
    elif 2 * len(lacking := demanded - offered) > len(demanded) and offered - demanded:
        sign = "demand"
    else:
        return
    yield (
        f"bom {'has no rows' if 'bom' in tables.given else 'is missing'}, so nothing is made and no components are "
        f"bought, yet {min(lacking)} has {sign} and no offer{likewise(len(lacking))}"
    )


def _overlaps(rows: pd.DataFrame, today: pd.Timestamp) -> Iterator[str]:
    """Changes in which the old row and the new one both count, on days that are still to come."""
    rows = rows.loc[~(rows["valid_to"] < today), ["parent", "component", "valid_from", "valid_to"]]
    rows = rows.assign(row=rows.index % PART_STRIDE)
    new = rows[rows["valid_from"].notna()]
    same = new.merge(rows, on=["parent", "component"], suffixes=("", "_old"))
    # Two open rows that both began in the past are two places at which the component is used.
    is_change = (same["valid_from"] >= today) | same["valid_to_old"].notna()
    is_older = ~(same["valid_from_old"] >= same["valid_from"])
    same = same[is_change & is_older & ~(same["valid_to_old"] < same["valid_from"])]
    if len(same):
        first = same.iloc[0]
        yield (
            f"bom, row {first['row']}: it starts on {first['valid_from'].date()}, while row {first['row_old']} for "
            f"this parent and component is still valid, so both count{likewise(same['row'].nunique())}"
        )
    ending = rows[rows["valid_to"].notna() & (rows["valid_from"] != rows["valid_to"])]
    ending = ending.drop_duplicates(["parent", "valid_to"])
    other = new[~new["row"].isin(same["row"])].merge(
        ending, left_on=["parent", "valid_from"], right_on=["parent", "valid_to"], suffixes=("", "_old")
    )
    if len(other):
        first = other.iloc[0]
        yield (
            f"bom, row {first['row']}: {first['component']} starts on the last day of {first['component_old']} in row "
            f"{first['row_old']}, so a lot that starts on {first['valid_from'].date()} takes both{likewise(len(other))}"
        )
