"""Guesses which of a source's tables are ours."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace

from erpplan.core.errors import AccessError, InputError
from erpplan.core.location import Location
from erpplan.jobs.discovery.catalog import bare_name, source_tables
from erpplan.jobs.discovery.erps import Erp, erp_with
from erpplan.jobs.discovery.ranking import RANKED, Candidate, ranked
from erpplan.plugin_api.lookalikes import other_shape
from erpplan.plugin_api.registry import Adapter, Registry
from erpplan.plugin_api.sources import read_raw
from erpplan.problems.choice import PROBLEMS, UNCERTAIN_TABLES
from erpplan.tables import TABLES, TableRequest
from erpplan.tables.alignment import aligned
from erpplan.tables.names import key_of, table_named
from erpplan.tables.origin import origin_of

WORTH_FINDING = {
    "stock": "without it, all stock counts as 0",
    "open_orders": "without it, what is on order is bought again",
}
HEADER = "head"
"""The name of the look-up from an order's line to its header."""
_WITH_FIGURES = (
    "offers",
    "stock",
    "demand",
    "open_orders",
    "history",
    "forecast",
    "requisitions",
    "operations",
    "bids",
)
_IDS = ("item", "supplier", "parent", "component")
_RUNNERS_UP = 3
_CLOSE = 2  # of scores: so near the best, a table with rows goes before an empty one


@dataclass(frozen=True)
class TableMatch:
    table: str
    source: str
    headers: list[str]
    columns: dict[str, str]
    """The source's header for each of our columns that was recognised."""
    combined: Collection[str] = ()
    """Those of our columns that come from several headers, and are found only by their names."""
    lookup: Mapping[str, str] = field(default_factory=dict)
    """As a mapping gives it."""
    is_empty: bool = False

    @property
    def lacking(self) -> list[str]:
        return [
            each.name
            for each in TABLES[self.table].columns
            if each.required and each.name not in {*self.columns, *self.combined}
        ]

    @property
    def may_hold_closed_lines(self) -> bool:
        """Whether it is an ERP's table of order lines, in which nothing was found to tell the open ones."""
        is_lines = self.table in ("demand", "open_orders") and key_of(bare_name(self.source)) != key_of(self.table)
        says_open = "open" in f"{self.source} {self.columns.get('quantity')}".lower()
        return is_lines and not says_open and {"done", "status"}.isdisjoint({*self.columns, *self.combined})

    @property
    def is_verbatim(self) -> bool:
        return self.source == self.table and all(ours == theirs for ours, theirs in self.columns.items())


@dataclass(frozen=True)
class SourceSchema:
    guesses: dict[str, TableMatch]
    others: list[str]
    """What else the source holds."""
    runners_up: Mapping[str, list[Candidate]] = field(default_factory=dict)
    erp: Erp | None = None

    @property
    def is_usable(self) -> bool:
        """Almost any database has something like items."""
        filled = {name for name, guess in self.guesses.items() if guess.is_verbatim or not guess.is_empty}
        whole = {name for name in filled if not self.guesses[name].lacking}
        return any(name in (filled if {"items", "suppliers"} <= whole else whole) for name in _WITH_FIGURES)

    @property
    def missing(self) -> list[str]:
        """What the problem that fits best still needs."""
        fitting = [reading for reading in PROBLEMS.values() if reading.subject in self.guesses]
        lacking = (
            [name for name in each.needs(self.guesses) if name not in self.guesses]
            for each in fitting or [PROBLEMS["replenishment"]]
        )
        return min(lacking, key=len)

    @property
    def unfound(self) -> list[str]:
        """Optional tables whose lack would go unseen in a plan."""
        return [] if "requisitions" in self.guesses else [name for name in WORTH_FINDING if name not in self.guesses]


def inspect_source(registry: Registry, location: Location) -> SourceSchema:
    adapter = registry.adapter(location)
    lister, describer = adapter.hook("erpplan_list_tables"), adapter.hook("erpplan_describe_tables")
    guesses, runners_up = {}, {}
    with adapter.snapshot(location) as snapshot:
        listed = list(lister(snapshot=snapshot)) if lister else []
        meant = {name: table_named(bare_name(name)) for name in listed}
        for table in TABLES:
            names = [name for name in listed if meant[name] == table]
            if found := list(_guesses(adapter, snapshot, table, names if lister else [table])):
                guesses[table] = min(found, key=_misfit)
        erp = erp_with(listed) if describer else None
        described = source_tables(describer(snapshot=snapshot)) if describer and not erp else []
    for table, candidates in ranked([each for each in described if each.name in meant]).items():
        named = guesses.get(table)
        if not (named and named.is_verbatim and not named.lacking):
            # One table may hold the items, their stock and their prices. Any other is only one of ours.
            taken = {each.source for each in guesses.values() if not each.lacking and each.table != table}
            taken -= {guesses["items"].source} if "items" in guesses else set()
            free = [each for each in candidates if each.is_usable and each.source.name not in taken]
            if named and not named.lacking and key_of(named.source) == key_of(table):
                free = [each for each in free if each.source.name == named.source]  # only its keys are in doubt
            if best := _best(adapter, location, table, free) or named:
                guesses[table] = best
        used = {each.source for each in guesses.values() if each.table == table or each.is_verbatim}
        likely = (each for each in candidates if each.is_usable or each.score > candidates[0].score / 2)
        runners_up[table] = [each for each in likely if each.source.name not in used][:_RUNNERS_UP]
    if describer and len(listed) > len(TABLES):  # among so many, a `settings` or `units` of another shape is chance
        guesses = {name: each for name, each in guesses.items() if name in RANKED or not each.lacking}
    if "demand" in guesses:  # then a `sales` or `history` of another shape is probably something else
        guesses = {name: each for name, each in guesses.items() if not (name in UNCERTAIN_TABLES and each.lacking)}
    used = {guess.source for guess in guesses.values()}
    others = sorted(name for name in listed if name not in used and not name.startswith("erpplan_"))
    return SourceSchema({name: guesses[name] for name in TABLES if name in guesses}, others, runners_up, erp)


def _best(adapter: Adapter, location: Location, table: str, candidates: list[Candidate]) -> TableMatch | None:
    """Each is read in a transaction of its own, since the login may have no right to it."""
    empty: list[tuple[float, TableMatch]] = []
    for candidate in candidates[: 1 + _RUNNERS_UP]:
        if empty and candidate.score < empty[0][0] - _CLOSE:
            break
        try:
            with adapter.snapshot(location) as snapshot:
                guess = next(_guesses(adapter, snapshot, table, [candidate.source.name]), None)
        except (AccessError, InputError) as error:
            if isinstance(error, AccessError) and error.passing:
                raise
            continue
        if guess and not guess.is_empty:
            return _with_keys(guess, candidate)
        empty += [(candidate.score, _with_keys(guess, candidate))] if guess else []
    return empty[0][1] if empty else None


def _with_keys(guess: TableMatch, candidate: Candidate) -> TableMatch:
    """Keys say best which column is an id. For the rest, the reader has seen the cells, and goes first."""
    ids = {name: header for name, header in candidate.columns.items() if name in _IDS}
    columns = {name: header for name, header in guess.columns.items() if header not in ids.values()} | ids
    for name in replace(guess, columns=columns).lacking:
        columns |= {name: candidate.columns[name]} if name in candidate.columns else {}
    looked_up = {name: f"{HEADER}.{header}" for name, header in candidate.from_header.items() if name not in columns}
    if not looked_up:
        return replace(guess, columns=columns)
    header, key = candidate.source.references[candidate.link]
    return replace(guess, columns=columns | looked_up, lookup={"source": header.name, "key": key, "on": candidate.link})


def _guesses(adapter: Adapter, snapshot: object, table: str, names: list[str]) -> Iterator[TableMatch]:
    for name in names:
        request = TableRequest(table, name)
        # The first batch has the header, and an ERP's table may have millions of rows.
        if batches := adapter.hook("erpplan_read_batches"):
            with closing(each for each in batches(snapshot=snapshot, request=request)) as frames:
                frame = next(frames, None)
        else:
            frame = read_raw(adapter, snapshot, [request]).get(table)
        if frame is not None and not other_shape(table, rows := aligned(TABLES[table], frame)):
            origin = origin_of(rows)
            found = {ours: theirs for ours, theirs in origin.headers.items() if ours in TABLES[table].column_names}
            combined = {ours for ours, theirs in found.items() if theirs in origin.across_names}
            combined |= {"status", "active"} & found.keys() if len(origin.flags) > 1 else set()
            combined |= {"quantity", "done"} & found.keys() if origin.superseded else set()
            combined |= {"valid_to"} if origin.span else set()
            headers = [str(header) for header in frame.columns if header not in (*origin.flags, *origin.across)]
            columns = {ours: theirs for ours, theirs in found.items() if ours not in combined}
            yield TableMatch(table, name, headers, columns, combined, is_empty=frame.empty)


def _misfit(guess: TableMatch) -> tuple[bool, int, int]:
    return key_of(guess.source) != key_of(guess.table), len(guess.lacking), -len(guess.columns)
