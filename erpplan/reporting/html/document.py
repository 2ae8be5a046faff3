"""A self-contained page: its template, with the styles, scripts and data inside it."""

from base64 import b64encode
from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from erpplan.core.wording import counted, money_text, quantity_text
from erpplan.reporting.html.encoding import encoded
from erpplan.reporting.html.headlines import gap_text
from erpplan.reporting.html.term_costs import term_text

STYLES = ("frame", "lists", "figures", "phone", "print")


def render_document(template: str, data: Mapping[str, Any], scripts: tuple[str, ...], **values: Any) -> str:
    """`data` is for the `scripts`, which are joined in this order, and `values` are for the template."""
    script = _script(scripts)
    return (
        environment("erpplan.reporting.html")
        .get_template(template)
        .render(
            data=encoded(data),
            style="\n".join(asset(f"static/{name}.css") for name in STYLES),
            script=script,
            script_hash=b64encode(sha256(script.encode()).digest()).decode(),
            **values,
        )
    )


def asset(path: str) -> str:
    return (files("erpplan.reporting.html") / path).read_text(encoding="utf-8")


@cache
def _script(names: tuple[str, ...]) -> str:
    own = "\n".join(asset(f"static/{name}.js") for name in names)
    return f'{asset("vendor/chart.umd.min.js")}\n(() => {{\n"use strict";\n{own}}})();\n'


@cache
def environment(package: str) -> Environment:
    """The templates of this package, with the filters that all pages share."""
    templates = Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"money": money_text, "quantity": quantity_text, "counted": counted, "gap": gap_text}
    templates.filters["long_date"] = lambda day: f"{day:%A} {day.day} {day:%B %Y}"
    templates.filters["term_text"] = term_text
    return templates
