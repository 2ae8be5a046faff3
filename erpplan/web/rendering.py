"""Templates, styles and scripts. The look, the wording and the item's chart are the report's own."""

import re
from datetime import date, datetime
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any
from urllib.parse import urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment

from erpplan.core.decimals import decimal_text
from erpplan.core.wording import date_text, price_text
from erpplan.reporting.html.document import STYLES, asset, environment
from erpplan.reporting.html.urgency import KINDS

_SHARED_SCRIPTS = ("data", "format", "dom", "charts", "stock")
_COMMAND = re.compile(r"`erpplan orders (\w+)`")
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)")
_BUTTONS = {"separate": "“It is another order”", "lift": "“Lift”, under Holds,", "cancel": "“Cancel”"}
_LINK_PARAMETERS = ("q", "site", "supplier", "status", "kind", "placed_by", "action", "aside", "limit", "offset")


def render(request: Request, template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
    caller, query = getattr(request.state, "caller", None), request.query_params

    def here(**changes: object) -> str:
        """This page's address, with these parameters changed."""
        kept = {name: query.get(name) for name in _LINK_PARAMETERS} | changes
        return f"{request.scope['path']}?{urlencode({name: own for name, own in kept.items() if own})}".rstrip("?")

    shared = {
        "visitor": caller,  # in a macro, Jinja keeps the name `caller` for itself
        "may_decide": bool(caller and caller.user.has_role("buyer")),
        "path": request.scope["path"],
        "query": query,
        "here": here,
    }
    return HTMLResponse(_templates().get_template(template).render(shared | values), status)


@cache
def styles() -> str:
    return "\n".join([*(asset(f"static/{name}.css") for name in STYLES), _own("desk.css")])


@cache
def script() -> str:
    shared = "\n".join(asset(f"static/{name}.js") for name in _SHARED_SCRIPTS)
    return f'{asset("vendor/chart.umd.min.js")}\n(() => {{\n"use strict";\n{shared}\n{_own("desk.js")}}})();\n'


def _own(name: str) -> str:
    return (files("erpplan.web") / "static" / name).read_text(encoding="utf-8")


@cache
def _templates() -> Environment:
    templates = environment("erpplan.web")
    templates.filters |= {"price": price_text, "decimal": decimal_text, "day": _day, "moment": _moment}
    templates.filters |= {"sentence": lambda text: text[:1].upper() + text[1:], "at_the_desk": _at_the_desk}
    templates.globals |= {
        "KINDS": KINDS,
        "zip": zip,
        "edition": sha256((styles() + script()).encode()).hexdigest()[:12],
    }
    return templates


def _day(day: date) -> str:
    return f"{day:%a} {date_text(day, date.today())}"


def _moment(moment: datetime) -> str:
    local = moment.astimezone()
    return f"{date_text(local, date.today())}, {local:%H:%M %Z}"


def _at_the_desk(message: str) -> list[str]:
    """A run's advice names commands, for which the desk has buttons. Every second part is a date."""
    return _DATE.split(_COMMAND.sub(lambda found: _BUTTONS.get(found[1], found[1]), message))
