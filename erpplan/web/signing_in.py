"""The routes that need no account, and the way out."""

from datetime import timedelta

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from erpplan.web.access import COOKIE, TheDesk, Viewer, client_address
from erpplan.web.accounts import LONGEST_NAME
from erpplan.web.forms import Form, back, own_page
from erpplan.web.rendering import render, script, styles

_KEPT = {"cache-control": "max-age=31536000, immutable"}  # pages ask for them by their content's hash

router = APIRouter(include_in_schema=False)


@router.get("/desk.css")
def style_sheet() -> Response:
    return Response(styles(), media_type="text/css", headers=_KEPT)


@router.get("/desk.js")
def scripts() -> Response:
    return Response(script(), media_type="text/javascript", headers=_KEPT)


@router.get("/sign-in")
def sign_in_page(request: Request) -> Response:
    return render(request, "sign_in.html", back="/", name="", trouble="")


@router.post("/sign-in")
def sign_in(request: Request, desk: TheDesk, form: Form) -> Response:
    name, address = str(form.get("name", "")).strip()[: LONGEST_NAME + 1], client_address(desk, request)
    again, lasting = {"back": own_page(form.get("back")), "name": name}, timedelta(hours=desk.settings.session_hours)
    if wait := desk.throttle.attempt(name, address):
        response = render(request, "sign_in.html", 429, trouble=f"Too many attempts. Try again in {wait} s.", **again)
        response.headers["retry-after"] = str(wait)
        return response
    if (secret := desk.accounts.sign_in(name, str(form.get("password", "")), lasting)) is None:
        return render(request, "sign_in.html", 401, trouble="The name or the password is wrong.", **again)
    desk.throttle.succeeded(name, address)
    headers, onward = request.headers, back(form)
    is_tls = headers.get("origin", "").startswith("https:") or headers.get("x-forwarded-proto") == "https"
    onward.set_cookie(COOKIE, secret, int(lasting.total_seconds()), secure=is_tls, httponly=True, samesite="lax")
    return onward


@router.post("/sign-out")
def sign_out(request: Request, desk: TheDesk, user: Viewer, form: Form) -> Response:
    desk.accounts.sign_out(request.cookies.get(COOKIE, ""))
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(COOKIE)
    return response
