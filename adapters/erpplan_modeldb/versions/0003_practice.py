"""What ERPs export beside the plain tables, such as statuses; buying terms; history; lanes and shifts."""

from pathlib import Path

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    # As SQL, so that this version stays as it is when the tables' definitions move on.
    # SQLite cannot change a table's constraints, so there such a table is copied aside and made again.
    script = Path(__file__).with_suffix(f".{op.get_bind().dialect.name}.sql").read_text(encoding="utf-8")
    for statement in script.strip().removesuffix(";").split(";\n\n"):
        op.execute(statement)
