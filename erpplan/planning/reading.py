"""Reads a source through its adapter, and validates what a problem needs of it."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace

import pandas as pd

from erpplan.errors import Fault, InputError
from erpplan.location import Location
from erpplan.planning.request import Request
from erpplan.problems.kinds import PROBLEMS, choose_problem
from erpplan.registry import Adapter, Registry
from erpplan.tables import TABLES, SourceMapping, TableRequest, Tables, validate
from erpplan.tables.cells import as_text


@dataclass(frozen=True)
class Case:
    """A problem's name with its validated tables."""

    problem: str
    tables: Tables
    references: frozenset[str] = frozenset()
    """Every reference in the source's open_orders, whatever the problem reads or skips: they release orders."""
    row_counts: Mapping[str, int] = field(default_factory=dict)


def read_source(
    registry: Registry, location: Location, mapping: SourceMapping, settings: Mapping[str, object] | None = None
) -> dict[str, pd.DataFrame]:
    """The source's tables under the product's names, from one snapshot, not yet validated."""
    return mapping.apply(read_frames(registry, location, mapping.requests()))


def read_frames(registry: Registry, location: Location, requests: Sequence[TableRequest]) -> dict[str, pd.DataFrame]:
    adapter = registry.adapter(location)
    opener = adapter.hook("erpplan_open_snapshot")
    with opener(location=location) if opener else nullcontext(location) as snapshot:
        return read_raw(adapter, snapshot, requests)


def read_raw(adapter: Adapter, snapshot: object, requests: Sequence[TableRequest]) -> dict[str, pd.DataFrame]:
    """The answers to `requests`, as the source has them."""
    groups: dict[str, list[TableRequest]] = {}
    for request in requests:
        groups.setdefault(TABLES[request.table].group if request.table in TABLES else "tables", []).append(request)
    raw: dict[str, pd.DataFrame] = {}
    for group, wanted in groups.items():
        if read := adapter.hook(f"erpplan_read_{group}") or adapter.hook("erpplan_read_tables"):
            raw |= read(snapshot=snapshot, requests=wanted) or {}
    return raw


def read_case(registry: Registry, location: Location, mapping: SourceMapping, request: Request) -> Case:
    request = replace(request, settings={**mapping.settings, **request.settings})
    solvable = registry.solver(request.solver).handles
    return case_from(read_source(registry, location, mapping), request, solvable)


def case_from(raw: Mapping[str, pd.DataFrame], request: Request, solvable: Collection[str] = PROBLEMS) -> Case:
    problem = choose_problem(raw, request.problem, solvable)
    reading = PROBLEMS[problem]
    tables = validate(
        {name: frame for name, frame in raw.items() if name in reading.tables or name not in TABLES},
        settings=request.settings,
        required=reading.required,
        skip_bad_rows=request.skip_bad_rows,
    )
    # Demand may run out on a quiet night, but a source with nothing to plan for is a failed export.
    essential = "items" if problem == "replenishment" else reading.subject
    if not tables.has_rows(essential):
        raise InputError([Fault("the table has no rows, so there is nothing to plan", essential)])
    unread = [f"table {name}" for name, frame in raw.items() if name not in reading.tables and not frame.empty]
    for table, column in (name.split(".") for name in reading.unread_columns):
        if tables.has_rows(table) and tables.given[table][column].notna().any():
            unread.append(f"column {table}.{column}")
    warnings = [f"the {problem} problem does not read the {what}" for what in unread]
    tables = replace(tables, warnings=(*tables.warnings, *warnings))
    references = as_text(raw["open_orders"]["reference"]) if "reference" in raw.get("open_orders", ()) else ()
    return Case(problem, tables, frozenset(references) - {""}, {name: len(frame) for name, frame in raw.items()})
