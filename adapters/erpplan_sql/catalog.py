"""Which tables a database holds, and their columns and keys."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql.base import PGInspector
from sqlalchemy.engine.reflection import ObjectKind

from erpplan import InputError

OWN_DIALECTS = ("sqlite", "postgresql", "mysql", "mariadb")
_SYSTEM_SCHEMAS = (
    "information_schema pg_catalog sys guest "
    "system xdb mdsys ctxsys ordsys orddata wmsys olapsys lbacsys dvsys dbsnmp outln audsys gsmadmin_internal "
    "syscat sysibm sysibmadm sysstat systools"
)
_KINDS = {"text": sa.String, "number": (sa.Integer, sa.Numeric, sa.Float), "date": (sa.Date, sa.DateTime)}
_DESCRIBED = ["table", "column", "type", "is_key", "refers_to", "refers_to_column"]
Row = tuple[str, str, str, bool, str, str]


def table_names(inspector: sa.Inspector) -> list[str]:
    """Those of other schemas as `schema.name`."""
    found = ((schema, name) for schema in _schemas(inspector) for name in _names(inspector, schema))
    return sorted(_label(inspector, schema, name) for schema, name in found if not name.startswith("erpplan_"))


def find_table(inspector: sa.Inspector, name: str) -> sa.TableClause | None:
    """A table or view, as `name` or `schema.name`; in any case if only one matches."""
    schema, _, bare = name.rpartition(".")
    places: list[tuple[str | None, str]] = [(None, name)]
    if schema:
        known = _schema_names(inspector)
        alike = _alike(schema, known) or [each for each in known if _short(inspector, each).lower() == schema.lower()]
        places += [(each, bare) for each in alike]
    for schema_name, table in places:
        if found := _alike(table, _names(inspector, schema_name)):
            return sa.table(found[0], schema=schema_name)
    return None


def every_row(table: sa.TableClause) -> sa.Select[Any]:
    return sa.select(sa.text("*")).select_from(table)


def headers(connection: sa.Connection, table: sa.TableClause) -> list[str]:
    """Without LIMIT, which not every database has."""
    with connection.execute(every_row(table).where(sa.text("1 = 0"))) as probe:
        return list(probe.keys())


def describe(connection: sa.Connection, inspector: sa.Inspector) -> pd.DataFrame:
    """May end the snapshot, since some databases go on after a failed statement only from a rollback."""
    rows: list[Row] = []
    for schema in _schemas(inspector):
        try:
            with warnings.catch_warnings(action="ignore", category=sa.exc.SAWarning):  # of types that it does not know
                rows += list(_reflected(inspector, schema))
        except (sa.exc.SQLAlchemyError, NotImplementedError):  # a broken view, or a dialect that reflects little
            connection.rollback()
            for name in _names(inspector, schema):
                rows += _probed(connection, inspector, schema, name)
    return pd.DataFrame(rows, columns=_DESCRIBED)


def _reflected(inspector: sa.Inspector, schema: str | None, only: str | None = None) -> Iterator[Row]:
    """In three queries, where the dialect can."""
    names = None if only is None else [only]
    tables = inspector.get_multi_columns(schema, names, kind=ObjectKind.ANY)
    primary, foreign = inspector.get_multi_pk_constraint(schema, names), inspector.get_multi_foreign_keys(schema, names)
    for place, columns in tables.items():
        key = primary[place]["constrained_columns"] if place in primary else []
        targets = {
            own: (_label(inspector, each["referred_schema"], each["referred_table"]), other)
            for each in foreign.get(place, ())
            for own, other in zip(each["constrained_columns"], each["referred_columns"], strict=False)
        }
        for column in columns:
            name = column["name"]
            kind = next((kind for kind, types in _KINDS.items() if isinstance(column["type"], types)), "")  # type: ignore[arg-type]
            yield _label(inspector, *place), name, kind, name in key, *targets.get(name, ("", ""))


def _probed(connection: sa.Connection, inspector: sa.Inspector, schema: str | None, name: str) -> list[Row]:
    try:
        if connection.dialect.name in OWN_DIALECTS:
            return list(_reflected(inspector, schema, name))
        found = headers(connection, sa.table(name, schema=schema))
    except sa.exc.DBAPIError as error:
        if error.connection_invalidated:
            raise
        connection.rollback()
        return []
    return [(_label(inspector, schema, name), header, "", False, "", "") for header in found]


def _schemas(inspector: sa.Inspector) -> list[str | None]:
    """None is the connection's own. On MariaDB another schema is another database."""
    if inspector.dialect.name in ("sqlite", "mysql", "mariadb"):
        return [None]
    system = ["information_schema"] if inspector.dialect.name == "postgresql" else _SYSTEM_SCHEMAS.split()
    others = (each for each in _schema_names(inspector) if _short(inspector, each) != inspector.default_schema_name)
    return [None, *(each for each in others if _short(inspector, each).lower() not in system)]


def _schema_names(inspector: sa.Inspector) -> list[str]:
    with suppress(NotImplementedError):
        return inspector.get_schema_names()
    return []


def _short(inspector: sa.Inspector, schema: str) -> str:
    """Some dialects put the database's name before a schema's."""
    return schema if inspector.dialect.name in OWN_DIALECTS else schema.rpartition(".")[2].strip('"')


def _label(inspector: sa.Inspector, schema: str | None, name: str) -> str:
    return str(name) if schema in (None, inspector.default_schema_name) else f"{_short(inspector, str(schema))}.{name}"


def _names(inspector: sa.Inspector, schema: str | None) -> list[str]:
    dialect = inspector.dialect.name
    if dialect not in OWN_DIALECTS:  # given no schema, some list the tables of all
        schema = schema or inspector.default_schema_name
    names = list(inspector.get_table_names(schema))
    with suppress(NotImplementedError):
        names += inspector.get_view_names(schema)
    if dialect in ("postgresql", "oracle"):
        names += inspector.get_materialized_view_names(schema)
    if dialect == "postgresql" and isinstance(inspector, PGInspector):
        names += inspector.get_foreign_table_names(schema)
    return list(dict.fromkeys(names))


def _alike(name: str, names: list[str]) -> list[str]:
    """The dialect's own strings, which know whether they need quotes."""
    found = [known for known in names if known == name] or [
        known for known in names if str.lower(known) == name.lower()
    ]
    if len(found) > 1:
        raise InputError(f"{name!r} could mean any of {', '.join(found)}; spell it exactly in a mapping")
    return found
