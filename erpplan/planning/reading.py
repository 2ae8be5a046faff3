"""Reads a source through its adapter, and validates what a problem needs of it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial

import pandas as pd

from erpplan.errors import Fault, InputError
from erpplan.location import Location
from erpplan.orders.rows import COMMITTED_COLUMNS, empty_rows
from erpplan.planning.request import Request
from erpplan.problems.kinds import PROBLEMS, choose_problem, kind_of
from erpplan.registry import Adapter, Registry
from erpplan.tables import TABLES, SourceMapping, TableRequest, Tables
from erpplan.tables.cells import as_text
from erpplan.tables.findings import Findings
from erpplan.tables.names import aligned, key_of, table_named
from erpplan.tables.origin import marked, origin_of
from erpplan.tables.setting_rows import read_settings
from erpplan.tables.sites import at_each
from erpplan.tables.tables import DEFAULT_SITE_TABLES
from erpplan.tables.validation import validate_case

MOST_SITES_LISTED = 30


@dataclass(frozen=True)
class Case:
    """A problem's name with its validated tables."""

    problem: str
    tables: Tables
    sites: tuple[str, ...]
    """Those to plan. The tables may hold others too."""
    references: frozenset[str] = frozenset()
    """Every reference in the source's open_orders, whatever the problem reads or skips: they release orders."""
    row_counts: Mapping[str, int] = field(default_factory=dict)
    failed_sites: Mapping[str, InputError] = field(default_factory=dict)
    """Those of `sites` that have bad rows."""
    other_sites: tuple[str, ...] = ()
    """Those of the source that were not chosen."""

    def rows_by_site(self) -> dict[str, dict[str, int]]:
        """How many rows of each table name each site."""
        counts: dict[str, dict[str, int]] = {}
        for name, frame in self.tables.given.items():
            for site, count in frame["site"].value_counts().items() if "site" in frame else ():
                if site or name in DEFAULT_SITE_TABLES:
                    counts.setdefault(str(site), {})[name] = count
        return counts

    def only(self, sites: Collection[str]) -> "Case":
        failed = {site: error for site, error in self.failed_sites.items() if site in sites}
        others = tuple(sorted({*self.other_sites, *self.sites}.difference(sites)))
        chosen = tuple(site for site in self.sites if site in sites)
        return replace(self, sites=chosen, failed_sites=failed, other_sites=others)

    def failing(self, errors: Mapping[str, InputError]) -> "Case":
        """With more failed sites, which the tables need not hold."""
        return replace(self, sites=tuple(sorted({*self.sites, *errors})), failed_sites={**errors, **self.failed_sites})


def read_source(
    registry: Registry, location: Location, mapping: SourceMapping, settings: Mapping[str, object] | None = None
) -> dict[str, pd.DataFrame]:
    """The source's tables under the product's names, from one snapshot, not yet validated."""
    settings = {**mapping.settings, **(settings or {})}
    raw = read_frames(registry, location, mapping.requests(), settings)
    return mapping.apply(raw, settings)


def read_frames(
    registry: Registry,
    location: Location,
    requests: Sequence[TableRequest],
    settings: Mapping[str, object] | None = None,
) -> dict[str, pd.DataFrame]:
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
    if raw and len(groups) > 1 and (list_tables := adapter.hook("erpplan_list_tables")):
        name, frame = next(iter(raw.items()))
        asked = {key_of(request.source) for request in requests}
        unasked = [name for name in list_tables(snapshot=snapshot) if key_of(name) not in asked]
        notes = _misspelt(unasked, [request.source for request in requests if request.table not in raw])
        raw[name] = marked(frame, origin_of(frame), source_notes=tuple(notes))
    return raw


def read_case(registry: Registry, location: Location, mapping: SourceMapping, request: Request) -> Case:
    request = replace(request, settings={**mapping.settings, **request.settings})
    solvable = PROBLEMS if request.problem else registry.solver(request.solver).handles
    case = case_from(read_source(registry, location, mapping, request.settings), request, solvable)
    if mapping.tables and case.problem == "replenishment" and "stock" not in mapping.tables:
        warnings = (*case.tables.warnings, "the mapping gives no stock table, so the plan takes all stock to be 0")
        return replace(case, tables=replace(case.tables, warnings=warnings))
    return case


def case_from(raw: Mapping[str, pd.DataFrame], request: Request, solvable: Collection[str] = PROBLEMS) -> Case:
    problem = choose_problem(raw, request.problem, solvable)
    reading = PROBLEMS[problem]
    tables, site_faults = validate_case(
        {name: frame for name, frame in raw.items() if name in reading.tables or name not in TABLES},
        request.settings,
        reading.required,
        request.skip_bad_rows,
        partial(_build, problem),
        by_site=problem == "replenishment",
    )
    # Demand may run out on a quiet night, but a source with nothing to plan for is a failed export.
    if not tables.has_rows(_essential(problem)):
        raise InputError([Fault("the table has no rows, so there is nothing to plan", _essential(problem))])
    unread = [f"table {name}" for name, frame in raw.items() if name not in reading.tables and not frame.empty]
    for table, column in (name.split(".") for name in reading.unread_columns):
        if tables.has_rows(table) and tables.given[table][column].notna().any():
            unread.append(f"column {table}.{column}")
    warnings = [f"the {problem} problem does not read the {what}" for what in unread]
    tables = replace(tables, warnings=(*tables.warnings, *warnings))
    counts = {name: len(frame) for name, frame in raw.items()}
    failed = {site: InputError(faults) for site, faults in site_faults.items()}
    case = Case(problem, tables, tuple(kind_of(problem).sites(tables)), _references(raw), counts, failed)
    return _with_sites(case, request.sites) if request.sites is not None else case


def _with_sites(case: Case, chosen: Collection[str]) -> Case:
    named = [repr(site) for site in case.sites[:MOST_SITES_LISTED]]
    known = f"it has {', '.join(named)}{' and others' if len(named) < len(case.sites) else ''}"
    if case.problem != "replenishment":
        known = f"the {case.problem} problem is not planned by site"
    elif case.sites == ("",):
        known = "its rows name none"
    unknown = {site: Fault(f"the source has no site {site!r}; {known}") for site in chosen if site not in case.sites}
    if unknown.keys() >= set(chosen):
        raise InputError(unknown.values())
    return case.only(set(chosen)).failing({site: InputError([fault]) for site, fault in unknown.items()})


def _essential(problem: str) -> str:
    return "items" if problem == "replenishment" else PROBLEMS[problem].subject


def _build(problem: str, tables: Tables) -> None:
    """Raises the faults that only building the problem shows, such as a cycle of operations."""
    if tables.has_rows(_essential(problem)):
        kind = kind_of(problem)
        for _, own in at_each(tables, kind.sites(tables)):
            kind(own, empty_rows(COMMITTED_COLUMNS))


def _references(raw: Mapping[str, pd.DataFrame]) -> frozenset[str]:
    with suppress(KeyError):
        return frozenset(as_text(aligned(TABLES["open_orders"], raw["open_orders"])["reference"])) - {""}
    return frozenset()


def _encoding(rows: pd.DataFrame | None, settings: Mapping[str, object] | None) -> str:
    own = {name: value for name, value in (settings or {}).items() if key_of(name) == "encoding"}
    return read_settings(rows, own, Findings())[0].encoding if own or rows is not None else ""


def _misspelt(names: Iterable[str], unanswered: Sequence[str]) -> Iterable[str]:
    """Without a warning, `stok.csv` or `stock 2027-01.csv` would plan as if nothing were in stock."""
    wanted = {key_of(source): source for source in unanswered}
    for name in names:
        key = key_of(name)
        close = [*get_close_matches(key, wanted, n=1, cutoff=0.8), *(word for word in wanted if word in key)]
        if close and table_named(name) is None:
            yield f"{name!r} is not read; did you mean the table {wanted[close[0]]}?"
