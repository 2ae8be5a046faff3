"""Any other database that has a SQLAlchemy dialect, for reading only."""

import re
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from erpplan.core.errors import AccessError, Fault, InputError
from erpplan.core.location import redact
from erpplan.databases.dialect import Cause, Dialect

_REFUSED = re.compile(r"login failed|password|authenticat|permission|privilege|denied|not a valid", re.IGNORECASE)
_PASSING = re.compile(r"deadlock|timeout expired|timed out", re.IGNORECASE)
_ODBC_PASSWORD = re.compile(r"(?:pwd|password)\s*=\s*(?:\{((?:[^}]|\}\})*)\}|([^;]*))", re.IGNORECASE)
_NOT_CODE = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--[^\n]*|/\*.*?\*/""", re.DOTALL)
_READS = re.compile(r"[\s(;]*(select|with|values|from)\b", re.IGNORECASE)
# SQL Server needs no semicolon between two statements.
_WRITES = re.compile(
    r"(?<![\w.@#$])(insert|update|delete|into|create|alter|drop|truncate\s+table|grant|commit|exec|execute)(?![\w#$])"
    r"|(?<=\S)\s*;\s*[^;\s]",
    re.IGNORECASE,
)


class Generic(Dialect):
    """Its transaction is always rolled back. A subclass knows how to ask its product for a snapshot."""

    read_only = True

    def __init__(self, url: sa.URL, timeout: float) -> None:
        if url.query.get("snapshot", "assume") != "assume":
            raise InputError("the only value of the URL's option snapshot is assume")
        super().__init__(url.difference_update_query(["snapshot"]), timeout)
        self._assumed = "snapshot" in url.query

    @property
    def exists(self) -> bool:
        """An embedded database would create the file that a misspelt URL names."""
        name = self.url.database or ""
        is_file = not (self.url.host or self.url.username or "host" in self.url.query) and re.search(r"[./]", name)
        if not is_file or Path(name).exists():
            return True
        try:
            self.url.get_dialect()
        except (sa.exc.NoSuchModuleError, ImportError):
            return True  # connecting then says what to install
        return False

    def connect(self, *, create: bool) -> sa.Connection:
        try:
            dialect = self.url.get_dialect()
            if dialect.is_async:
                raise InputError(f"{self.url.drivername} is an asynchronous driver; choose another")
            options = self.connect_options(dialect.driver)
            options = {name: value for name, value in options.items() if name not in self.url.query}
            connection = sa.create_engine(self.url, poolclass=sa.NullPool, connect_args=options).connect()
        except (sa.exc.DBAPIError, sa.exc.NoSuchModuleError, ImportError, InputError):
            raise
        except Exception as error:  # a driver may raise anything for an option that it does not know
            reason = redact(self.message(error))
            raise AccessError(f"the driver of {self.url.drivername} could not connect: {reason}") from None
        doubt = self.prepare(connection)
        if doubt is not None and not self._assumed:
            self.warnings = (
                f"the tables may not be of one moment, so a receipt booked during the read may count twice or not "
                f"at all: {doubt}; if nothing writes during the read, snapshot=assume in the URL ends this warning",
            )
        return connection

    def connect_options(self, driver: str) -> dict[str, Any]:
        return {}

    def prepare(self, connection: sa.Connection) -> str | None:
        """Returns why a transaction may not be one snapshot, or None if it is."""
        return f"the {connection.dialect.name} dialect does not promise a snapshot"

    def begin(self, connection: sa.Connection, *, write: bool) -> None:
        """SQLAlchemy begins with the first statement."""

    def recover(self, connection: sa.Connection) -> None:
        connection.rollback()
        self.begin(connection, write=False)

    def check_query(self, query: str, table: str | None) -> None:
        """Not every database has read-only transactions, and some commit by themselves."""
        code = _NOT_CODE.sub(lambda match: " " if match[0][0] in "-/" else " _ ", query)
        if not _READS.match(code) or _WRITES.search(code):
            reason = "the query must be one SELECT that writes nothing; quote any name such as update or into"
            raise InputError([Fault(reason, table)])

    def cause(self, error: BaseException) -> Cause:
        """By the classes that every driver has, under PEP 249."""
        kinds = {kind.__name__ for kind in type(error).__mro__}
        if _PASSING.search(str(error)):
            return Cause.PASSING
        if kinds & {"ProgrammingError", "DataError", "NotSupportedError"}:
            return Cause.LASTING if re.search("(?i)permission|privilege", str(error)) else Cause.STATEMENT
        return Cause.PASSING if "OperationalError" in kinds and not _REFUSED.search(str(error)) else Cause.LASTING

    def message(self, error: BaseException) -> str:
        """A driver may repeat the password in any form of words."""
        text = str(error)
        in_odbc = _ODBC_PASSWORD.findall(str(self.url.query.get("odbc_connect", "")))
        named = (str(value) for name, value in self.url.query.items() if redact(f"{name}=x") == f"{name}=***")
        secrets = {self.url.password or "", *named, *(braced or bare for braced, bare in in_odbc)}
        for secret in sorted((secrets | {each.replace("}}", "}") for each in secrets}) - {""}, key=len, reverse=True):
            text = text.replace(secret, "***")
        return " ".join(text.partition("\n\n")[0].split())

    def hold(self, connection: sa.Connection, table: sa.Table) -> None:
        raise RuntimeError("cannot write inside reading()")
