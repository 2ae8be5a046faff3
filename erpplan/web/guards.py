"""What every request passes before any route sees it, so that a new route is guarded without being told to."""

from collections.abc import Awaitable, Callable, Collection
from urllib.parse import unquote_to_bytes

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from erpplan.core.errors import ErpplanError
from erpplan.web.access import identify
from erpplan.web.accounts import TOKEN
from erpplan.web.desk import Desk
from erpplan.web.models import Refusal

API = "/api/v1"
PUBLIC = ("/sign-in", "/desk.css", "/desk.js", f"{API}/openapi.json")
LARGEST_BODY = 1_000_000
LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
HEADERS = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


class Guards:
    def __init__(
        self,
        app: ASGIApp,
        desk: Desk,
        hosts: Collection[str],
        may_be_open: bool,
        refused: Callable[[Request, Exception], Awaitable[Response]],
    ) -> None:
        self._app, self._desk, self._may_be_open, self._refused = app, desk, may_be_open, refused
        self._hosts = {host.lower() for host in (*LOOPBACK_NAMES, *hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        async def receive_body() -> Message:
            return unread.pop() if unread else await receive()

        request = Request(scope, receive)
        request.state.caller = None
        try:
            await self._admit(request)
            unread = [{"type": "http.request", "body": await _body(request)}]
        except (Refusal, ErpplanError) as refusal:
            await (await self._refused(request, refusal))(scope, receive, send_with_headers)
        else:
            await self._app(scope, receive_body, send_with_headers)

    async def _admit(self, request: Request) -> None:
        host, path = request.headers.get("host", "").lower(), request.scope["path"]
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        # The address that was connected to is safe too: only a name can be made to point here by a stranger.
        if name not in self._hosts and name != request.scope["server"][0]:
            raise Refusal(400, "this desk does not answer to that host name; it must be in web.hosts")
        if "\0" in path or b"\0" in unquote_to_bytes(request.scope["query_string"]):
            raise Refusal(400, "the address holds a NUL character")
        is_change = request.method not in ("GET", "HEAD", "OPTIONS")
        if is_change and _is_from_another_site(request, host):
            raise Refusal(403, "that request came from another site's page")
        if path in PUBLIC:
            return
        caller = await run_in_threadpool(identify, self._desk, request, may_be_open=self._may_be_open)
        # A browser adds a cookie or a proxy's name by itself, and the API's bodies carry no form token.
        if caller is None or (is_change and path.startswith(API) and caller.by not in (TOKEN, "nobody")):
            raise Refusal(401, "give a valid bearer token" if path.startswith(API) else "sign in first")
        request.state.caller = caller


def _is_from_another_site(request: Request, host: str) -> bool:
    """Browsers set both headers, and pages cannot. Other clients send neither."""
    origin = request.headers.get("origin")
    is_foreign = origin is not None and origin.lower().partition("://")[2] != host
    return is_foreign or request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none")


async def _body(request: Request) -> bytes:
    """Counted as it comes, since a chunked one states no length."""
    body = bytearray()
    while True:
        message = await request.receive()
        if message["type"] != "http.request":
            raise Refusal(400, "the request broke off")
        body += message.get("body", b"")
        if len(body) > LARGEST_BODY:
            raise Refusal(413, f"a request's body may have at most {LARGEST_BODY:,} bytes")
        if not message.get("more_body"):
            return bytes(body)
