"""Files and tables that are named like history, a forecast, lanes, shifts or addresses, but hold something else.

Names such as `sales` and `history` are common, and a source that plans without them must go on planning.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from erpplan.problems.choice import UNCERTAIN_TABLES
from erpplan.tables import TABLES, SourceMapping, TableRequest
from erpplan.tables.alignment import aligned
from erpplan.tables.cells import as_text
from erpplan.tables.names import is_ignored, key_of, keys_of, table_named
from erpplan.tables.origin import marked, origin_of
from erpplan.tables.synonyms import LOOSE_HISTORY_NAMES, OWNER_HEADERS

Frames = Mapping[str, pd.DataFrame]
_COMMON_NAMES = ("lanes", "shifts", "addresses")
_LATER_TABLES = (*UNCERTAIN_TABLES, *_COMMON_NAMES)
"""A source may have had tables of these names before they meant anything to a plan."""
_OWN_FORECAST = {"buffer", "method"}
"""Columns of the forecast.csv that a plan writes."""


@dataclass(frozen=True)
class Lookalikes:
    requests: Sequence[TableRequest]
    mapping: SourceMapping

    def sorted_out(
        self, raw: Frames, mapped: Frames, streamed: Collection[str] = ()
    ) -> tuple[dict[str, pd.DataFrame], list[str]]:
        """`mapped` without them, and the warnings. A `forecast` of due dates is the demand, if there is no other."""
        frames, notes = dict(mapped), list[str]()
        for name in (name for name in _LATER_TABLES if name in frames and name in raw):
            present = {*frames, *streamed}
            if (note := self.note(name, raw[name], frames[name], present)) is None:
                continue
            del frames[name]
            if note and name == "forecast" and present.isdisjoint(("demand", "history")):
                demand = aligned(TABLES["demand"], raw[name], self.mapping.ignore)
                said = (
                    "the source's forecast has due dates and no valid_from and valid_to, so it is read as firm demand"
                )
                frames["demand"] = marked(demand, origin_of(demand), notes=(*origin_of(demand).notes, said))
            elif note:
                notes.append(note)
        return frames, notes

    def note(self, table: str, raw: pd.DataFrame, mapped: pd.DataFrame, present: Collection[str]) -> str | None:
        """None if it is that table. Otherwise a warning, or "" where none is due."""
        if table not in _LATER_TABLES or not self._is_guess(table):
            return None
        origin, source = origin_of(raw), next(each.source for each in self.requests if each.table == table)
        sheet = next((sheet for sheet in origin.beside if sheet.label == origin.file), None)
        names = (sheet.label, *sheet.names) if sheet else (source,)
        is_taken = any(each.table != table and key_of(each.source) == key_of(source) for each in self.requests)
        is_output = table == "forecast" and set(raw.columns) >= _OWN_FORECAST
        if is_taken or is_output or any(is_ignored(name, self.mapping.ignore) for name in names):
            return ""
        found = origin_of(mapped).headers
        lacking = _lacking(table, mapped)
        if table in _COMMON_NAMES:
            cause = other_shape(table, mapped)
            return _not_read(names[0], table, cause) if cause else None
        if not lacking and table == "history" and "demand" in present and _is_loosely_named(names):
            remedy = "to plan from it too, name it history; a mapping's ignore list ends this warning"
            return f"{names[0]!r} is not read, since the source has demand; {remedy}"
        if not lacking:
            return None
        is_dated = {"valid_from", "valid_to"} == set(lacking) and _has_due_dates(raw)
        is_own_name = key_of(source) == key_of(table) and (sheet is None or key_of(table) in map(key_of, names))
        # Under our own name it is taken for a slip, unless nothing fits or it is a workbook among CSV files.
        is_unlike = ".xls" in origin.file if origin.broken else found.keys().isdisjoint(("item", "quantity"))
        if not (is_dated or ((is_unlike or not is_own_name) and "demand" in present)):
            return None
        cause = origin.faults[0].message if origin.broken else f"it has no column for {' or '.join(lacking)}"
        return _not_read(names[0], table, cause)

    def _is_guess(self, table: str) -> bool:
        return all(rule.model_fields_set in ({"optional"}, {"ignore"}) for rule in self.mapping.tables.get(table, ()))


def _lacking(table: str, mapped: pd.DataFrame) -> list[str]:
    return [each.name for each in TABLES[table].columns if each.required and each.name not in origin_of(mapped).headers]


def _not_read(name: str, table: str, cause: str) -> str:
    return f"{name!r} is not read as {table}: {cause}; a mapping's ignore list ends this warning"


def other_shape(table: str, mapped: pd.DataFrame) -> str:
    """Why it is not our lanes, shifts or addresses; nothing if it is, or is plainly meant to be."""
    if table not in _COMMON_NAMES:
        return ""
    origin, lacking = origin_of(mapped), _lacking(table, mapped)
    found = origin.headers
    is_meant = any(key_of(found.get(name, "")) == key_of(name) for name in ("from_site", "to_site", "weekdays"))
    if lacking and not is_meant:
        return origin.faults[0].message if origin.broken and origin.faults else f"it has no column for {lacking[0]}"
    owners = tuple(keys_of(OWNER_HEADERS.get(table, "")))
    if owned := [header for header in origin.spare if key_of(header).startswith(owners)]:
        return f"its rows go by {owned[0]!r}, and ours hold for the whole {'shop' if table == 'shifts' else 'company'}"
    if table == "addresses" and key_of(found.get("for_site", "")) != "forsite":
        sites = as_text(mapped["for_site"]) if "for_site" in found else pd.Series("", mapped.index)
        if sites.duplicated().any() or found.keys().isdisjoint(("address", "email")):
            return "it does not hold one address for the company and one for each site"
        if (as_text(mapped["name"]) == "").any():
            return "a row has no name"
    return ""


def _is_loosely_named(names: Sequence[str]) -> bool:
    return {key_of(name) for name in names if table_named(name) == "history"} <= keys_of(LOOSE_HISTORY_NAMES)


def _has_due_dates(raw: pd.DataFrame) -> bool:
    return "due_date" in origin_of(aligned(TABLES["demand"], raw)).headers
