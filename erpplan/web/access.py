"""Who is asking, and whether they may."""

import hmac
from dataclasses import dataclass
from ipaddress import ip_address
from secrets import token_bytes
from typing import Annotated

from fastapi import Depends, Request

from erpplan.orders.book import login_name
from erpplan.web.accounts import SESSION, TOKEN, User
from erpplan.web.desk import Desk
from erpplan.web.models import Refusal

COOKIE = "erpplan_session"
_FORWARDING = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip")
_KEY = token_bytes(32)


@dataclass(frozen=True)
class Caller:
    user: User
    by: str
    """`token`, `session`, `proxy`, or `nobody` on a desk without accounts."""
    form_token: str = ""
    """Every form carries it, and another site's page cannot know it."""


def identify(desk: Desk, request: Request, *, may_be_open: bool) -> Caller | None:
    """Credentials that are given but wrong never fall back to another kind."""
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        user = desk.accounts.holder(secret.strip(), TOKEN)
        return Caller(user, TOKEN) if user else None
    names = request.headers.getlist(desk.settings.user_header) if desk.settings.user_header else []
    if names and _is_from_proxy(desk, request):
        # Headers are read as Latin-1, and proxies send UTF-8.
        name = names[0].encode("latin-1").decode(errors="replace")
        if len(names) > 1 or (user := desk.accounts.find(name)) is None:
            raise Refusal(403, "you are signed in, but have no account at this desk")
        return Caller(user, "proxy", _signed(_KEY, user.name))
    if (secret := request.cookies.get(COOKIE, "")) and (user := desk.accounts.holder(secret, SESSION)):
        return Caller(user, SESSION, _signed(secret.encode(), user.name))
    if may_be_open and not any(name in request.headers for name in _FORWARDING) and not desk.accounts.users():
        return Caller(User(login_name(), "admin"), "nobody", _signed(_KEY, ""))
    return None


def client_address(desk: Desk, request: Request) -> str:
    """Only the last entry of X-Forwarded-For is the proxy's own word."""
    forwarded = ",".join(request.headers.getlist("x-forwarded-for")).rpartition(",")[2].strip()
    return forwarded if forwarded and _is_from_proxy(desk, request) else _peer(request)


def _peer(request: Request) -> str:
    return request.client.host if request.client else ""


def _is_from_proxy(desk: Desk, request: Request) -> bool:
    return bool(peer := _peer(request)) and any(ip_address(peer) in network for network in desk.settings.proxies)


def _signed(key: bytes, name: str) -> str:
    return hmac.new(key, name.encode(), "sha256").hexdigest()


@dataclass(frozen=True)
class _Needs:
    role: str

    async def __call__(self, request: Request) -> User:
        return require_role(request.state.caller.user, self.role)


def require_role(user: User, role: str) -> User:
    if not user.has_role(role):
        raise Refusal(403, f"this needs the role {role}, and yours is {user.role}")
    return user


async def _desk(request: Request) -> Desk:
    return request.app.state.desk


TheDesk = Annotated[Desk, Depends(_desk)]
Viewer = Annotated[User, Depends(_Needs("viewer"))]
Buyer = Annotated[User, Depends(_Needs("buyer"))]
Admin = Annotated[User, Depends(_Needs("admin"))]
