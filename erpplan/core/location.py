"""Where data comes from or goes to, printable without its password."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

_SCHEME = re.compile(r"([a-z][a-z0-9+.\-_]+)://", re.IGNORECASE)
# Greedy up to the last "@", because people paste passwords that hold "@" or "/" unescaped.
# Oracle's own tools write user/password@host.
_USER_PASSWORD = re.compile(r"(://(?!\?)[^:/\s]*:|\boracle[\w+]*://[^:/@\s]+/(?![^@\s]*\?\w+=))\S*@")
_SECRET = r"\b\w*(?:password|passwd|passcode|pwd|token|secret|api_?key|(?<![.\w])key|private_key|credentials_base64)"
# ODBC puts braces around a value that holds ";", and doubles a "}" inside them.
_BRACED = r"(?:\{|%7B)(?:(?:\}|%7D){2}|(?!\}|%7D).)*(?:\}|%7D)"
_PARAMETER = re.compile(rf"({_SECRET}(?:%20|\+)*=)(?:%20|\+)*(?:{_BRACED})?[^&;\s]*", re.IGNORECASE)
_ENCODED_PARAMETER = re.compile(rf"({_SECRET}(?:%20|\+)*%3D)(?:%20|\+)*(?:{_BRACED})?(?:(?!%3B)[^&\s])*", re.IGNORECASE)
_LONE_KEY = re.compile(r"(\+https?://)[^:/\s]+@(?=[^@\s]*(?:\s|$))")  # an ERP's API key, put where the user belongs
_INNER_URL = re.compile(r"(?=[?&]book=[\w+]+://)")  # an "@" in the order book's URL does not end the ERP's password


def redact(text: str) -> str:
    """Replace the passwords of any URLs in `text`."""
    return "".join(map(_redacted, _INNER_URL.split(text)))


def _redacted(text: str) -> str:
    text = _LONE_KEY.sub(r"\1***@", text)
    return _ENCODED_PARAMETER.sub(r"\1***", _PARAMETER.sub(r"\1***", _USER_PASSWORD.sub(r"\1***@", text)))


@dataclass(frozen=True, repr=False)
class Location:
    """A path or URL. `str()` is safe to show; `text` holds the password."""

    text: str
    """As the user gave it, password included."""
    timeout: float | None = None
    """Seconds that one query or request may take; None leaves it to the adapter."""

    @classmethod
    def of(cls, place: "str | os.PathLike[str] | Location") -> "Location":
        """Takes a path, text, or a location."""
        return place if isinstance(place, Location) else cls(os.fspath(place))

    @property
    def scheme(self) -> str:
        """`postgresql+psycopg` for such a URL, empty for a path."""
        match = _SCHEME.match(self.text)
        return match[1].lower() if match else ""

    @property
    def path(self) -> Path | None:
        """With `~` expanded; None for a URL."""
        return None if self.scheme else Path(self.text).expanduser()

    def __str__(self) -> str:
        return redact(self.text.replace(" ", "%20") if self.scheme else self.text)

    def __repr__(self) -> str:
        return f"Location({str(self)!r})"
