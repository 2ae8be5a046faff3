"""Finds a source's tables under their other names, and names the files, sheets and tables that are not read."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from pathlib import PurePath

from erpplan.core.errors import InputError
from erpplan.tables import TABLES, Sheet, SourceMapping, TableRequest
from erpplan.tables.names import is_ignored, key_of, listed, table_named
from erpplan.tables.origin import Origin
from erpplan.tables.template import NOTE_COLUMNS
from erpplan.tables.unread import MOST_NAMED

_OUTPUTS = (
    "plan",
    "order_lines",
    "exceptions",
    "schedule",
    "make_orders",
    "transfer_orders",
    "frontier",
    "plan_forecast",
)


def source_names(names: Sequence[str], mapping: SourceMapping) -> list[str]:
    """Without the tables that orders are written to: read back, they would count as supply."""
    written = {str(value).casefold() for value in _leaves(mapping.write)}
    return [name for name in names if name.casefold() not in written and not name.startswith("modeldb_")]


def _leaves(part: object) -> list[object]:
    return [leaf for each in part.values() for leaf in _leaves(each)] if isinstance(part, dict) else [part]


def under_source_names(
    requests: Sequence[TableRequest], names: Sequence[str], ignore: Collection[str]
) -> list[TableRequest]:
    """A table that the source lacks under our name is asked for by its one synonym there, such as `vendors`."""
    keys, synonyms = set(map(key_of, names)), dict[str | None, dict[str, str]]()
    for name in names:
        if not is_ignored(name, ignore):
            synonyms.setdefault(table_named(name), {})[key_of(name)] = name
    return [
        replace(request, source=next(iter(found.values())))
        if len(found := synonyms.get(request.source, {})) == 1 and key_of(request.source) not in keys
        else request
        for request in requests
    ]


def unread_notes(
    names: Sequence[str],
    requests: Sequence[TableRequest],
    answers: Mapping[str, Origin],
    mapping: SourceMapping,
    *,
    is_database: bool = True,
) -> Iterator[str]:
    """Without them, `stok.csv` or `stock 2027-01.csv` would plan as if nothing were in stock."""
    sheets = {sheet.label: sheet for origin in answers.values() for sheet in origin.beside}
    if sheets:
        unread = _unread_sheets(list(sheets.values()), answers, mapping.ignore)
    else:
        read = {key_of(request.source) for request in requests if request.table in answers}
        unread = {name: name for name in names if key_of(name) not in read and not is_ignored(name, mapping.ignore)}
    wanted = {key_of(request.source): request.source for request in requests if request.table not in answers}
    wanted.pop("addresses", None)  # most tables that are named so hold other people's
    others = []
    for label, name in unread.items():
        key = key_of(name)
        close = [*get_close_matches(key, wanted, n=1, cutoff=0.8), *(word for word in wanted if word in key)]
        if close and table_named(name) is None:
            yield f"{name!r} is not read; did you mean the table {wanted[close[0]]}?"
        else:
            others.append(repr(label))
    # A database that a mapping picks from holds all the ERP's tables.
    if others and (sheets or not (is_database and mapping.tables)):
        names_tables = mapping.tables and not mapping.tables.keys() >= TABLES.keys()
        remedy = "the mapping reads only the tables that it names, unless it sets other_tables = true; its"
        remedy = remedy if names_tables else "to read one, name it for its table; a mapping's"
        verb = "is" if len(others) == 1 else "are"
        yield f"{listed(others, MOST_NAMED)} {verb} not read; {remedy} ignore list ends this warning"


def _unread_sheets(sheets: Sequence[Sheet], answers: Mapping[str, Origin], ignore: Collection[str]) -> dict[str, str]:
    """Each one's name, by its label."""
    if any(origin.broken and not origin.file for origin in answers.values()):
        return {}  # rivals for one table, which its fault names
    read, has_plan = {origin.file for origin in answers.values()}, any(sheet.file == "plan.json" for sheet in sheets)
    return {
        sheet.label: sheet.names[0]
        for sheet in sheets
        if sheet.label not in read
        and not any(is_ignored(name, ignore) for name in (sheet.label, sheet.file, *sheet.names))
        and not (has_plan and PurePath(sheet.file).stem in _OUTPUTS)
        and not _is_template_notes(sheet)
    }


def _is_template_notes(sheet: Sheet) -> bool:
    with suppress(InputError):
        return sheet.names[0] == "notes" and sheet.load(TableRequest("", "")).cells[:1].tolist() == [NOTE_COLUMNS]
    return False
