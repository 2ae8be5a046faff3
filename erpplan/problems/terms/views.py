"""What the layers above show to a term, and what it hands back."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from erpplan.core.arrays import Bools, Floats, Ints
from erpplan.core.decimals import decimal_text
from erpplan.problems.market.inventory import Inventory
from erpplan.problems.market.model import TOLERANCE, Market, Purchases
from erpplan.tables import Tables

if TYPE_CHECKING:
    from erpplan.core.linear_model import LinearModel

NO_ITEM = NO_VARIABLE = -1
Found = tuple[str, int, int, float, str]
"""An exception's kind, item, day, quantity and message."""
Entries = tuple[Floats, Ints, Ints]
"""Amounts, each with its item or order, and its account."""
NO_ENTRIES: Entries = np.zeros(0), np.zeros(0, np.int64), np.zeros(0, np.int64)


class Buying(Protocol):
    """Any problem that buys on offers."""

    name: ClassVar[str]

    @property
    def market(self) -> Market: ...


class SlotView(Protocol):
    """The toolkit's `Deliveries`, which describes these."""

    @property
    def problem(self) -> Inventory: ...
    @property
    def offer(self) -> Ints: ...
    @property
    def day(self) -> Ints: ...
    @property
    def item(self) -> Ints: ...
    @property
    def order(self) -> Ints: ...
    @property
    def order_supplier(self) -> Ints: ...
    @property
    def order_day(self) -> Ints: ...
    @property
    def order_cost(self) -> Floats: ...
    def highest_volumes(self, without: str = "") -> Floats: ...
    def highest_rates(self) -> Floats: ...


class LineColumns(Protocol):
    """The exact model's variables."""

    orders: Ints
    """By order: 1 if it is placed, and always if it has neither a cost nor a minimum."""
    switch: Ints
    """By slot: 1 if it has a line. Where merely having a line costs nothing, it may be its order's variable."""

    def add_quantities(self, rows: Ints, slots: Ints, coefficients: ArrayLike = 1) -> None: ...


class ExactModel(NamedTuple):
    """The mixed-integer program, once it has its lines and covers the needs."""

    model: LinearModel
    slots: SlotView
    lines: LineColumns
    largest: Floats
    """By slot: the largest line that the model allows."""
    backlog: Floats | float
    """By item and day: the demand that waits in every plan; 0 where the model decides that."""
    backlog_rows: list[tuple[Ints, Floats]]
    """Append rows by day and a weight by item, to have the backlog that the model decides added to those rows.

    What is `lost` is taken off them.
    """
    spend_rows: list[tuple[Ints, Bools]]
    """The rows that cap spend, each with the orders whose cost it counts."""
    level: Floats | None
    """By item and day: what new lines must have added to the stock; None where the model decides that."""
    lost: Ints
    """By item and day: set the variable for what new lines have added to the goods lost by then."""
    may_discard: bool
    """Whether it may be a relaxation in which goods are lost that demand would have used."""
    delivered: Callable[[Ints, Ints], tuple[Ints, Floats]]
    """For pairs of an item and a day: the variable for its new lines so far, and the most that this can be."""


class KernelPrices(NamedTuple):
    """The prices that the lot-sizing kernels know: `Prices`' own, and a surcharge by slot on each unit."""

    discount: Floats
    resource: Floats
    storage: Floats
    surcharge: Floats


class RelaxedRows(ABC):
    """A term's rows in the Lagrangian relaxation. Each says that a run of the term's accounts sums to at most `room`.

    Rows with `claims` say instead that the run sums to at least what is claimed.
    """

    account_count: int
    first: Ints
    """By row, as are the next three: its first account."""
    length: Ints
    room: Floats
    group: Ints
    """The same for rows whose duals have the same unit."""
    claims: Sequence[tuple[Floats, Floats]] | None = None
    """By row: the amounts at which the reward for a claim bends, and the reward there."""
    highest_dual: Floats | float = np.inf
    """A dual that lowers prices must leave none negative."""
    lowest_dual: Floats | float = 0.0
    dual_scale: Floats | float = np.nan
    """A dual that would be high, where the whole plan's cost over `room` is no guide to that."""
    order_entries: Entries = NO_ENTRIES
    """What placing an order adds to the accounts."""
    waiver_entries: Entries = NO_ENTRIES
    """What it adds instead if it pays no order cost. Only the orders named here have that choice."""

    @abstractmethod
    def entries(self, lines: Purchases) -> Entries:
        """What each item's lines add to the accounts."""

    @abstractmethod
    def charge(self, account_prices: Floats, charges: KernelPrices) -> None:
        """Add to `charges`, so that lines pay these prices for their entries."""


class Outlook(Protocol):
    """A plan's stock, and the wording that its exceptions share."""

    tables: Tables
    lines: Purchases
    stock: Floats
    first_delivery: Ints
    """By item."""

    def span(self, first: int, last: int) -> str: ...
    def remedy(self, item: int, day: int, last: int) -> str: ...


def spells(depth: Floats) -> Iterator[tuple[int, int, int, float]]:
    """Row, first day, last day and greatest depth of each run of days with a positive depth."""
    edges = np.diff((depth > TOLERANCE).astype(np.int8), axis=1, prepend=0, append=0)
    (row, first), (_, after) = np.nonzero(edges > 0), np.nonzero(edges < 0)
    for number, start, end in zip(row.tolist(), first.tolist(), after.tolist(), strict=True):
        yield number, start, end - 1, float(depth[number, start:end].max())


def amount_text(quantity: float) -> str:
    """A quantity as an exception gives it."""
    return decimal_text(round(quantity, 6))
