"""The input tables as `sync` creates them."""

import sqlalchemy as sa

from erpplan.databases import sql_type
from erpplan.tables import TABLES
from erpplan_sql.schema import TABLE_OPTIONS

ROW = "erpplan_row"
"""Keeps the rows' order, and marks a table as one that erpplan made."""

INPUT_METADATA = sa.MetaData()

for _table in TABLES.values():
    sa.Table(
        _table.name,
        INPUT_METADATA,
        *(
            # A setting's value must be there as a column, but may be empty.
            sa.Column(column.name, sql_type(column.type), nullable=not column.required or _table.name == "settings")
            for column in _table.columns
        ),
        sa.Column(ROW, sa.BigInteger().with_variant(sa.Integer(), "sqlite"), sa.Identity(), primary_key=True),
        **TABLE_OPTIONS,
    )
