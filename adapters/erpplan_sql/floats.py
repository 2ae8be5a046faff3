"""Floats of single precision. MariaDB prints 1234567 as 1234570, and other drivers widen 0.1 to 0.10000000149."""

import numpy as np
import pandas as pd
import sqlalchemy as sa

_FLOAT = 4  # the protocol's code for the type
_NO_LIMIT = 2**64 - 1  # without a limit, the server drops a subquery's order
_MOST_TYPED_DIGITS = 11


def widened_singles(frame: pd.DataFrame) -> list[str]:
    """Known by their values, since drivers name no precision: all fit a single, and some have a long tail."""
    names = []
    for name, cells in frame.loc[:, ~frame.columns.duplicated(keep=False)].items():
        if pd.api.types.infer_dtype(cells, skipna=True) == "floating":
            values = cells.dropna().to_numpy(float)
            fractions = values[values != np.floor(values)]
            if (np.abs(values) <= np.finfo(np.float32).max).all() and (values.astype(np.float32) == values).all():
                tails = (float(f"{each:.{_MOST_TYPED_DIGITS}g}") != each for each in np.unique(fractions))
                names += [str(name)] * any(tails)
    return names


def in_full(connection: sa.Connection, statement: sa.Executable | str) -> tuple[sa.Executable | str, list[str]]:
    """The statement with its FLOAT columns sent as doubles, and their names."""
    if connection.dialect.name not in ("mysql", "mariadb"):
        return statement, []
    query = statement if isinstance(statement, str) else str(statement.compile(connection)).replace("%%", "%")  # type: ignore[attr-defined]
    try:
        probe = f"SELECT * FROM (\n{query}\n) source LIMIT 0"
        with connection.exec_driver_sql(probe, execution_options={"no_parameters": True}) as result:
            types = {column[0]: column[1] for column in result.context.cursor.description or ()}
    except sa.exc.DBAPIError as error:
        if error.connection_invalidated:
            raise
        return statement, []  # run as it is, it gives its own rows or error
    if not (singles := [name for name, code in types.items() if code == _FLOAT]):
        return statement, []
    quoted = {name: "`" + name.replace("`", "``") + "`" for name in types}
    cells = (f"CAST({each} AS DOUBLE) AS {each}" if name in singles else each for name, each in quoted.items())
    has_limit = "limit" in query.lower().split()[-4:]
    return f"SELECT {', '.join(cells)} FROM (\n{query}\n{'' if has_limit else f'LIMIT {_NO_LIMIT}'}) source", singles
