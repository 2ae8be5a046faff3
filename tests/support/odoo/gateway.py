"""A loopback gateway in front of a real Odoo or of a recording of one, where a test can make calls fail."""

import hashlib
import json
import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPSConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

READS = {"version_info", "authenticate", "context_get", "fields_get", "read", "search", "search_read"}
READS |= {"get_external_id", "onchange", "check_object_reference"}
LOSE_REPLY, DROP = "lose reply", "drop"


def name_of(request):
    """Such as `stock.move.search_read`, and a digest of its arguments, less the database and the password."""
    parameters = request["params"]
    arguments = parameters.get("args", [])
    if parameters.get("service") == "object":
        name, told = ".".join(arguments[3:5]), [arguments[1], *arguments[5:]]
    else:
        name, told = parameters.get("method", "version_info"), arguments[1:2]
    return name, hashlib.sha256(json.dumps(told, sort_keys=True).encode()).hexdigest()[:8]


def _is_read(name):
    return name.rpartition(".")[2] in READS


class Recorder:
    """Passes calls on. A read is kept only if its reply is new."""

    def __init__(self, url):
        self._url, self._last, self.exchanges = urlsplit(url), {}, []

    def __call__(self, path, request):
        connect = HTTPSConnection if self._url.scheme.endswith("https") else HTTPConnection
        with closing(connect(self._url.hostname, self._url.port)) as server:
            server.request("POST", path, json.dumps(request), {"Content-Type": "application/json"})
            whole = json.loads(server.getresponse().read())
        reply = {"result": whole.get("result")}
        if "error" in whole:  # without the traceback, which holds the server's paths and source
            reply = {"error": {"data": {part: whole["error"]["data"][part] for part in ("name", "message")}}}
        key = name_of(request)
        if not _is_read(key[0]) or self._last.get(key) != reply:
            self._last[key] = reply
            kept = {"error": {"data": reply["error"]["data"] | {"message": "refused"}}} if "error" in reply else reply
            self.exchanges.append([*key, kept])  # an error's words are Odoo's own
        return reply


class Player:
    """Changes must come in their recorded order. Between two of them, reads may come in any, and as often."""

    def __init__(self, exchanges):
        self._left, self._replies = list(exchanges), {}
        self._advance()

    def __call__(self, path, request):
        key = name_of(request)
        if _is_read(key[0]) and key in self._replies:
            return self._replies[key]
        if not self._left or tuple(self._left[0][:2]) != key:
            return {"error": {"message": f"{' '.join(key)} was not recorded here; see docs/contributing/README.md"}}
        reply = self._left.pop(0)[2]
        self._advance()
        return reply

    def _advance(self):
        while self._left and _is_read(self._left[0][0]):
            name, digest, reply = self._left.pop(0)
            self._replies[name, digest] = reply


class Gateway(ThreadingHTTPServer):
    def __init__(self, odoo, day):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.odoo, self.day, self.calls = odoo, day, []
        self.meddle = lambda name: None
        """Sees each call's name first. May answer LOSE_REPLY, DROP, or a status, headers and a body."""
        self.json_2 = None
        """The database, user's id and key, if it is to speak as version 19 does."""

    def url(self, url):
        parts = urlsplit(url)
        user = parts.netloc.rpartition("@")[0]
        return parts._replace(scheme="odoo+http", netloc=f"{user}@127.0.0.1:{self.server_address[1]}").geturl()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        gateway, path = self.server, self.path
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        is_json_2 = bool(gateway.json_2) and path.startswith("/json/2/")
        if is_json_2:
            database, _, key = gateway.json_2
            if (self.headers["Authorization"], self.headers["X-Odoo-Database"]) != (f"bearer {key}", database):
                return self._answer(401, {}, {"name": "werkzeug.exceptions.Unauthorized", "message": "Invalid apikey"})
            ids = [request.pop("ids")] if "ids" in request else []
            call = [*gateway.json_2, *path.split("/")[3:], ids, request]
            path, request = "/jsonrpc", {"params": {"service": "object", "method": "execute_kw", "args": call}}
        elif gateway.json_2:
            version = {"result": {"server_serie": "19.0"}}
            return self._answer(200, {}, version) if path.endswith("version_info") else self._answer(404, {}, "")
        gateway.calls.append(name := name_of(request)[0])
        verdict = gateway.meddle(name)
        if isinstance(verdict, tuple):
            return self._answer(*verdict)
        reply = None if verdict == DROP else gateway.odoo(path, request)
        if verdict:
            return None
        if is_json_2:
            return self._answer(
                *((422, {}, reply["error"]["data"]) if "error" in reply else (200, {}, reply["result"]))
            )
        return self._answer(200, {}, reply)

    def _answer(self, status, headers, body):
        self.send_response_only(status)
        for name, text in {"Date": f"{self.server.day:%a, %d %b %Y} 11:00:00 GMT", **headers}.items():
            self.send_header(name, text)
        self.end_headers()
        self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    def log_message(self, *_):
        pass


@contextmanager
def serving(odoo, day):
    with Gateway(odoo, day) as gateway:
        threading.Thread(target=gateway.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield gateway
        finally:
            gateway.shutdown()


def once(wanted, verdict):
    """A `meddle` for the first call of that name. `verdict` may be a function, to act while the call waits."""
    left = [verdict]

    def meddle(name):
        if name == wanted and left:
            return left.pop()() if callable(verdict) else left.pop()
        return None

    meddle.left = left
    return meddle
