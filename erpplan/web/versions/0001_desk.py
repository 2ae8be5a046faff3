"""Accounts, their tokens and sessions, and the exceptions that are put aside."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "desk_users",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("password_hash", sa.Text),
        sa.Column("approval_limit", sa.Double),
        sa.Column("sites", sa.JSON, nullable=False),
    )
    op.create_table(
        "desk_credentials",
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("name", sa.Text, sa.ForeignKey("desk_users.name", ondelete="CASCADE"), nullable=False),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("expires_at", sa.DateTime),
    )
    op.create_table(
        "desk_asides",
        sa.Column("exception_id", sa.Text, primary_key=True),
        sa.Column("quantity", sa.Double),
        sa.Column("date", sa.Date),
        sa.Column("put_by", sa.Text, nullable=False),
        sa.Column("put_at", sa.DateTime, nullable=False),
    )
