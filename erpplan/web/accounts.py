"""Accounts, and the tokens and sessions that stand for them. No secret is stored but as its hash."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from math import isfinite
from secrets import token_urlsafe
from threading import Semaphore
from typing import Any

import sqlalchemy as sa
from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from erpplan.core.errors import InputError
from erpplan.core.wording import money_text
from erpplan.orders.book import RUN_USER
from erpplan.web.store import CREDENTIALS, USERS, Store, utc_now

ROLES = ("viewer", "buyer", "admin")
"""Each may do all that the one before it may."""
TOKEN, SESSION = "token", "session"
LONGEST_NAME, SHORTEST_PASSWORD, LONGEST_PASSWORD = 100, 8, 1024
HASHER = PasswordHasher()
_ID_LENGTH = 12
_HASHING = Semaphore(2)  # each hash takes 64 MB


@dataclass(frozen=True)
class User:
    name: str
    role: str
    limit: float | None = None
    """The most that one order may be worth for this user to approve it, in the company's currency."""
    sites: tuple[str, ...] = ()
    """Empty for all."""

    def has_role(self, role: str) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    def sees(self, site: str) -> bool:
        return not self.sites or site in self.sites

    def may_approve(self, value: float | None) -> bool:
        """An order of unknown value is over any limit."""
        return self.limit is None or (value is not None and round(value, 2) <= self.limit)

    def __str__(self) -> str:
        limit = "" if self.limit is None else f", approves up to {money_text(self.limit)}"
        return f"{self.name}: {self.role}{limit}{', at ' if self.sites else ''}{', '.join(map(repr, self.sites))}"


@dataclass(frozen=True)
class Token:
    token_id: str
    """The start of its hash, which tells nothing of the token."""
    created_at: datetime
    expires_at: datetime | None

    def __str__(self) -> str:
        ending = f", until {self.expires_at:%Y-%m-%d}" if self.expires_at else ""
        return f"token {self.token_id} of {self.created_at:%Y-%m-%d}{ending}"


class Accounts:
    def __init__(self, store: Store) -> None:
        self._store = store

    def users(self) -> list[User]:
        return self._users(sa.select(USERS).order_by(USERS.c.name))

    def find(self, name: str) -> User | None:
        found = self._users(sa.select(USERS).where(USERS.c.name == name)) if name.isprintable() else []
        return next(iter(found), None)

    def require(self, name: str) -> User:
        if (user := self.find(name)) is None:
            raise InputError(f"there is no account {name!r}")
        return user

    def add(self, user: User, password: str | None) -> None:
        row = _row(user, password)
        with self._store.writing() as connection:
            if user.name.casefold() in map(str.casefold, connection.scalars(sa.select(USERS.c.name)).all()):
                raise InputError(f"there is an account {user.name!r} already; `erpplan users change` changes it")
            connection.execute(USERS.insert(), row)

    def change(self, user: User, password: str | None) -> None:
        """None keeps the password."""
        row = _row(user, password)
        with self._store.writing() as connection:
            connection.execute(USERS.update().where(USERS.c.name == user.name).values(row))
            if password is not None:
                connection.execute(CREDENTIALS.delete().filter_by(name=user.name, kind=SESSION))

    def remove(self, name: str) -> None:
        self.require(name)
        with self._store.writing() as connection:
            connection.execute(USERS.delete().where(USERS.c.name == name))

    def sign_in(self, name: str, password: str, lasting: timedelta) -> str | None:
        """A new session's secret, if the password is right. An unknown name takes as long as a known one."""
        with self._store.reading() as connection:
            stored = connection.scalar(sa.select(USERS.c.password_hash).where(USERS.c.name == name))
        with _HASHING:
            if stored is None:
                HASHER.hash(password)
                return None
            try:
                HASHER.verify(stored, password)
            except (VerificationError, InvalidHashError):
                return None
        return self._issue(name, SESSION, lasting)[0]

    def sign_out(self, secret: str) -> None:
        with self._store.writing() as connection:
            connection.execute(CREDENTIALS.delete().filter_by(digest=_digest(secret), kind=SESSION))

    def holder(self, secret: str, kind: str) -> User | None:
        """Looked up on every request, so that a change or a revocation holds at once."""
        own = CREDENTIALS.c
        query = sa.select(USERS).join(CREDENTIALS).where(own.digest == _digest(secret), own.kind == kind, _unexpired())
        return next(iter(self._users(query)), None)

    def new_token(self, name: str, days: int | None = None) -> tuple[str, Token]:
        return self._issue(self.require(name).name, TOKEN, None if days is None else timedelta(days))

    def tokens(self, name: str) -> list[Token]:
        query = sa.select(CREDENTIALS).filter_by(name=name, kind=TOKEN).where(_unexpired()).order_by("created_at")
        with self._store.reading() as connection:
            return [_token(row.digest, row.created_at, row.expires_at) for row in connection.execute(query)]

    def revoke(self, name: str, token_id: str | None = None) -> int:
        """One token, or else all tokens and sessions. Returns how many that were."""
        ending = CREDENTIALS.delete().filter_by(name=self.require(name).name)
        if token_id is not None:
            ending = ending.where(sa.func.substr(CREDENTIALS.c.digest, 1, _ID_LENGTH) == token_id)
        with self._store.writing() as connection:
            count = connection.execute(ending).rowcount
        if token_id is not None and not count:
            raise InputError(f"{name} has no token of that id; `erpplan users list` shows the ids")
        return count

    def _issue(self, name: str, kind: str, lasting: timedelta | None) -> tuple[str, Token]:
        secret, created = f"ep_{token_urlsafe(32)}", utc_now()
        digest, expires = _digest(secret), None if lasting is None else created + lasting
        row = {"digest": digest, "kind": kind, "name": name, "created_at": created, "expires_at": expires}
        with self._store.writing() as connection:
            connection.execute(CREDENTIALS.delete().where(~_unexpired()))
            connection.execute(CREDENTIALS.insert(), row)
        return secret, _token(digest, created, expires)

    def _users(self, query: sa.Executable) -> list[User]:
        with self._store.reading() as connection:
            return [User(row.name, row.role, row.approval_limit, tuple(row.sites)) for row in connection.execute(query)]


def _row(user: User, password: str | None) -> dict[str, Any]:
    name = user.name
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable() and name == name.strip()) or "/" in name:
        raise InputError(f"a name has up to {LONGEST_NAME} printable characters and no slash, unlike {name!r}")
    if name.casefold() == RUN_USER:
        raise InputError(f"the name {RUN_USER} stands for the runs in the record of decisions; choose another")
    if user.limit is not None and not (isfinite(user.limit) and user.limit >= 0):
        raise InputError(f"an approval limit is an amount from 0, not {user.limit:g}")
    row = {"name": name, "role": user.role, "approval_limit": user.limit, "sites": list(user.sites)}
    if password is None:
        return row
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(f"a password has from {SHORTEST_PASSWORD} to {LONGEST_PASSWORD:,} characters")
    return row | {"password_hash": HASHER.hash(password)}


def _token(digest: str, created: datetime, expires: datetime | None) -> Token:
    return Token(digest[:_ID_LENGTH], created.replace(tzinfo=UTC), expires.replace(tzinfo=UTC) if expires else None)


def _unexpired() -> sa.ColumnElement[bool]:
    return CREDENTIALS.c.expires_at.is_(None) | (CREDENTIALS.c.expires_at > utc_now())


def _digest(secret: str) -> str:
    """A secret has 256 random bits, so a quick hash is enough."""
    return sha256(secret.encode()).hexdigest()
