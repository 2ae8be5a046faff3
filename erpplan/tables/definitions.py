"""Every input table, defined once. Parsing, validation, schemas and the manual all come from here."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Literal

from erpplan.tables.schema import Column, Table


def _id(name: str, meaning: str) -> Column:
    return Column(name, "text", meaning, required=True)


def _link(name: str, table: str, *, required: bool = True, meaning: str = "") -> Column:
    return Column(name, "text", meaning or f"A row of `{table}`.", required=required, refers_to=table)


def _amount(name: str, meaning: str, money: Literal["supplier", "company"] | None = None) -> Column:
    return Column(name, "number", meaning, required=True, money=money)


def _active(otherwise: str = "it is not used") -> Column:
    return Column("active", "text", f"With `no`, {otherwise}.", yes_no="yes")


def _window(what: str) -> tuple[Column, Column]:
    return (
        Column("valid_from", "date", f"First day {what}; empty is open."),
        Column("valid_to", "date", f"Last day {what}; empty is open."),
    )


_ITEM = _link("item", "items")
_SUPPLIER = _link("supplier", "suppliers")
_OPERATION = _link("operation", "operations")
_NAME = Column("name", "text", "A name for people to read.")
_SITE = Column("site", "text", "The site that the row holds for; empty is every site.")
_OWN_SITE = Column("site", "text", "The site that the row belongs to; empty is the default site.")
_PRIORITY = Column("priority", "number", "Weight when not everything can be had.", default=1, sign="positive")
_UNIT = Column("unit", "text", "The unit of this row's quantities; empty is the item's stock unit.")
_STATUS = Column("status", "text", "The ERP's word for it. A row that is closed, cancelled or blocked does not count.")

_SETTINGS = Table(
    "settings", "settings", "How to plan: one row for each setting that differs from its default.",
    (_id("name", "The setting."), Column("value", "text", "Its value; empty is the default.", required=True)),
    key=("name",),
)  # fmt: skip

_INVENTORY = (
    Table(
        "items", "inventory", "Everything that is stocked, bought or made.",
        (
            _id("item", "The item's id."),
            _NAME,
            Column("unit", "text", "The stock unit."),
            Column("holding_cost", "number", "Per stock unit per day; empty uses the `holding_rate` setting.",
                   money="company"),
            Column("safety_stock", "number", "The level that stock should not fall below.", default=0),
            Column("volume", "number", "Storage taken by one stock unit.", default=1),
            _PRIORITY,
            Column("make_days", "integer", "Calendar days from the start of making it until it is in stock.",
                   default=0),
            _SITE,
            _active("it is bought for firm demand only"),
            Column("receipt_days", "integer", "Days from its arrival until it can be used.", default=0),
            Column("shelf_life_days", "integer", "Days that it keeps after the day of receipt; empty is no limit."),
            Column("service_level", "number", "The share of its forecast demand to serve from stock: 0.95 is 95%.",
                   share=True, sign="positive"),
            Column("shortage_cost", "number", "For each unit not served on its day, on top of its price.",
                   money="company"),
            Column("group", "text", "Items of one group share a season."),
            Column("reorder_point", "number", "Your present rule, for `erpplan replay`: order at or under this."),
            Column("order_up_to", "number", "The level that this rule fills up to."),
            Column("supply", "text", "`buy`, `make` or `subcontract`; empty is made if it has a bill and no offer."),
            Column("make_min", "number", "The smallest make order.", default=0),
            Column("make_multiple", "number", "A make order is a multiple of this.", sign="positive"),
            Column("replaced_by", "text", "The item that takes over its demand once its stock is used up."),
        ),
        key=("item", "site"),
    ),
    Table(
        "stock", "inventory", "What is on hand at the start of day 0. An item's rows add up.",
        (
            _ITEM,
            Column("quantity", "number", "Stock units.", required=True, sign="any"),
            _OWN_SITE,
            _STATUS,
            Column("expires", "date", "Its last usable day."),
            _UNIT,
        ),
    ),
    Table(
        "demand", "inventory", "What will leave stock. Overdue demand falls on day 0.",
        (
            _ITEM,
            Column("due_date", "date", "The day it leaves.", required=True),
            Column("quantity", "number", "Stock units; a negative quantity is a return.", required=True, sign="any"),
            Column("reference", "text", "The sales order or forecast behind it."),
            _OWN_SITE,
            Column("done", "number", "Already shipped, and taken off the quantity.", default=0),
            _STATUS,
            _UNIT,
        ),
    ),
    Table(
        "open_orders", "inventory", "What is already on order. Overdue orders fall on day 0.",
        (
            _ITEM,
            Column("due_date", "date", "The day it arrives.", required=True),
            Column("quantity", "number", "Stock units; a negative quantity is a return.", required=True, sign="any"),
            _link("supplier", "suppliers", required=False),
            Column("reference", "text", "The order's number; an erpplan order_id here releases that order."),
            _OWN_SITE,
            Column("done", "number", "Already received, and taken off the quantity.", default=0),
            _STATUS,
            _UNIT,
            Column("confirmed_date", "date", "The day that the supplier has confirmed; it goes before due_date."),
        ),
    ),
    Table(
        "history", "inventory", "Past demand. Rows add up, and no row means none.",
        (
            _ITEM,
            Column("date", "date", "The day it left, or the first day of its week or month.", required=True),
            Column("quantity", "number", "Stock units; a negative quantity is a return.", required=True, sign="any"),
            _OWN_SITE,
            _UNIT,
        ),
    ),
    Table(
        "stockouts", "inventory", "Days with nothing to sell, whose sales say little of demand.",
        (_ITEM, *_window("with no stock"), _OWN_SITE),
    ),
    Table(
        "forecast", "inventory", "Your own forecast, which replaces the computed one on its days. Rows add up.",
        (
            _ITEM,
            Column("valid_from", "date", "Its first day.", required=True),
            Column("valid_to", "date", "Its last day.", required=True),
            _amount("quantity", "Stock units, over all those days."),
            _OWN_SITE,
        ),
    ),
    Table(
        "holding_costs", "inventory", "Holding costs that override the item's own on some days.",
        (_ITEM, _amount("holding_cost", "Per stock unit per day; of overlapping rows the last holds.", "company"),
         *_window("of the override")),
    ),
    Table(
        "bom", "inventory", "Bills of material. An item with components and no offer is made. Rows add up.",
        (
            _link("parent", "items", meaning="The row of `items` that is made."),
            _link("component", "items", meaning="A row of `items` that goes into it."),
            _amount("quantity", "The component's stock units for base_quantity of the parent."),
            Column("scrap", "number", "The share that is added on top: 0.02 is 2%.", default=0, share=True),
            *_window("on which making can start with this row"),
            _active(),
            Column("base_quantity", "number", "The stock units of the parent that the quantity is for.", default=1,
                   sign="positive"),
            Column("unit", "text", "The unit of the quantity; empty is the component's stock unit."),
        ),
    ),
    Table(
        "lanes", "inventory", "Which site supplies which.",
        (
            _id("from_site", "The site that ships."),
            _id("to_site", "The site that receives."),
            Column("days", "integer", "Calendar days from shipping to arrival.", default=0),
            Column("unit_cost", "number", "For each stock unit moved.", default=0, money="company"),
            _link("item", "items", required=False, meaning="A row of `items`; empty is all."),
            Column("kind", "text", "`supply`, the default: to_site gets the item only this way. `surplus`: only what "
                   "from_site can spare."),
        ),
    ),
    Table(
        "units", "inventory", "The sizes of units other than the standard ones, such as a box.",
        (
            _id("unit", "The unit's name."),
            Column("size", "number", "Stock units in one.", required=True, sign="positive"),
            _link("item", "items", required=False, meaning="A row of `items`; empty is any."),
        ),
        key=("unit", "item"),
    ),
)  # fmt: skip

_SUPPLIERS = (
    Table(
        "suppliers", "suppliers", "Whom you buy from.",
        (
            _id("supplier", "The supplier's id."),
            _NAME,
            Column("order_cost", "number", "Per purchase order, in the supplier's currency.", default=0,
                   money="supplier"),
            Column("currency", "text", "The company's, or a row of `rates`; empty is the company's."),
            _active(),
            Column("min_order_value", "number", "The smallest value of an order, in the supplier's currency.",
                   money="supplier"),
            Column("free_from", "number", "An order of at least this value has no order_cost.", money="supplier"),
            Column("delivery_days", "text", "The days on which it delivers, such as `tue thu`; empty is every "
                   "working day.", weekdays=True),
            Column("order_days", "text", "The days on which it takes orders, such as `mon-fri`; empty is any.",
                   weekdays=True),
            Column("address", "text", "Its postal address, for purchase orders; may have several lines."),
            Column("email", "text", "Where its purchase orders are mailed."),
        ),
        key=("supplier",),
    ),
    Table(
        "addresses", "suppliers", "Your own, for purchase orders: the company's, and where each site takes deliveries.",
        (
            _id("name", "The company's or the site's."),
            Column("address", "text", "The postal address; may have several lines."),
            Column("email", "text", "Whom a supplier should answer."),
            Column("phone", "text", "Whom a supplier should call."),
            Column("tax_id", "text", "Such as the VAT number."),
            Column("for_site", "text", "The site whose deliveries go there; empty is the company's own address."),
        ),
        key=("for_site",),
    ),
    Table(
        "offers", "suppliers", "The terms on which an item can be bought. A price break is one more row.",
        (
            Column("offer", "text", "The offer's id; derived from its terms when empty."),
            _ITEM,
            _SUPPLIER,
            _amount("unit_price", "For price_per purchase units, before the discount, in the supplier's currency.",
                    "supplier"),
            Column("line_cost", "number", "Per order line, in the supplier's currency.", default=0, money="supplier"),
            Column("min_qty", "number", "The smallest line, in purchase units.", default=0),
            Column("max_qty", "number", "The largest line, in purchase units; empty is no limit."),
            Column("multiple", "number", "The pack: a line is a multiple of this many purchase units.", default=1,
                   sign="positive"),
            Column("lead_days", "integer", "Calendar days from order to delivery.", default=0),
            *_window("on which it can be ordered"),
            Column("unit", "text", "The purchase unit."),
            Column("unit_size", "number", "Stock units in one purchase unit; empty follows from the unit.",
                   default=1, sign="positive"),
            Column("rebate_weight", "number", "Rebate volume per purchase unit; empty is the unit_price.",
                   money="supplier"),
            _SITE,
            _active(),
            Column("price_per", "number", "The unit_price is for this many purchase units.", default=1,
                   sign="positive"),
            Column("discount", "number", "The share that is taken off the price: 0.02 is 2%.", default=0, share=True),
            Column("lead_working_days", "integer", "Working days from order to delivery, in place of lead_days."),
            Column("total_qty", "number", "What is left of a blanket order, in purchase units over all lines; "
                   "empty is no limit."),
            Column("preferred", "text", "With `yes`, other offers buy only what would otherwise be short.",
                   yes_no="no"),
        ),
        key=("offer", "site"),
    ),
    Table(
        "rebates", "suppliers", "Money back on a supplier's total volume.",
        (
            _SUPPLIER,
            _amount("threshold", "The volume at which this rate starts, in the supplier's currency.", "supplier"),
            Column("rate", "number", "Paid on the volume between this threshold and the next: 0.02 is 2%.",
                   required=True, share=True),
            Column("retroactive", "text", "With `yes`, the highest threshold reached sets the rate for the whole "
                   "volume. The same in all of a supplier's rows.", yes_no="no"),
        ),
        key=("supplier", "threshold"),
    ),
    Table(
        "rates", "suppliers", "Exchange rates.",
        (
            _id("currency", "The currency's code."),
            Column("rate", "number", "Company currency per one unit of it.", required=True, sign="positive",
                   money="company"),
        ),
        key=("currency",),
    ),
    Table(
        "holidays", "suppliers", "Days on which nothing is delivered.",
        (
            Column("holiday", "date", "The day, or the first day of a closure.", required=True),
            Column("until", "date", "The last day of a closure; empty is one day."),
            _link("supplier", "suppliers", required=False,
                  meaning="The row of `suppliers` that is closed; empty is everyone."),
        ),
    ),
)  # fmt: skip

_LIMITS = (
    Table(
        "limits", "limits", "Caps on what the new lines delivered in a window may use.",
        (_id("resource", "`spend`, or a resource of `resource_usage`."), _amount("amount", "The cap.", "company"),
         *_window("of the window"), _SITE),
    ),
    Table(
        "resource_usage", "limits", "What a line uses of a resource. Rows add up.",
        (
            _id("resource", "The resource's name."),
            _ITEM,
            _link("supplier", "suppliers", required=False, meaning="A row of `suppliers`; empty is any."),
            Column("per_unit", "number", "Use per stock unit.", default=0),
            Column("per_line", "number", "Use per order line.", default=0),
        ),
    ),
    Table(
        "storage", "limits", "Caps on the volume in stock after a day's deliveries.",
        (_amount("capacity", "In the unit of the items' volume."), *_window("of the cap"), _SITE),
    ),
)  # fmt: skip

_BUDGET = (
    Table(
        "funds", "budget", "Money to spend. A fund's id names one period's money.",
        (_id("fund", "The fund's id."), _amount("amount", "In the company's currency.", "company")),
        key=("fund",),
    ),
    Table(
        "requisitions", "budget", "Requests that are filled whole or not at all.",
        (
            _id("requisition", "The requisition's id."),
            _link("fund", "funds"),
            _ITEM,
            Column("quantity", "number", "Stock units.", required=True, sign="positive"),
            _PRIORITY,
        ),
        key=("requisition",),
    ),
)  # fmt: skip

_PRODUCTION = (
    Table(
        "operations", "production", "Work to schedule.",
        (
            _id("operation", "The operation's id."),
            _id("machine", "The machine that it runs on."),
            _amount("duration", "In the `time_unit` setting's unit; may be 0."),
            Column("earliest_start", "timestamp", "It starts no sooner."),
            Column("due", "timestamp", "It is late if it ends after this."),
            Column("late_cost", "number", "Per time unit late; empty uses the `late_cost` setting.", money="company"),
            Column("job", "text", "The customer order that it is part of."),
            Column("revenue", "number", "What finishing it earns.", money="company"),
        ),
        key=("operation",),
    ),
    Table(
        "shifts", "production", "When the machines work; with no rows, round the clock.",
        (
            Column("weekdays", "text", "The days on which it starts, such as `mon-fri`.", required=True, weekdays=True),
            _id("start", "The time of day, such as `08:00`."),
            _id("end", "Likewise. One that is not after start is on the next day."),
        ),
    ),
    Table(
        "precedences", "production", "Which operation waits for which.",
        (
            _link("predecessor", "operations"),
            _link("successor", "operations"),
            Column("lag", "number", "Time units from the predecessor's end to the successor's start.", default=0),
        ),
    ),
    Table(
        "consumes", "production", "Material that must be there when an operation starts.",
        (_OPERATION, _ITEM, _amount("quantity", "Stock units.")),
    ),
    Table(
        "produces", "production", "Material that an operation makes.",
        (
            _OPERATION,
            _ITEM,
            _amount("quantity", "Stock units."),
            Column("delay", "number", "Time units from the operation's end until it can be used.", default=0),
        ),
    ),
)  # fmt: skip

_BIDS = Table(
    "bids", "bids", "Quotes that are taken whole or not at all.",
    (
        _id("bid", "The bid's id."),
        _SUPPLIER,
        _ITEM,
        _amount("price", "For the whole bid, in the supplier's currency.", "supplier"),
        Column("delivery", "timestamp", "When it arrives.", required=True),
        Column("quantity", "number", "Stock units.", default=1, sign="positive"),
        _link("operation", "operations", required=False, meaning="The operation it is reserved for; empty is any."),
    ),
    key=("bid",),
)  # fmt: skip

TABLES: Mapping[str, Table] = MappingProxyType(
    {table.name: table for table in (_SETTINGS, *_INVENTORY, *_SUPPLIERS, *_LIMITS, *_BUDGET, *_PRODUCTION, _BIDS)}
)
"""Every input table, by name."""
