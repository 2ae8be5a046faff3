"""What an adapter implements so that approved orders become an ERP's drafts."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, ClassVar, Literal, NamedTuple

import pandas as pd

from erpplan.core.errors import AccessError
from erpplan.core.location import Location


class NoReplyError(AccessError):
    """The request was sent, so the ERP may or may not have carried it out."""


class RefusedError(AccessError):
    """The ERP answered with an error, and changed nothing."""


class ErpOrder(NamedTuple):
    """The ERP's document for one of our orders."""

    reference: str
    """What finds it again, such as `purchase.order,12`."""
    state: Literal["draft", "confirmed", "received", "cancelled"]
    """A deleted one is cancelled."""


class ErpDrafts(ABC):
    """One signed-in conversation with an ERP, about its documents for our orders."""

    erp: ClassVar[str]
    """Its name, for messages."""
    kinds: ClassVar[Collection[str]] = ("purchase",)
    """Those of `ORDER_KINDS` that it takes. Lines say which they are, and ids begin with `EP`, `ET` or `EM`."""
    refuses_copies: ClassVar[bool] = False
    """Whether `create` is safe to repeat. If not, an order whose `create` got no reply waits for an hour."""

    @classmethod
    @abstractmethod
    def connect(cls, location: Location) -> AbstractContextManager["ErpDrafts"]:
        """Signs in. Called only when there is something to send or to follow."""

    @abstractmethod
    def follow(self, sent: Mapping[str, str], approved: Sequence[str]) -> Mapping[str, ErpOrder]:
        """What became of the orders `sent`, given with their references, and of any `approved` that did arrive.

        Raises `AccessError` where one may be merely hidden: taken for cancelled, its goods would be bought again.
        """

    @abstractmethod
    def find(self, order_ids: Sequence[str]) -> Mapping[str, str]:
        """The references of those that the ERP has."""

    @abstractmethod
    def values(self, lines: pd.DataFrame) -> Any:
        """One order's lines as `create` takes them. Raises `InputError` if the ERP's data no longer fits them."""

    @abstractmethod
    def create(self, order_id: str, values: Any) -> str:
        """Makes the draft, and returns its reference. Raises `RefusedError` or `NoReplyError`."""
