"""The text of a mapping to start from."""

import json
import textwrap
from collections.abc import Iterable, Iterator

from erpplan.jobs.discovery.inspection import HEADER, WORTH_FINDING, SourceSchema, TableMatch
from erpplan.jobs.discovery.ranking import Candidate
from erpplan.tables import TABLES

_MOST_NAMES = 300
ERP_MAPPING = (
    "# The ERP's adapter gives every table in erpplan's names. This file only adds what the ERP does not hold.",
    "other_tables = true",
    "",
    "[tables.suppliers]",
    "# constants = { order_cost = 25 }  # per purchase order, in each supplier's currency",
)


def mapping_lines(found: SourceSchema) -> Iterator[str]:
    yield "# How the source's names become erpplan's. Every match is a guess from names and keys: check it."
    yield '# Only the tables named here are read. In a database, `query = "SELECT ..."` may replace `source`.'
    yield '# A file or sheet that is not read is named in a warning, unless `ignore = ["its name"]` stands here.'
    yield "# `constants = { order_cost = 25 }` under a `source` line gives every row a value that the source lacks."
    if found.others:
        yield from _comment("The source also holds: ", found.others)
    for table in TABLES:
        if table in found.guesses:
            yield from _section(found.guesses[table])
        elif table in found.missing or table in found.unfound:
            need = "NEEDED, but not found" if table in found.missing else f"Not found; {WORTH_FINDING[table]}"
            yield from ("", f"# {need}. {TABLES[table].meaning}")
            yield from (f"# {line.removeprefix('# ')}" for line in _section(TableMatch(table, "", [], {})) if line)
        elif found.runners_up.get(table):
            yield from ("", f"# No table was taken for {table}.")
        for candidate in found.runners_up.get(table, ()):
            yield from _runner_up(table, candidate)


def _runner_up(table: str, candidate: Candidate) -> list[str]:
    header = candidate.source.references[candidate.link][0].name if candidate.link else ""
    columns = candidate.columns | {ours: f"{header}.{theirs}" for ours, theirs in candidate.from_header.items()}
    shown = [each.name for each in TABLES[table].columns if each.required or each.name in columns]
    pairs = (f"{name} = {columns.get(name, '?')}" for name in shown)
    return _comment(f"Runner-up for {table}: {quoted(candidate.source.name)}, with ", pairs)


def _section(guess: TableMatch) -> Iterator[str]:
    yield from ("", f"[tables.{guess.table}]", f"source = {quoted(guess.source)}")
    if guess.lookup:
        yield f"lookups.{HEADER} = {{ {', '.join(f'{key} = {quoted(text)}' for key, text in guess.lookup.items())} }}"
    if guess.may_hold_closed_lines:
        yield '# Every row counts as open. Keep only the open ones with `where = { Status = "open" }`, or name `done`.'
    if spare := [header for header in guess.headers if header not in guess.columns.values()]:
        yield from _comment("Its other columns: ", spare)
    for column in TABLES[guess.table].columns:
        if column.name in guess.columns:
            yield f"columns.{column.name} = {quoted(guess.columns[column.name])}"
        elif column.name not in guess.combined:
            yield f'# columns.{column.name} = ""  # {"NEEDED. " * column.required}{column.meaning}'


def _comment(lead: str, names: Iterable[str]) -> list[str]:
    listed = [quoted(name)[1:-1] for name in names]
    more = f", and {len(listed) - _MOST_NAMES} more" if len(listed) > _MOST_NAMES else ""
    return textwrap.wrap(
        lead + ", ".join(listed[:_MOST_NAMES]) + more, 118, initial_indent="# ", subsequent_indent="#   "
    )


def quoted(text: str) -> str:
    """JSON's escapes are TOML's, but that TOML also refuses a bare DEL."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
