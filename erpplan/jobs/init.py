"""`erpplan init`: guesses which of a source's tables are ours, and writes a configuration and a mapping."""

import json
import os
import re
import textwrap
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from string import Template

from erpplan.core.errors import InputError, writing_to
from erpplan.core.location import Location
from erpplan.plugin_api.lookalikes import other_shape
from erpplan.plugin_api.registry import Adapter, Registry, installed
from erpplan.plugin_api.sources import read_raw
from erpplan.problems.choice import PROBLEMS, UNCERTAIN_TABLES
from erpplan.tables import TABLES, TableRequest
from erpplan.tables.alignment import aligned
from erpplan.tables.names import key_of, table_named
from erpplan.tables.origin import origin_of

_SCHEMA_OR_PREFIX = re.compile(r"^(.*\.)?((tbl|t|vw|v)_)?", re.IGNORECASE)
CONFIG, MAPPING, PASSWORD = "erpplan.toml", "mapping.toml", "ERPPLAN_PASSWORD"
_MOST_NAMES = 300
_WORTH_FINDING = {
    "stock": "without it, all stock counts as 0",
    "open_orders": "without it, what is on order is bought again",
}


@dataclass(frozen=True)
class TableMatch:
    table: str
    source: str
    headers: list[str]
    columns: dict[str, str]
    """The source's header for each of our columns that was recognised."""
    combined: Collection[str] = ()
    """Those of our columns that come from several headers, and are found only by their names."""

    @property
    def lacking(self) -> list[str]:
        return [
            each.name
            for each in TABLES[self.table].columns
            if each.required and each.name not in {*self.columns, *self.combined}
        ]

    @property
    def is_verbatim(self) -> bool:
        return self.source == self.table and all(ours == theirs for ours, theirs in self.columns.items())


@dataclass(frozen=True)
class SourceSchema:
    guesses: dict[str, TableMatch]
    others: list[str]
    """What else the source holds."""


def inspect_source(registry: Registry, location: Location) -> SourceSchema:
    adapter = registry.adapter(location)
    lister = adapter.hook("erpplan_list_tables")
    guesses = {}
    with adapter.snapshot(location) as snapshot:
        listed = list(lister(snapshot=snapshot)) if lister else []
        for table in TABLES:
            names = [name for name in listed if table_named(_SCHEMA_OR_PREFIX.sub("", name)) == table]
            if found := list(_guesses(adapter, snapshot, table, names if lister else [table])):
                guesses[table] = min(found, key=_misfit)
    if "demand" in guesses:  # then a `sales` or `history` of another shape is probably something else
        guesses = {name: each for name, each in guesses.items() if not (name in UNCERTAIN_TABLES and each.lacking)}
    used = {guess.source for guess in guesses.values()}
    return SourceSchema(
        guesses, sorted(name for name in listed if name not in used and not name.startswith("erpplan_"))
    )


def _guesses(adapter: Adapter, snapshot: object, table: str, names: list[str]) -> Iterator[TableMatch]:
    for name in names:
        request = TableRequest(table, name)
        # The first batch has the header, and an ERP's table may have millions of rows.
        if batches := adapter.hook("erpplan_read_batches"):
            frame = next(iter(batches(snapshot=snapshot, request=request)), None)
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
            yield TableMatch(table, name, headers, {k: v for k, v in found.items() if k not in combined}, combined)


def _misfit(guess: TableMatch) -> tuple[bool, int, int]:
    return key_of(guess.source) != key_of(guess.table), len(guess.lacking), -len(guess.columns)


def write_config(source: Location, folder: Path, *, replace: bool = False) -> list[str]:
    """Returns what to tell the user."""
    if not replace and (taken := [str(folder / name) for name in (CONFIG, MAPPING) if (folder / name).exists()]):
        raise InputError(f"{' and '.join(taken)} would be replaced; choose another --out, or add --force")
    found, place = inspect_source(installed(), source), _place(source, folder)
    missing = _missing(found)
    needs_mapping = bool(missing) or any(guess.lacking or not guess.is_verbatim for guess in found.guesses.values())
    template = Template(files(__package__).joinpath("init.toml").read_text(encoding="utf-8"))
    config = template.substitute(source=_quoted(place), mapping="" if needs_mapping else "# ")
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / MAPPING).write_text("\n".join(_mapping(found, missing)) + "\n", encoding="utf-8")
        (folder / CONFIG).write_text(config, encoding="utf-8")
    said = [f"{table:<16}{_finding(guess)}" for table, guess in found.guesses.items()]
    said += [f"{table:<16}not found" for table in missing]
    said += [f"{table:<16}not found; {_WORTH_FINDING[table]}" for table in _unfound(found)]
    steps = [f"check the guesses in {folder / MAPPING}"] * needs_mapping
    steps += [f"set {name} in the environment" for name in re.findall(r"\$\{(\w+)\}", place)]
    steps += [f"erpplan run {folder / CONFIG} --dry-run"]
    return [*said, f"Wrote {folder / CONFIG} and {folder / MAPPING}. Next:", *(f"  {step}" for step in steps)]


def _place(source: Location, folder: Path) -> str:
    """The source as the configuration must name it: from its own folder, and without a password."""
    if source.path is not None:
        return _seen_from(folder, source.path)
    if source.scheme.startswith("sqlite"):
        scheme, slashes, path = source.text.partition(":///")
        return f"{scheme}{slashes}{_seen_from(folder, Path(path))}"
    first, *others = str(source).split("***")
    return first + "".join(
        f"${{{PASSWORD}{f'_{number + 1}' * bool(number)}}}{rest}" for number, rest in enumerate(others)
    )


def _seen_from(folder: Path, path: Path) -> str:
    return str(path) if path.is_absolute() else os.path.relpath(path.resolve(), folder.resolve())


def _missing(found: SourceSchema) -> list[str]:
    """What the problem that fits best still needs."""
    fitting = [reading for reading in PROBLEMS.values() if reading.subject in found.guesses]
    lacking = (
        [name for name in each.needs(found.guesses) if name not in found.guesses]
        for each in fitting or [PROBLEMS["replenishment"]]
    )
    return min(lacking, key=len)


def _unfound(found: SourceSchema) -> list[str]:
    """Optional tables whose lack would go unseen in a plan."""
    return [] if "requisitions" in found.guesses else [name for name in _WORTH_FINDING if name not in found.guesses]


def _finding(guess: TableMatch) -> str:
    return f"from {guess.source}" + (
        f", but no column was recognised for {', '.join(guess.lacking)}" if guess.lacking else ""
    )


def _mapping(found: SourceSchema, missing: list[str]) -> Iterator[str]:
    yield "# How the source's names become erpplan's. Every match is a guess from a name: check it."
    yield '# Only the tables named here are read. In a database, `query = "SELECT ..."` may replace `source`.'
    yield '# A file or sheet that is not read is named in a warning, unless `ignore = ["its name"]` stands here.'
    yield "# `constants = { order_cost = 25 }` under a `source` line gives every row a value that the source lacks."
    if found.others:
        yield from _comment("The source also holds: ", found.others)
    for table in TABLES:
        if table in found.guesses:
            yield from _section(found.guesses[table])
        elif table in missing or table in _unfound(found):
            need = "NEEDED, but not found" if table in missing else f"Not found; {_WORTH_FINDING[table]}"
            yield from ("", f"# {need}. {TABLES[table].meaning}")
            yield from (f"# {line.removeprefix('# ')}" for line in _section(TableMatch(table, "", [], {})) if line)


def _section(guess: TableMatch) -> Iterator[str]:
    yield from ("", f"[tables.{guess.table}]", f"source = {_quoted(guess.source)}")
    if spare := [header for header in guess.headers if header not in guess.columns.values()]:
        yield from _comment("Its other columns: ", spare)
    for column in TABLES[guess.table].columns:
        if column.name in guess.columns:
            yield f"columns.{column.name} = {_quoted(guess.columns[column.name])}"
        elif column.name not in guess.combined:
            yield f'# columns.{column.name} = ""  # {"NEEDED. " * column.required}{column.meaning}'


def _comment(lead: str, names: Iterable[str]) -> list[str]:
    listed = [_quoted(name)[1:-1] for name in names]
    more = f", and {len(listed) - _MOST_NAMES} more" if len(listed) > _MOST_NAMES else ""
    return textwrap.wrap(
        lead + ", ".join(listed[:_MOST_NAMES]) + more, 118, initial_indent="# ", subsequent_indent="#   "
    )


def _quoted(text: str) -> str:
    """JSON's escapes are TOML's, but that TOML also refuses a bare DEL."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
