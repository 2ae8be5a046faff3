"""Looser tables, on which a plan that breaks a rule can still be examined and priced."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from erpplan.problems.kinds import Kind
from erpplan.tables.rules import LARGEST_NUMBER

_ANY_QUANTITY = 1e-6


def relaxations(kind: Kind[Any, Any]) -> Iterator[Kind[Any, Any]]:
    """First without the rules on a line's quantity and weekday, then without the caps too. Prices stay as they are."""
    catalogue = getattr(kind, "catalogue", None)
    if catalogue is None or "offers" not in kind.tables.given:
        return
    given = {name: frame for name, frame in kind.tables.given.items() if name != "holidays"}
    # The catalogue's rows carry the ids that were derived from the terms about to change.
    given["offers"] = catalogue.offers.assign(min_qty=0.0, max_qty=np.nan, multiple=_ANY_QUANTITY)
    settings = kind.tables.settings.model_copy(update={"working_days": "all"})
    yield type(kind)(replace(kind.tables, given=given, settings=settings), kind.committed)
    given = {name: frame for name, frame in given.items() if name not in ("limits", "storage")}
    if "funds" in given:
        given["funds"] = given["funds"].assign(amount=LARGEST_NUMBER)
    yield type(kind)(replace(kind.tables, given=given, settings=settings), kind.committed)
