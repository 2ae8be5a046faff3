"""Warnings for the user, where the tables cannot or should not say what Tryton does."""

from typing import NamedTuple


class Note(NamedTuple):
    reason: str
    subject: str
