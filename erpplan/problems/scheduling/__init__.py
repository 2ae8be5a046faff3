"""The `bids` and `production` problems: buy and schedule together."""

from erpplan.problems.market.calendar import Calendar
from erpplan.problems.market.model import SPEND, Limits, Market, Offers, Purchases, RebateTiers, Suppliers, Usage
from erpplan.problems.scheduling.bidding import Bidding, BidPlan, Bids
from erpplan.problems.scheduling.production import Production, ProductionPlan
from erpplan.problems.scheduling.shop import ANY_OPERATION, Arrivals, Consumes, Operations, Precedences, Produces, Shop

__all__ = [
    "ANY_OPERATION",
    "SPEND",
    "Arrivals",
    "BidPlan",
    "Bidding",
    "Bids",
    "Calendar",
    "Consumes",
    "Limits",
    "Market",
    "Offers",
    "Operations",
    "Precedences",
    "Produces",
    "Production",
    "ProductionPlan",
    "Purchases",
    "RebateTiers",
    "Shop",
    "Suppliers",
    "Usage",
]
