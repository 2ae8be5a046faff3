"""One call to Odoo: over JSON-RPC up to version 18, and over JSON-2 from 19 on."""

import json
import re
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from typing import Any
from urllib.parse import unquote

from erpplan import AccessError, InputError, Location
from erpplan.remote import ErpAddress, NoReplyError, RefusedError

_FORM = "odoo+https://LOGIN:KEY@HOST/DATABASE[?company=NAME&history=DAYS&send=approved|all|all_kinds&book=URL]"
_FORM += ", which has the API key after the login"
_OLDEST, _FIRST_WITH_JSON_2 = 17, 19
_RATE_PAUSES = (1.0, 2.0, 4.0, 8.0)
"""Seconds before each further try of a call that was turned away, unless the server names them."""
_LONGEST_PAUSE = 60.0
_PASSING = ("OperationalError", "SerializationFailure", "DeadlockDetected", "LockNotAvailable", "PoolError")


class OdooError(RefusedError):
    def __init__(self, message: str, kind: str) -> None:
        super().__init__(message, passing=kind in _PASSING)
        self.kind = kind
        """The name of Odoo's exception, which unlike its text is the same in every language."""


def parse_address(location: Location) -> ErpAddress:
    return ErpAddress.parse(location, _FORM, ["company"])


class Connection:
    def __init__(self, location: Location) -> None:
        self.location, self.address = location, parse_address(location)
        self._root, _, database = self.address.path.rstrip("/").rpartition("/")
        self._database = unquote(database)
        self.now = datetime.now(UTC)
        """By the server's clock, at its last reply."""
        self.version = self._version()
        self._uid = None if self.version >= _FIRST_WITH_JSON_2 else self._sign_in()

    def call(self, model: str, method: str, ids: Sequence[int] | None = None, **named: object) -> Any:
        """JSON-2 takes arguments by name only. `ids` is None for a method of the model as a whole."""
        what = f"{model}.{method}"
        if self._uid is None:
            headers = {"Authorization": f"bearer {self.address.password}", "X-Odoo-Database": self._database}
            body = named if ids is None else {"ids": list(ids), **named}
            return self._post(f"/json/2/{model}/{method}", body, what, headers)
        signed = [self._database, self._uid, self.address.password]
        arguments = [*signed, model, method, [] if ids is None else [list(ids)], named]
        return self._rpc("/jsonrpc", {"service": "object", "method": "execute_kw", "args": arguments}, what)

    def _version(self) -> int:
        """Odoo Online has versions such as `saas~18.3`."""
        reply = self._rpc("/web/webclient/version_info", {}, "the question for its version")
        found = re.search(r"\d+", str(reply.get("server_serie")) if isinstance(reply, dict) else "")
        if not found:
            raise AccessError(f"{self.location} is no Odoo server")
        if int(found[0]) < _OLDEST:
            raise InputError(f"{self.location} is Odoo {found[0]}, and the adapter needs {_OLDEST} or later")
        if int(found[0]) >= _FIRST_WITH_JSON_2 and not re.fullmatch(r"[!-~]+", self.address.password + self._database):
            raise self._wrong_key()  # an HTTP header cannot hold it, and the library's error would quote it
        return int(found[0])

    def _sign_in(self) -> int:
        arguments = [self._database, self.address.user, self.address.password, {}]
        uid = self._rpc("/jsonrpc", {"service": "common", "method": "authenticate", "args": arguments}, "signing in")
        if not uid:
            raise self._wrong_key()
        return int(uid)

    def _rpc(self, path: str, parameters: Mapping[str, object], what: str) -> Any:
        reply = self._post(path, {"jsonrpc": "2.0", "method": "call", "id": 1, "params": parameters}, what, {})
        if not isinstance(reply, dict):
            raise NoReplyError(f"{self.location} did not answer {what} as Odoo does")
        if "error" in reply:
            error = reply["error"]
            raise self._refusal(error.get("data") or error if isinstance(error, dict) else {"message": error}, what)
        return reply.get("result")

    def _post(self, path: str, body: Mapping[str, object], what: str, headers: Mapping[str, str]) -> Any:
        status, content = self._exchange(path, json.dumps(body, allow_nan=False).encode(), headers)
        try:
            reply = json.loads(content)
        except ValueError:
            if status == HTTPStatus.OK:
                raise NoReplyError(f"{self.location} did not answer {what} as Odoo does") from None
            reply = None
        if status == HTTPStatus.OK:
            return reply
        if status == HTTPStatus.UNAUTHORIZED and headers:
            raise self._wrong_key()
        if isinstance(reply, dict) and "name" in reply:
            raise self._refusal(reply, what)
        if status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            raise NoReplyError(f"{self.location} answered {what} with HTTP status {status}", passing=True)
        if status == HTTPStatus.NOT_FOUND and headers:
            raise self._no_database()
        if status < HTTPStatus.BAD_REQUEST:
            raise AccessError(f"{self.location} redirects (HTTP {status}); give Odoo's own address, with odoo+https")
        raise AccessError(f"{self.location} is no Odoo server, or a proxy blocks {path} (HTTP {status})")

    def _exchange(self, path: str, body: bytes, headers: Mapping[str, str]) -> tuple[int, bytes]:
        """A call that a rate limit turned away was not carried out, so it may be repeated."""
        headers = {"Content-Type": "application/json", "User-Agent": "erpplan", **headers}
        for usual in (*_RATE_PAUSES, None):
            status, said, content = self.address.post(self._root + path, body, headers)
            if status != HTTPStatus.TOO_MANY_REQUESTS:
                with suppress(ValueError):
                    self.now = parsedate_to_datetime(said.get("date", "").partition("GMT")[0] + "GMT")
                return status, content
            asked = said.get("retry-after", "")
            if usual is None or (pause := float(asked) if asked.isdecimal() else usual) > _LONGEST_PAUSE:
                break
            time.sleep(pause)
        raise AccessError(
            f"{self.location} limits the rate of calls (HTTP 429), and waiting did not help", passing=True
        )

    def _refusal(self, error: Mapping[str, Any], what: str) -> AccessError:
        """Odoo's traceback is left out, and its text is not trusted to lack the key."""
        kind = str(error.get("name", "")).rpartition(".")[2]
        text = " ".join(str(error.get("message", "")).replace(self.address.password, "***").split())
        if kind == "AccessDenied":
            return self._wrong_key(f" ({text})")
        if kind == "OperationalError" and "does not exist" in text:
            return self._no_database()
        if kind == "AccessError":
            return OdooError(f"the user of {self.location} lacks a right for {what}: {text}", kind)
        return OdooError(f"{self.location} refused {what}: {text}", kind)

    def _wrong_key(self, said: str = "") -> AccessError:
        return AccessError(
            f"{self.location} refused the login or the API key{said}. A key may have expired: make a new one under"
            " Preferences, Account Security"
        )

    def _no_database(self) -> AccessError:
        return AccessError(f"{self.location} has no database {self._database!r}")
