"""Gathers the routes behind the guards, and turns failures into answers."""

from collections.abc import Collection
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from starlette.exceptions import HTTPException

from erpplan.core.errors import ErpplanError, InputError
from erpplan.core.location import redact
from erpplan.web import api, pages, signing_in
from erpplan.web.desk import Desk
from erpplan.web.forms import own_page
from erpplan.web.guards import API, LARGEST_BODY, Guards
from erpplan.web.models import Refusal
from erpplan.web.rendering import render

_MOST_FAULTS = 10


def build_app(desk: Desk, hosts: Collection[str] = (), *, may_be_open: bool = False) -> FastAPI:
    """With `may_be_open`, it asks for no credentials for as long as there is no account."""
    app = FastAPI(
        title="erpplan",
        version=version("erpplan"),
        description=f"Repeating a decision is harmless. A body may have {LARGEST_BODY:,} bytes.",
        openapi_url=f"{API}/openapi.json",
        docs_url=None,  # these two pages would load scripts from the internet
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.desk = desk
    for routes in (api, pages, signing_in):
        app.include_router(routes.router)
    for failure in (Refusal, ErpplanError, RequestValidationError, ValidationError, HTTPException):
        app.add_exception_handler(failure, refused)
    app.add_middleware(Guards, desk, [*hosts, *desk.settings.hosts], may_be_open, refused)
    return app


async def refused(request: Request, error: Exception) -> Response:
    refusal, path = _as_refusal(error), request.scope["path"]
    if path.startswith(API):
        response = Response(refusal.problem.model_dump_json(), refusal.status, media_type="application/json")
    elif refusal.status == 401:
        wanted = f"{path}?{request.scope['query_string'].decode('latin-1')}".rstrip("?")
        is_page = request.method == "GET"
        trouble = "" if is_page else "Your session has ended, and nothing was decided. Sign in, and try again."
        response = render(request, "sign_in.html", 401, back=own_page(is_page and wanted), name="", trouble=trouble)
    else:
        response = render(request, "refused.html", refusal.status, status=refusal.status, problem=refusal.problem)
    if refusal.status == 401:
        response.headers["www-authenticate"] = "Bearer"
    if isinstance(error, HTTPException):
        response.headers.update(error.headers or {})
    return response


def _as_refusal(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, HTTPException):
        return Refusal(error.status_code, error.detail)
    if isinstance(error, RequestValidationError | ValidationError):
        faults = [f"{'.'.join(map(str, each['loc']))[:100]}: {each['msg']}" for each in error.errors()[:_MOST_FAULTS]]
        return Refusal(422, "; ".join(faults).encode(errors="replace").decode())
    return Refusal(422 if isinstance(error, InputError) else 503, redact(str(error)))
