"""What the pages' forms send, read into the API's own models, and where the browser goes afterwards."""

import hmac
import re
from typing import Annotated, TypeVar
from urllib.parse import parse_qsl, urlencode

from fastapi import Depends, Request
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData, ImmutableMultiDict

from erpplan.web.accounts import TOKEN
from erpplan.web.models import Asked, Change, Refusal, WholeOrder

_LISTS = ("status", "items", "order_ids")
_OWN_PAGE = re.compile(r"/(?![/\\])[!-~]*")
_Asked = TypeVar("_Asked", bound=Asked)


async def _form(request: Request) -> FormData:
    fields = parse_qsl((await request.body()).decode(errors="replace"), keep_blank_values=True)
    form, caller = FormData([*fields]), request.state.caller
    given = str(form.get("form_token", "")).encode()
    if caller and caller.by != TOKEN and not hmac.compare_digest(given, caller.form_token.encode()):
        raise Refusal(403, "that form is out of date, or is not this desk's; load the page again")
    return form


Form = Annotated[FormData, Depends(_form)]


def read(model: type[_Asked], fields: ImmutableMultiDict[str, object], **defaults: object) -> _Asked:
    """An empty field is one that was not filled in."""
    given = {name: [each for each in fields.getlist(name) if each] for name in model.model_fields}
    return model.model_validate(
        defaults | {name: own if name in _LISTS else own[-1] for name, own in given.items() if own}
    )


def read_change(form: FormData, order: WholeOrder) -> Change:
    """Fields go by the line's number, since a browser may alter an item's id. Only what differs is a change."""
    quantities: dict[str, float] = {}
    for number, line in enumerate(order.lines):
        text = "0" if f"drop-{number}" in form else str(form.get(f"quantity-{number}", line.quantity))
        try:
            if (quantity := float(text)) != line.quantity:
                quantities[line.item] = quantity
        except ValueError:
            raise Refusal(422, f"{text[:40]!r} is not a quantity of {line.item}") from None
    change = read(Change, form)
    moved = None if change.delivery_date == order.delivery_date else change.delivery_date
    return change.model_copy(update={"lines": quantities, "delivery_date": moved})


def own_page(address: object) -> str:
    """Never another site's."""
    return address if isinstance(address, str) and _OWN_PAGE.fullmatch(address) else "/"


def back(form: FormData, **said: object) -> RedirectResponse:
    """To the page that the form names. `said` picks a notice there, whose words the address cannot choose."""
    page = own_page(form.get("back"))
    return RedirectResponse(f"{page}{'&' if '?' in page else '?'}{urlencode(said)}" if said else page, 303)
