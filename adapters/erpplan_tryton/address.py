"""What a `tryton+https://user:password@host/database?…` URL says."""

import re
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from erpplan import InputError, Location

_FORM = "tryton+https://USER:PASSWORD@HOST/DATABASE[?history=DAYS&send=approved|all&book=URL]"
# The book's URL is taken as it stands, with any query of its own.
_OPTIONS = re.compile(r"((?:(?:send|history)=[^&]*(?:&|$))*)(?:book=(.*?)((?:&(?:send|history)=[^&]*)*))?")


@dataclass(frozen=True)
class TrytonUrl:
    secure: bool
    host: str
    port: int | None
    path: str
    user: str
    password: str = field(repr=False)
    send: str
    book: str = field(repr=False)
    history_days: int | None
    """How far back finished moves are read; None if the URL does not say."""


def parse_address(location: Location) -> TrytonUrl:
    try:
        url = urlsplit(location.text)
        port = url.port
    except ValueError:
        # The parser's own message would quote part of a password that holds "/", "?" or "#".
        raise InputError(f"{location} is not of the form {_FORM}; percent-encode the password") from None
    options = _OPTIONS.fullmatch(url.query)
    if not (url.hostname and url.username and url.password and url.path.strip("/") and options):
        raise InputError(f"{location} is not of the form {_FORM}")
    given = dict(parse_qsl(f"{options[3] or ''}&{options[1]}"))
    send, history = given.get("send", "approved"), given.get("history")
    if history is not None and not re.fullmatch(r"[0-9]{1,5}", history):
        raise InputError(f"history must be a number of days, such as 1095, or 0 for none, not {history!r}")
    if send not in ("approved", "all"):
        raise InputError(f"send must be approved or all, not {send!r}")
    return TrytonUrl(
        secure=location.scheme.endswith("https"),
        host=url.hostname,
        port=port,
        path=f"/{quote(unquote(url.path.strip('/')))}/",
        user=unquote(url.username),
        password=unquote(url.password),
        send=send,
        book=options[2] or "",
        history_days=None if history is None else int(history),
    )
