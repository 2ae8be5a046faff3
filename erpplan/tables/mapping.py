"""A mapping file: how a source with its own names yields the product's tables."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel, ConfigDict, ValidationError

from erpplan.errors import Fault, InputError
from erpplan.tables.definitions import TABLES
from erpplan.tables.findings import suggestion

Constant = str | int | float | date


@dataclass(frozen=True)
class TableRequest:
    """What the host asks an adapter for. A table that the source lacks is simply left out of the answer."""

    table: str
    """The product's name for it, and its key in the answer."""
    source: str
    """The source's name for it: a database table or a file."""
    query: str | None = None
    """SQL to run in place of reading `source`."""


class TableMapping(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    source: str | None = None
    query: str | None = None
    columns: dict[str, str] = {}
    """The product's column name, then the source's."""
    constants: dict[str, Constant] = {}


class SourceMapping(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    settings: dict[str, Constant] = {}
    tables: dict[str, TableMapping] = {}
    write: dict[str, Any] = {}
    """Read by the target's adapter alone."""

    def requests(self) -> list[TableRequest]:
        """A mapping that names tables reads those alone: the source's own `items` may mean something else."""
        if not self.tables:
            return [TableRequest(name, name) for name in TABLES]
        return [TableRequest(name, rule.source or name, rule.query) for name, rule in self.tables.items()]

    def apply(self, raw: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
        frames, faults = dict(raw), []
        for name, rule in self.tables.items():
            if name not in raw:
                faults.append(Fault(f"the mapping reads {rule.source or name!r}, which the source lacks", name))
                continue
            lacking = {ours: theirs for ours, theirs in rule.columns.items() if theirs not in raw[name]}
            faults += [Fault("the source has no such column", name, None, *pair) for pair in lacking.items()]
            if not lacking:
                renamed = {ours: raw[name][theirs] for ours, theirs in rule.columns.items()}
                frames[name] = raw[name].assign(**renamed, **rule.constants)
        if faults:
            raise InputError(faults)
        return frames

    def apply_to(self, name: str, frame: pd.DataFrame, raw: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        """Map one batch of a table. `raw` holds the answers to the other requests."""
        rules = {name: self.tables[name]} if name in self.tables else {}
        return SourceMapping(tables=rules).apply({**raw, name: frame})[name]


def load_mapping(path: Path | None) -> SourceMapping:
    if path is None:
        return SourceMapping()
    try:
        mapping = SourceMapping.model_validate(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except ValidationError as error:
        faults = [Fault(f"{path}: {'.'.join(map(str, detail['loc']))}: {detail['msg']}") for detail in error.errors()]
        raise InputError(faults) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the mapping {path}: {error}") from None
    unknown = [name for name in mapping.tables if name not in TABLES]
    if unknown:
        raise InputError(Fault(f"{path}: unknown table {name!r}{suggestion(name, TABLES)}") for name in unknown)
    return mapping
