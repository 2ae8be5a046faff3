"""docs/reference/tables.md."""

from collections.abc import Iterable
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from erpplan.problems.choice import PROBLEMS
from erpplan.tables import TABLES, Column, Settings, Table

_INTRODUCTION = """\
# Tables and settings

These are the tables that erpplan reads, from any source. `erpplan template data.xlsx` writes them with example rows,
and the [glossary](glossary.md) explains their words.

- **Bold** columns are required. An empty cell takes the default. A table that a problem does not need may be absent.
- Ids are text: `007` stays `007`, and `NA` stays `NA`.
- A filled column that is not read is named in a warning. [Exports](../buyers/files.md#exports) says which other names,
  statuses and units are understood.
- Yes and no may be written in English, German, French or Spanish, as true and false, or as 1 and 0. `X` is yes, and in
  a column that holds nothing but `X`, an empty cell is no.
- Weekdays are written as in the `working_days` setting: `mon wed`, `mon-fri` or `all`.
- A date window includes both its ends.
- Quantities are in stock units and money is in the company's currency, unless the column says otherwise.
- Sites are planned apart, so with several sites each row of `limits` and `storage` must name its own.
- A table that has no `site` column holds for every site. A filled one is refused in `bom`, and elsewhere ignored with a
  warning.

`erpplan check SOURCE` lists everything that is wrong with a source. [schemas/](../../schemas) has the tables as DDL and
as JSON Schema."""
_SIGNS = {"any": "", "not negative": " ≥ 0", "positive": " > 0"}


def manual() -> str:
    problems = [
        (f"`{name}`", _names(reading.required), _names(each for each in reading.tables if each not in reading.required))
        for name, reading in PROBLEMS.items()
    ]
    settings = [(f"`{name}`", _default(field), _meaning(field)) for name, field in Settings.model_fields.items()]
    parts = [
        _INTRODUCTION,
        "## What each problem reads",
        _grid(("Problem", "Needs", "Also reads"), problems),
        "With rows in `history` or `forecast`, `replenishment` needs no `demand`.",
        "## Setting names",
        "Each is a row of the `settings` table. `--set NAME=VALUE` overrides it for one run.",
        _grid(("Setting", "Default", "Meaning"), settings),
        "## Tables",
        *map(_section, TABLES.values()),
    ]
    return "\n\n".join(parts) + "\n"


def _section(table: Table) -> str:
    key = f" No two rows have the same {' and '.join(f'`{name}`' for name in table.key)}." if table.key else ""
    grid = _grid(("Column", "Type", "Default", "Meaning"), map(_column, table.columns))
    return f"### {table.name}\n\n{table.meaning}{key}\n\n{grid}"


def _column(column: Column) -> tuple[str, ...]:
    name = f"**{column.name}**" if column.required else column.name
    if column.yes_no or column.weekdays:
        return name, "yes or no" if column.yes_no else "weekdays", column.yes_no or "", column.meaning
    kind = column.type + (_SIGNS[column.sign] if column.is_number else "")
    return name, kind, "" if column.default is None else f"{column.default:g}", column.meaning


def _default(field: FieldInfo) -> str:
    if field.default_factory or field.default in (None, ""):
        return ""
    return f"`{('no', 'yes')[field.default] if isinstance(field.default, bool) else field.default}`"


def _meaning(field: FieldInfo) -> str:
    choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
    listed = ", ".join(f"`{choice}`" for choice in choices if choice)
    return f"{field.description} One of {listed}." if listed else str(field.description)


def _names(tables: Iterable[str]) -> str:
    return ", ".join(f"[{name}](#{name})" for name in tables)


def _grid(headings: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [headings, ("---",) * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)
