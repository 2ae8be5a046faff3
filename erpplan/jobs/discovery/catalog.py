"""A database's tables, by their names, columns and keys."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property

import pandas as pd

from erpplan.tables.names import key_of, words_of

_SCHEMA_OR_PREFIX = re.compile(r"^(.*[.$])?((tbl|t|vw|v)_)?", re.IGNORECASE)
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z0-9])|(?<=[A-Z])(?=[A-Z][a-z])")
_ID_WORDS = frozenset(("id", "no", "nr", "code", "key", "number", "num"))


def bare_name(name: str) -> str:
    return _SCHEMA_OR_PREFIX.sub("", name)


@cache
def words_in(name: str) -> tuple[str, ...]:
    return tuple(words_of(_HUMP.sub(" ", name)))


def singular(word: str) -> str:
    return re.sub("(?<=[^s])s$", "", re.sub("ies$", "y", word))


@dataclass(eq=False)
class SourceTable:
    name: str
    types: dict[str, str] = field(default_factory=dict)
    """Of each column: text, number, date, or empty."""
    primary: list[str] = field(default_factory=list)
    references: dict[str, tuple["SourceTable", str]] = field(default_factory=dict)
    """The table and column that a column refers to."""
    referred: Counter[str] = field(default_factory=Counter)
    """How many columns refer to each of its own."""

    @cached_property
    def words(self) -> tuple[str, ...]:
        return tuple(map(singular, words_in(bare_name(self.name))))

    @property
    def key(self) -> str:
        """The one column that names a row, if any."""
        if self.referred:
            return max(self.referred, key=lambda column: (self.referred[column], column == [*self.primary, ""][-1]))
        if self.primary:
            return self.primary[0] if len(self.primary) == 1 else ""
        first = next(iter(self.types))
        return first if _ID_WORDS.intersection(words_in(first)[-1:]) else ""

    def columns_naming(self, other: "SourceTable", key: str) -> list[str]:
        """By a foreign key, or failing that by having the name of the other's `key`."""
        if found := [column for column, target in self.references.items() if target == (other, key)]:
            return found
        name = "" if key_of(key) in _ID_WORDS else key_of(key)
        return [column for column in self.types if key_of(column) == name]


def source_tables(described: pd.DataFrame) -> list[SourceTable]:
    """From the rows of `erpplan_describe_tables`."""
    tables: dict[str, SourceTable] = {}
    rows = described.to_dict("records")
    for row in rows:
        table = tables.get(row["table"]) or tables.setdefault(row["table"], SourceTable(row["table"]))
        table.types[row["column"]] = row["type"]
        table.primary += [row["column"]] * row["is_key"]
    for row in rows:
        if (target := tables.get(row["refers_to"])) and row["refers_to_column"] in target.types:
            tables[row["table"]].references[row["column"]] = target, row["refers_to_column"]
    for table, column, target in list(_undeclared_references(list(tables.values()))):
        table.references[column] = target, target.key
    for table in tables.values():
        for target, column in table.references.values():
            target.referred[column] += 1
    return list(tables.values())


def _undeclared_references(tables: list[SourceTable]) -> Iterator[tuple[SourceTable, str, SourceTable]]:
    """Many ERPs declare no foreign keys. `order_id` then refers to `orders`, or to the one table with that key."""
    by_name, by_key = defaultdict[str, list[SourceTable]](list), defaultdict[str, list[SourceTable]](list)
    for table in tables:
        if key := key_of(table.key):
            stem = "".join(word for word in table.words if word not in ("header", "head", "master"))
            for name in {f"{stem}{key}", f"{stem}id"} if key in _ID_WORDS else {key} if key.startswith(stem) else ():
                by_name[name].append(table)
            if key not in _ID_WORDS and table.primary:
                by_key[key].append(table)
    for table in tables:
        for column in table.types.keys() - table.references.keys():
            targets = by_name.get(key_of(column)) or by_key.get(key_of(column), [])
            if len(targets) == 1 and targets[0] is not table:
                yield table, column, targets[0]
