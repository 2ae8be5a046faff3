"""Reads a source's tables through its adapter's hooks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from erpplan.core.errors import Fault, InputError
from erpplan.core.location import Location
from erpplan.plugin_api.lookalikes import Lookalikes
from erpplan.plugin_api.registry import Adapter, Registry
from erpplan.plugin_api.unread_sources import source_names, under_source_names, unread_notes
from erpplan.problems.choice import EMPTY_SOURCE
from erpplan.tables import TABLES, SourceMapping, TableRequest
from erpplan.tables.findings import Findings, suggestion
from erpplan.tables.names import key_of
from erpplan.tables.origin import Origin, marked, origin_of
from erpplan.tables.setting_rows import read_settings


def read_source(
    registry: Registry, location: Location, mapping: SourceMapping, settings: Mapping[str, object] | None = None
) -> dict[str, pd.DataFrame]:
    """The source's tables under the product's names, from one snapshot, not yet validated."""
    settings = {**mapping.settings, **(settings or {})}
    adapter = registry.adapter(location)
    with adapter.snapshot(location) as snapshot:
        names, requests = requests_for(adapter, snapshot, mapping)
        raw = with_traits(read_raw(adapter, snapshot, requests, settings), location)
        notes = list(unread_notes(names, requests, {name: origin_of(frame) for name, frame in raw.items()}, mapping))
        warnings = source_warnings(adapter, snapshot)
    if notes and not raw and not mapping.tables:
        raise InputError(f"{EMPTY_SOURCE}; {'; '.join(notes)}")
    frames, others = Lookalikes(requests, mapping).sorted_out(raw, mapping.apply(raw, settings))
    return with_notes(frames, [*warnings, *notes, *others])


def source_warnings(adapter: Adapter, snapshot: object) -> list[str]:
    lister = adapter.hook("erpplan_list_warnings")
    return list(lister(snapshot=snapshot) or ()) if lister else []


def read_given(frames: Mapping[str, pd.DataFrame], mapping: SourceMapping) -> dict[str, pd.DataFrame]:
    """`read_source` for a program's own frames. Without a mapping, a misspelt name is an error."""
    names = {key_of(name): name for name in frames}
    requests = under_source_names(mapping.requests(), list(frames), mapping.ignore)
    if faults := [
        Fault("a query needs a database; use source, lookups and where", r.table) for r in requests if r.query
    ]:
        raise InputError(faults)
    found = {each.table: each.source if each.source in frames else names.get(key_of(each.source)) for each in requests}
    raw = {table: frames[name] for table, name in found.items() if name is not None}
    unread = [] if mapping.tables else [name for name in frames if name not in found.values()]
    if faults := [
        Fault(f"unknown table{hint}", name) for name in unread if (hint := suggestion(name, TABLES.keys() - raw))
    ]:
        raise InputError(faults)
    notes = unread_notes(list(frames), requests, dict.fromkeys(raw, Origin()), mapping, is_database=False)
    mapped, others = Lookalikes(requests, mapping).sorted_out(raw, mapping.apply(raw, mapping.settings))
    return with_notes(mapped, [*notes, *others])


def requests_for(adapter: Adapter, snapshot: object, mapping: SourceMapping) -> tuple[list[str], list[TableRequest]]:
    """The names of all that the source holds, and what to ask it for."""
    lister = adapter.hook("erpplan_list_tables")
    names = source_names(lister(snapshot=snapshot), mapping) if lister else []
    return names, under_source_names(mapping.requests(), names, mapping.ignore)


def with_traits(raw: Mapping[str, pd.DataFrame], location: Location) -> dict[str, pd.DataFrame]:
    """To MariaDB, and to its foreign keys, `bolt` is `BOLT`."""
    if location.scheme.partition("+")[0] not in ("mariadb", "mysql"):
        return dict(raw)
    return {name: marked(frame, origin_of(frame), ids_ignore_case=True) for name, frame in raw.items()}


def with_notes(frames: Mapping[str, pd.DataFrame], notes: Sequence[str]) -> dict[str, pd.DataFrame]:
    """Every table carries them, since a problem reads only some."""
    return {
        name: marked(frame, origin_of(frame), source_notes=tuple(notes), beside=()) for name, frame in frames.items()
    }


def read_frames(
    registry: Registry,
    location: Location,
    requests: Sequence[TableRequest],
    settings: Mapping[str, object] | None = None,
) -> dict[str, pd.DataFrame]:
    """`read_raw`, on a snapshot of its own."""
    adapter = registry.adapter(location)
    with adapter.snapshot(location) as snapshot:
        return read_raw(adapter, snapshot, requests, settings)


def read_raw(
    adapter: Adapter, snapshot: object, requests: Sequence[TableRequest], settings: Mapping[str, object] | None = None
) -> dict[str, pd.DataFrame]:
    """The answers to `requests`, as the source has them. Settings come first, since they may name an encoding."""
    groups: dict[str, list[TableRequest]] = {}
    for request in requests:
        groups.setdefault(TABLES[request.table].group if request.table in TABLES else "tables", []).append(request)
    raw: dict[str, pd.DataFrame] = {}
    faults: list[Fault] = []
    encoding = _encoding(None, settings)
    for group, wanted in groups.items():
        if read := adapter.hook(f"erpplan_read_{group}") or adapter.hook("erpplan_read_tables"):
            wanted = [replace(request, encoding=request.encoding or encoding) for request in wanted]
            try:
                raw |= read(snapshot=snapshot, requests=wanted) or {}
            except InputError as error:
                faults += error.faults
        if group == "settings" and "settings" in raw and origin_of(raw["settings"]).file:
            encoding = _encoding(raw["settings"], settings)
    if faults:
        raise InputError(dict.fromkeys(faults))
    return raw


def _encoding(rows: pd.DataFrame | None, settings: Mapping[str, object] | None) -> str:
    own = {name: value for name, value in (settings or {}).items() if key_of(name) == "encoding"}
    return read_settings(rows, own, Findings())[0].encoding if own or rows is not None else ""
