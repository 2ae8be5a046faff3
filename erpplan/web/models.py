"""What the API takes and gives. The pages show the same objects."""

import datetime as dt
from typing import Annotated, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field

LARGEST_PAGE, MOST_AT_ONCE, MOST_CHANGED_LINES = 200, 1000, 10_000

Status = Literal["proposed", "superseded", "approved", "released", "cancelled"]
Kind = Literal["purchase", "transfer", "make"]
Action = Literal["chase", "postpone", "cancel", "other"]
Text = Annotated[str, Field(max_length=500, pattern=r"^[^\x00]*$")]
Day = Annotated[dt.date, Field(ge=dt.date(1970, 1, 1), le=dt.date(2999, 12, 31))]
_Row = TypeVar("_Row")


class Asked(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Paging(Asked):
    limit: int = Field(50, ge=1, le=LARGEST_PAGE)
    offset: int = Field(0, ge=0, le=10**9)


class Search(Paging):
    q: Text = Field("", description="Words that must each be in an id, a name or a message.")
    site: Text | None = None


class OrderSearch(Search):
    status: list[Status] = Field([], max_length=5, description="By default proposed, approved and released.")
    kind: Kind | None = None
    supplier: Text | None = None
    placed_by: Day | None = Field(None, description="Only orders to be placed on or before this day.")


class ExceptionSearch(Search):
    action: Action | None = None
    kind: Text | None = None
    aside: bool = Field(False, description="Those that are put aside, in place of the others.")


class Decision(Asked):
    if_status: Status | None = Field(None, description="The status that you saw. Refused if it has another by now.")


class Approval(Decision):
    order_ids: list[Text] = Field(min_length=1, max_length=MOST_AT_ONCE)


class Change(Decision):
    lines: dict[Text, Annotated[float, Field(ge=0)]] = Field(
        {}, max_length=MOST_CHANGED_LINES, description="By item: its quantity in purchase units. 0 drops the line."
    )
    delivery_date: Day | None = None
    force: bool = Field(False, description="Overrule the terms that the change breaks.")


class Rejection(Decision):
    items: list[Text] = Field([], max_length=MOST_CHANGED_LINES, description="Those to hold back; by default all.")
    until: Day | None = Field(None, description="The hold's last day; by default in 30 days.")
    reason: Text = ""


class Link(Decision):
    reference: Text = Field(description="As in open_orders.")


class Replan(Asked):
    force: bool = Field(False, description="Write the plan even if a guard would stop it. For an admin only.")


class Page(BaseModel, Generic[_Row]):
    total: int
    limit: int
    offset: int
    results: list[_Row]


class Line(BaseModel):
    order_id: str
    item: str
    item_name: str
    quantity: float
    unit: str
    stock_quantity: float
    unit_price: float
    amount: float
    delivery_date: dt.date
    requisition: str
    reason: str


class Order(BaseModel):
    order_id: str
    kind: Kind
    status: Status
    problem: str
    site: str
    from_site: str
    supplier: str
    supplier_name: str
    fund: str
    order_date: dt.date
    delivery_date: dt.date
    total: float
    currency: str
    value: float | None = Field(description="The total in the company's currency, to which approval limits apply.")
    changed_at: dt.datetime
    sent_at: dt.datetime | None
    seen_at: dt.datetime | None
    erp_reference: str


class DecisionRecord(BaseModel):
    action: str
    decided_by: str
    decided_at: dt.datetime
    detail: str


class DecidedOrder(Order):
    decisions: list[DecisionRecord]


class PlanException(BaseModel):
    exception_id: str
    kind: str
    action: Action
    site: str
    item: str
    item_name: str
    date: dt.date | None
    quantity: float | None
    message: str
    order_id: str = Field(description="Of the order book, or else the ERP's reference.")
    is_in_book: bool
    supplier: str
    supplier_name: str
    amount: float | None
    currency: str
    put_aside_by: str
    is_worse: bool = Field(description="It was put aside, and has returned.")


class WholeOrder(DecidedOrder):
    lines: list[Line]
    charges: float = Field(description="Order and line costs on top of the total, in the company's currency.")
    exceptions: list[PlanException]
    replaced_by: list[Order] = Field(description="If it is superseded: the orders that now bring its items.")


class Outcome(BaseModel):
    changed: list[str] = Field(description="The ids of the orders that this call changed. Empty for a repeat.")
    orders: list[Order]


class Preview(BaseModel):
    changes: list[str]
    old_total: float
    total: float
    currency: str
    value: float
    lines: list[Line]
    is_over_limit: bool
    broken: list[str] = Field(description="The terms that it breaks.")
    runs_out: dict[str, dt.date] = Field(description="By item that it leaves shorter: the first such day.")
    consequences: list[str] = Field(description="All of it in words.")


class Hold(BaseModel):
    hold_id: str
    order_id: str
    site: str
    supplier: str
    item: str
    until: dt.date
    reason: str
    held_by: str
    held_at: dt.datetime


class Item(BaseModel):
    item: str
    name: str
    site: str
    as_of: dt.date | None
    stock: dict[str, object] | None = Field(description="Its opening stock, and each flow by day from `as_of`.")
    planned: list[Line] = Field(description="Lines that are not in those flows, as they now stand.")
    orders: list[Order]
    lines: list[Line]
    exceptions: list[PlanException]


class Workload(BaseModel):
    orders: int
    value: float


class Today(BaseModel):
    today: dt.date
    as_of: dt.date | None
    currency: str
    work: dict[str, Workload] = Field(description="To approve, place, chase, postpone and cancel.")
    next_order_date: dt.date | None
    has_failed: bool = Field(description="Whether the last run has, as a whole or at a site.")


class RunRecord(BaseModel):
    """The figures and texts are left out for an account that is kept to some sites."""

    run_id: str
    job: str
    status: str
    started_at: dt.datetime
    finished_at: dt.datetime
    solver: str
    orders: int | None = None
    cost: float | None = None
    currency: str = ""
    error: str = ""
    warnings: list[str] = []


class Health(BaseModel):
    ok: bool
    troubles: list[str]
    runs: list[RunRecord]


class Planning(BaseModel):
    """The last run that was started from this desk."""

    state: Literal["idle", "running", "done", "failed", "locked"]
    asked_by: str = ""
    started_at: dt.datetime | None = None
    log: list[str] = []


class Problem(BaseModel):
    detail: str
    orders: list[Order] = Field([], description="After a conflict: the orders as they now stand.")
    replaced_by: list[Order] = []


class Refusal(Exception):
    def __init__(self, status: int, detail: str, **orders: list[Order]) -> None:
        super().__init__(detail)
        self.status = status
        self.problem = Problem(detail=detail, **orders)
