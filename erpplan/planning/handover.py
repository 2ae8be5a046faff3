"""What a run says of the orders that it sent to an ERP, and of those that wait for a buyer."""

from collections.abc import Iterator, Mapping

import pandas as pd

from erpplan.core.wording import counted, money_text
from erpplan.orders.status import PROPOSED
from erpplan.reporting.terminal import printable
from erpplan.tables.names import listed
from erpplan.tables.plan_rows import PURCHASE

_MOST_NAMED = 3


def sent_references(orders: pd.DataFrame) -> dict[str, str]:
    sent = orders[orders["sent_at"].notna()]
    return dict(zip(sent["order_id"].tolist(), sent["erp_reference"].tolist(), strict=True))


def handover_lines(orders: pd.DataFrame, sent_before: Mapping[str, str]) -> Iterator[str]:
    if sent := [order for order, reference in sent_references(orders).items() if reference != sent_before.get(order)]:
        yield f"sent {counted(len(sent), 'order')} to the ERP: {listed(sent, _MOST_NAMED)}"
    waiting = orders[(orders["status"] == PROPOSED) & (orders["kind"] == PURCHASE)]
    if named := [
        f"{each['order_id']} ({printable(each['supplier'])}, {money_text(each['total'], each['currency'])}, "
        f"order by {each['order_date']:%Y-%m-%d})"
        for each in waiting.sort_values(["order_date", "supplier", "order_id"]).to_dict("records")
    ]:
        yield f"to approve, the most urgent first: {listed(named, _MOST_NAMED)}"
