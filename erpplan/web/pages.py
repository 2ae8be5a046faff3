"""The pages, and what their forms do. They work without scripts, but for the charts."""

from datetime import UTC, date, datetime, timedelta
from typing import Any

from fastapi import APIRouter, Request, Response

from erpplan.orders.decisions import HOLD_DAYS, planning_day
from erpplan.orders.status import APPROVED, COMMITTED, PROPOSED
from erpplan.reporting.html.urgency import KINDS
from erpplan.web import api, deciding
from erpplan.web.access import Admin, Buyer, TheDesk, Viewer
from erpplan.web.forms import Form, back, read, read_change
from erpplan.web.models import (
    Approval,
    Change,
    Decision,
    ExceptionSearch,
    Item,
    Link,
    OrderSearch,
    Refusal,
    Rejection,
    Replan,
    Search,
)
from erpplan.web.rendering import render
from erpplan.web.views import ADVICE, View, viewing

ORDERS_ON_A_PAGE, LINES_OF_AN_ORDER, FIRST_ROWS, RUNS_SHOWN = 20, 6, 5, 20
MOST_CHOICES = 300
_DOUBTS = ("unconfirmed_order", "possible_duplicate", "orphaned_order", "cancel_order")

router = APIRouter(include_in_schema=False)


@router.get("/")
def today_page(request: Request, desk: TheDesk, user: Viewer) -> Response:
    search = read(OrderSearch, request.query_params, limit=ORDERS_ON_A_PAGE)
    with viewing(desk, user) as view:
        today, first = view.today(), {"q": search.q, "site": search.site, "limit": FIRST_ROWS}
        due = search.model_copy(update={"status": [PROPOSED], "placed_by": today.today})
        orders = view.find_orders(due, by_supplier=True)
        return render(
            request,
            "today.html",
            today=today,
            orders=orders,
            lines=view.first_lines(orders.results, search.q, LINES_OF_AN_ORDER),
            approved=view.find_orders(OrderSearch(**first, status=[APPROVED]), unsent=True),
            advice={name: view.find_exceptions(ExceptionSearch(**first, action=name)) for name in (*ADVICE, "other")},
            doubted=set(view.exceptions["order_id"][view.exceptions["kind"].isin(_DOUBTS)]),
            sites=_sites(view),
        )


@router.get("/orders")
def orders_page(request: Request, desk: TheDesk, user: Viewer) -> Response:
    with viewing(desk, user) as view:
        orders = view.find_orders(read(OrderSearch, request.query_params))
        suppliers = view.orders[["supplier", "supplier_name"]].drop_duplicates().to_numpy().tolist()
        choices = sorted(((code, name or code) for code, name in suppliers if code), key=lambda each: each[1].lower())
        choices = choices if len(choices) <= MOST_CHOICES else []  # more are easier to search for
        kinds = view.orders["kind"].unique().tolist()
        return render(request, "orders.html", orders=orders, sites=_sites(view), suppliers=choices, kinds=kinds)


@router.get("/orders/{order_id}")
def order_page(request: Request, desk: TheDesk, user: Viewer, order_id: str) -> Response:
    with viewing(desk, user) as view:
        return render(request, "order.html", **_order_values(view, order_id), preview=None, form={})


@router.post("/orders/{order_id}/preview")
def preview_page(request: Request, desk: TheDesk, user: Buyer, order_id: str, form: Form) -> Response:
    with viewing(desk, user) as view:
        values = _order_values(view, order_id)
        change = read_change(form, values["order"])
        preview = deciding.preview(view, order_id, change)
    previewed = {line.item: line for line in preview.lines}
    return render(request, "order.html", **values, preview=preview, previewed=previewed, form=form, change=change)


@router.post("/orders/{order_id}/edit")
def edit(desk: TheDesk, user: Buyer, order_id: str, form: Form) -> Response:
    change = Change.model_validate_json(str(form.get("change", "{}")))
    outcome = deciding.edit(desk, user, order_id, change.model_copy(update={"force": "force" in form}))
    return back(form, did="approve", count=len(outcome.changed))


@router.post("/orders/{order_id}/reject")
def reject(desk: TheDesk, user: Buyer, order_id: str, form: Form) -> Response:
    return back(form, did="reject", count=len(deciding.reject(desk, user, order_id, read(Rejection, form)).changed))


@router.post("/orders/{order_id}/link")
def link(desk: TheDesk, user: Buyer, order_id: str, form: Form) -> Response:
    return back(form, did="link", count=len(deciding.link(desk, user, order_id, read(Link, form)).changed))


def _add_decision(verb: str) -> None:
    @router.post(f"/orders/{{order_id}}/{verb}")
    def decide(desk: TheDesk, user: Buyer, order_id: str, form: Form) -> Response:
        outcome = deciding.decide(desk, user, verb, [order_id], read(Decision, form))
        return back(form, did=verb, count=len(outcome.changed))


for _verb in deciding.PLAIN_VERBS:
    _add_decision(_verb)


@router.post("/approvals")
def approve_many(desk: TheDesk, user: Buyer, form: Form) -> Response:
    if "order_ids" not in form:
        raise Refusal(422, "tick the orders that you want to approve")
    return back(form, did="approve", count=len(api.approve_many(desk, user, read(Approval, form)).changed))


@router.get("/item")
def item_page(request: Request, desk: TheDesk, user: Viewer, item: str, site: str = "") -> Response:
    found = api.get_item(desk, user, item, site)
    orders = {order.order_id: order for order in found.orders}
    return render(request, "item.html", item=found, orders=orders, chart=_chart(found))


@router.get("/exceptions")
def exceptions_page(request: Request, desk: TheDesk, user: Viewer) -> Response:
    with viewing(desk, user) as view:
        found = view.find_exceptions(read(ExceptionSearch, request.query_params))
        kinds = [(kind, KINDS[kind].label if kind in KINDS else kind) for kind in view.exceptions["kind"].unique()]
        return render(request, "exceptions.html", exceptions=found, kinds=kinds, sites=_sites(view))


@router.post("/exceptions/{exception_id}/put-aside")
def put_aside(desk: TheDesk, user: Buyer, exception_id: str, form: Form) -> Response:
    api.put_aside(desk, user, exception_id)
    return back(form, did="put-aside")


@router.post("/exceptions/{exception_id}/bring-back")
def bring_back(desk: TheDesk, user: Buyer, exception_id: str, form: Form) -> Response:
    api.bring_back(desk, user, exception_id)
    return back(form, did="bring-back")


@router.get("/holds")
def holds_page(request: Request, desk: TheDesk, user: Viewer) -> Response:
    with viewing(desk, user) as view:
        holds = view.holds(read(Search, request.query_params))
        return render(request, "holds.html", holds=holds, index=view.index, sites=_sites(view))


@router.post("/holds/{hold_id}/lift")
def lift(desk: TheDesk, user: Buyer, hold_id: str, form: Form) -> Response:
    deciding.lift(desk, user, hold_id)
    return back(form, did="lift")


@router.get("/decisions")
def decisions_page(request: Request, desk: TheDesk, user: Viewer) -> Response:
    with viewing(desk, user) as view:
        orders = view.history(read(Search, request.query_params))
        return render(request, "decisions.html", orders=orders, sites=_sites(view))


@router.get("/runs")
def runs_page(request: Request, desk: TheDesk, user: Viewer) -> Response:
    planning = desk.planning(user)  # first, so that a run that has ended is among those shown
    return render(request, "runs.html", planning=planning, health=desk.health(user, RUNS_SHOWN))


@router.post("/plan")
def plan_again(desk: TheDesk, user: Buyer, form: Form) -> Response:
    api.plan_again(desk, user, read(Replan, form))
    return back(form)


@router.get("/users")
def users_page(request: Request, desk: TheDesk, user: Admin) -> Response:
    return render(
        request, "users.html", users=[(each, desk.accounts.tokens(each.name)) for each in desk.accounts.users()]
    )


@router.post("/users/{name}/revoke")
def revoke(desk: TheDesk, user: Admin, name: str, form: Form) -> Response:
    desk.accounts.revoke(name, str(form.get("token_id", "")) or None)
    return back(form, did="revoke")


def _sites(view: View) -> list[str]:
    return [site for site in view.index.sites if site and view.user.sees(site)]


def _order_values(view: View, order_id: str) -> dict[str, Any]:
    order, today = view.whole_order(order_id), planning_day(view.book)
    is_sent = order.kind == "purchase" and order.status in COMMITTED
    warnings = view.document(order_id, "csv").warnings if is_sent else ()
    days = {"today": today, "hold_until": today + timedelta(HOLD_DAYS)}
    return {"order": order, "warnings": warnings, "currency": view.index.currency, **days}


def _chart(item: Item) -> dict[str, Any] | None:
    """What the report's script needs of a plan, to draw this one item."""
    if item.stock is None or item.as_of is None:
        return None
    days = [_milliseconds(line.delivery_date) for line in item.planned]
    lines = {"length": len(days), "delivery_date": days, "stock_quantity": [own.stock_quantity for own in item.planned]}
    return {"asOf": _milliseconds(item.as_of), "stock": item.stock, "lines": lines}


def _milliseconds(day: date) -> float:
    return datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp() * 1000
