"""The JSON API."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Response
from fastapi.security import HTTPBearer

from erpplan.jobs.documents import MEDIA_TYPES
from erpplan.web import asides, deciding
from erpplan.web.access import Admin, Buyer, TheDesk, Viewer, require_role
from erpplan.web.accounts import Token, User
from erpplan.web.guards import API
from erpplan.web.models import (
    LARGEST_PAGE,
    Approval,
    Change,
    DecidedOrder,
    Decision,
    ExceptionSearch,
    Health,
    Hold,
    Item,
    Link,
    Order,
    OrderSearch,
    Outcome,
    Page,
    PlanException,
    Planning,
    Preview,
    Problem,
    Rejection,
    Replan,
    Search,
    Text,
    Today,
    WholeOrder,
)
from erpplan.web.views import viewing

_REFUSALS = {
    400: "Not well formed",
    401: "No valid credentials",
    403: "Not the role, the site or the approval limit for it",
    404: "No such thing",
    409: "The order was superseded or changed meanwhile",
    413: "The body is too large",
    422: "Bad input, or a broken term",
    503: "The order book cannot be reached",
}
_SUMMARIES = {
    "approve": "Approve a proposed order",
    "release": "Mark an approved order as placed",
    "cancel": "Cancel an order",
    "receive": "Note that an order's goods are in stock",
    "separate": "Note that an order is not the ERP's order that a run asked about",
}
_FILES: dict[int | str, dict[str, Any]] = {200: {"content": {kind: {} for kind in MEDIA_TYPES.values()}}}

router = APIRouter(
    prefix=API,
    dependencies=[Depends(HTTPBearer(auto_error=False))],  # only for the schema: the guards have checked it
    responses={status: {"model": Problem, "description": text} for status, text in _REFUSALS.items()},
)


@router.get("/today", summary="What there is to do, and the money in it")
def today(desk: TheDesk, user: Viewer) -> Today:
    with viewing(desk, user) as view:
        return view.today()


@router.get("/orders", summary="Orders, the soonest to be placed first")
def list_orders(desk: TheDesk, user: Viewer, search: Annotated[OrderSearch, Query()]) -> Page[Order]:
    with viewing(desk, user) as view:
        return view.find_orders(search)


@router.get("/orders/{order_id}", summary="An order with its lines, exceptions and decisions")
def get_order(desk: TheDesk, user: Viewer, order_id: str) -> WholeOrder:
    with viewing(desk, user) as view:
        return view.whole_order(order_id)


@router.get("/orders/{order_id}/{form}", summary="A purchase order to send", response_class=Response, responses=_FILES)
def document(desk: TheDesk, user: Viewer, order_id: str, form: Literal["pdf", "csv", "eml"]) -> Response:
    with viewing(desk, user) as view:
        made = view.document(order_id, form)
    headers = {"content-disposition": f'attachment; filename="{made.file_name}"'}
    return Response(made.content, media_type=made.media_type, headers=headers)


@router.post("/approvals", summary="Approve many orders, all or none")
def approve_many(desk: TheDesk, user: Buyer, asked: Approval) -> Outcome:
    return deciding.decide(desk, user, "approve", asked.order_ids, asked)


def _add_decision(verb: str) -> None:
    @router.post(f"/orders/{{order_id}}/{verb}", name=verb, summary=_SUMMARIES[verb])
    def decide(desk: TheDesk, user: Buyer, order_id: str, asked: Decision | None = None) -> Outcome:
        return deciding.decide(desk, user, verb, [order_id], asked or Decision())


for _verb in deciding.PLAIN_VERBS:
    _add_decision(_verb)


@router.post("/orders/{order_id}/preview", summary="What a change would do. Nothing is saved")
def preview(desk: TheDesk, user: Buyer, order_id: str, change: Change) -> Preview:
    with viewing(desk, user) as view:
        return deciding.preview(view, order_id, change)


@router.post("/orders/{order_id}/edit", summary="Approve a proposed order as changed")
def edit(desk: TheDesk, user: Buyer, order_id: str, change: Change) -> Outcome:
    return deciding.edit(desk, user, order_id, change)


@router.post("/orders/{order_id}/reject", summary="Cancel an order, and hold its items back from its supplier")
def reject(desk: TheDesk, user: Buyer, order_id: str, asked: Rejection | None = None) -> Outcome:
    return deciding.reject(desk, user, order_id, asked or Rejection())


@router.post("/orders/{order_id}/link", summary="Note that an open order of the ERP is this order")
def link(desk: TheDesk, user: Buyer, order_id: str, asked: Link) -> Outcome:
    return deciding.link(desk, user, order_id, asked)


@router.get("/item", summary="An item's stock, lines and exceptions")
def get_item(desk: TheDesk, user: Viewer, item: Text, site: Text = "") -> Item:
    with viewing(desk, user) as view:
        return view.item(item, site)


@router.get("/exceptions", summary="Exceptions and advice, the most urgent first")
def list_exceptions(desk: TheDesk, user: Viewer, search: Annotated[ExceptionSearch, Query()]) -> Page[PlanException]:
    with viewing(desk, user) as view:
        return view.find_exceptions(search)


@router.post("/exceptions/{exception_id}/put-aside", summary="Hide an exception until it gets worse", status_code=204)
def put_aside(desk: TheDesk, user: Buyer, exception_id: str) -> None:
    with viewing(desk, user) as view:
        asides.put_aside(desk.store, view.exception(exception_id), user.name)


@router.post("/exceptions/{exception_id}/bring-back", summary="Show it again", status_code=204)
def bring_back(desk: TheDesk, user: Buyer, exception_id: str) -> None:
    with viewing(desk, user) as view:
        asides.bring_back(desk.store, view.exception(exception_id).exception_id)


@router.get("/holds", summary="The holds in force")
def list_holds(desk: TheDesk, user: Viewer, search: Annotated[Search, Query()]) -> Page[Hold]:
    with viewing(desk, user) as view:
        return view.holds(search)


@router.post("/holds/{hold_id}/lift", summary="End a hold", status_code=204)
def lift(desk: TheDesk, user: Buyer, hold_id: str) -> None:
    deciding.lift(desk, user, hold_id)


@router.get("/decisions", summary="Who decided what, by order, the last decided first")
def list_decisions(desk: TheDesk, user: Viewer, search: Annotated[Search, Query()]) -> Page[DecidedOrder]:
    with viewing(desk, user) as view:
        return view.history(search)


@router.get("/runs", summary="The latest runs, and what is wrong with them")
def list_runs(desk: TheDesk, user: Viewer, limit: Annotated[int, Query(ge=1, le=LARGEST_PAGE)] = 20) -> Health:
    return desk.health(user, limit)


@router.get("/plan", summary="How the run that was started here is getting on")
def planning(desk: TheDesk, user: Viewer) -> Planning:
    return desk.planning(user)


@router.post("/plan", summary="Plan again now, unless that is under way", status_code=202)
def plan_again(desk: TheDesk, user: Buyer, asked: Replan | None = None) -> Planning:
    force = bool(asked and asked.force)
    desk.replanner.start(require_role(user, "admin" if force else "buyer").name, force=force)
    return desk.planning(user)


@router.get("/me", summary="Your own account")
def me(user: Viewer) -> User:
    return user


@router.get("/users", summary="All accounts")
def list_users(desk: TheDesk, user: Admin) -> list[User]:
    return desk.accounts.users()


@router.get("/users/{name}/tokens", summary="An account's tokens, without their secrets")
def list_tokens(desk: TheDesk, user: Admin, name: str) -> list[Token]:
    return desk.accounts.tokens(desk.accounts.require(name).name)


@router.post("/users/{name}/revoke", summary="End one token, or else all tokens and sessions", status_code=204)
def revoke(desk: TheDesk, user: Admin, name: str, token_id: Text | None = None) -> None:
    desk.accounts.revoke(name, token_id)
