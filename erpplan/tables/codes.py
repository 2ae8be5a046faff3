"""Ids: mends those that a spreadsheet has taken for numbers, and checks one table's references to another."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np
import pandas as pd

from erpplan.core.errors import Fault
from erpplan.tables.cells import Cells, distinct_of
from erpplan.tables.definitions import TABLES
from erpplan.tables.findings import Findings
from erpplan.tables.names import Rank, column_keys, key_of, plain

_NUMERIC = re.compile(r"^[0-9]+(?:[.,][0-9]+)?$", re.MULTILINE)
_WITH_ZERO = re.compile(r"(0|[1-9][0-9]*)[.,]0")
_ROUNDED = re.compile(r"^[1-9](?:[.,][0-9]+)?[Ee]\+[12][0-9]$", re.MULTILINE)
_ZEROS = r"^([0-9]+)[.,]0+$"


def without_point_zero(texts: list[str]) -> list[str] | None:
    """`1001` for `1001.0`, if every numeric id in the column is like that: beside `1.5`, `1.0` is a name."""
    joined = "\n".join(texts) + "\n"
    if (".0\n" in joined or ",0\n" in joined) and all(map(_WITH_ZERO.fullmatch, _NUMERIC.findall(joined))):
        mended = [text[:-2] if _WITH_ZERO.fullmatch(text) else text for text in texts]
        return None if mended == texts else mended
    return None


def lost_digits(cells: Cells) -> np.ndarray:
    """Which distinct cells are long ids of which a spreadsheet kept only the first digits."""
    lost = np.zeros(len(cells.distinct), bool)
    if not cells.all_text:
        lost |= np.array([isinstance(cell, float) and abs(cell) >= 1e15 for cell in cells.distinct], bool)
    joined = "\n".join(cells.texts)
    if "+" in joined and (rounded := set(_ROUNDED.findall(joined))):
        lost |= np.array([text in rounded for text in cells.texts], bool)
    return lost


def mended_references(cells: pd.Series, known: pd.Series, *, any_case: bool = False) -> pd.Series:
    """Unknown ids, replaced where exactly one known id differs only by a `.0` or by how its accents are stored.

    With `any_case`, by case or accents instead, as MariaDB compares them.
    """
    ids, bare = known.drop_duplicates(), (lambda ids: ids.map(plain)) if any_case else _bare
    ids = ids.set_axis(pd.Index(bare(ids)))
    places, found = pd.factorize(cells)
    distinct = pd.Series(found, name=cells.name)
    mended = bare(distinct).map(ids[~ids.index.duplicated(keep=False)]).astype("str").fillna(distinct)
    return mended.take(places).set_axis(cells.index)


def _bare(ids: pd.Series) -> pd.Series:
    return ids.str.normalize("NFC").str.replace(_ZEROS, r"\1", regex=True)


def resolve_references(frames: Mapping[str, pd.DataFrame], findings: Findings, *, copying: bool) -> None:
    """Reject unknown ids, after mending in `frames` those that a spreadsheet gave a `.0`.

    History may name old items, and so may stock-outs with it. A copy does not see all of the history at once.
    """
    # A missing table or id column is a fault of its own; one more for each row here would bury it.
    whole = {(fault.table, fault.column) for fault in findings.faults if findings.is_whole(fault)}
    unread = {name for name, table in TABLES.items() for column in (None, *table.key[:1]) if (name, column) in whole}
    unread |= {name for name, origins in findings.origins.items() if any(origin.broken for origin in origins)}
    said = {(fault.table, fault.row, fault.column) for fault in findings.faults}
    for name, frame in frames.items():
        for column in TABLES[name].columns:
            if (target := column.refers_to) is None or target in unread:
                continue
            key = TABLES[target].key[0]
            known = frames[target][key] if target in frames else pd.Series(dtype="str")
            unknown = _unknown(frame[column.name], known)
            origins = [origin for table in (name, target) for origin in findings.origins.get(table, ())]
            any_case = any(origin.ids_ignore_case for origin in origins)
            if len(unknown) and (any_case or any(origin.file for origin in origins)):
                mended = mended_references(unknown, known, any_case=any_case)
                if len(changed := mended[mended != unknown]):
                    frame.loc[changed.index, column.name] = changed
                    unknown = _unknown(mended, known)
            if name == "history" or (name == "stockouts" and copying):
                continue
            if name == "stockouts" and len(unknown) and "history" in frames:
                unknown = _unknown(unknown, frames["history"]["item"])
            if (name, target) == ("open_orders", "suppliers") and _holds_names(frame[column.name], unknown, findings):
                frame[column.name] = pd.Series("", frame.index, dtype="str")
                findings.warnings.append(f"{name}: the supplier is not read, since none there is an id in {target}")
                continue
            alike = {folded(text): text for text in known.tolist()} if len(unknown) else {}
            for row, text in zip(unknown.index.tolist(), unknown.tolist(), strict=True):
                if (name, row, column.name) not in said:
                    hint = f"; did you mean {meant!r}?" if (meant := alike.get(folded(text))) else ""
                    findings.faults.append(Fault(f"unknown {key}: not in {target}{hint}", name, row, column.name, text))


def _holds_names(suppliers: pd.Series, unknown: pd.Series, findings: Findings) -> bool:
    """Whether an open order's `Vendor` holds something other than ids. A plan can do without it."""
    headers = {origin.headers.get("supplier", "") for origin in findings.origins.get("open_orders", ())}
    is_guess = all(column_keys("open_orders", "supplier").get(key_of(each)) == Rank.COMMON for each in headers)
    return is_guess and 0 < len(unknown) == (suppliers != "").sum()


def _unknown(cells: pd.Series, known: pd.Series) -> pd.Series:
    unknown = distinct_of(cells) - distinct_of(known) - {""}
    return cells[cells.isin(unknown)] if unknown else cells.iloc[:0]


def folded(text: str) -> str:
    """The same for ids that differ by case, spaces or leading zeros."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).lstrip("0")
