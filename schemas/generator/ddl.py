"""SQLAlchemy's tables as a script."""

from collections.abc import Sequence

import sqlalchemy as sa
from sqlalchemy.schema import CreateIndex, CreateTable


def script(metadata: sa.MetaData, product: str, last: Sequence[str] = ()) -> str:
    dialect, statements = sa.make_url(f"{product}://").get_dialect()(), []
    for table in metadata.sorted_tables:
        indexes = sorted(table.indexes, key=lambda index: str(index.name))
        statements.append(str(CreateTable(table).compile(dialect=dialect)))
        statements += [str(CreateIndex(index).compile(dialect=dialect)) for index in indexes]
    tidy = (statement.strip().replace(" \n", "\n").replace("\t", "    ") for statement in (*statements, *last))
    return ";\n\n".join(tidy) + ";\n"
