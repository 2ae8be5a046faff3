"""A buyer's change to an order, for the command and the desk alike. It reads the order book, and never the source."""

from collections.abc import Iterator, Mapping
from datetime import date

from erpplan.core.wording import money_text
from erpplan.orders import OrderBook, decisions
from erpplan.orders.editing import Edit
from erpplan.tables.plan_rows import PURCHASE


def change_order(
    book: OrderBook,
    order: str,
    quantities: Mapping[str, float],
    delivery: date | None = None,
    *,
    dry_run: bool,
    force: bool = False,
) -> Edit:
    """Approve it as changed, or only show what that would do. `quantities` are by item; 0 drops a line."""
    if dry_run:
        return decisions.preview_edit(book, order, quantities, delivery)
    return decisions.edit(book, order, quantities, delivery, force=force)


def consequences(change: Edit, *, dry_run: bool) -> Iterator[str]:
    """In words: money, then terms, then stock."""

    def moved(new: float, old: float) -> str:
        now, before = money_text(new, change.currency), money_text(old, change.currency)
        return now if now == before else f"{now}, from {before}"

    is_bought = change.lines["kind"].iloc[0] == PURCHASE
    if is_bought:
        yield f"total {moved(change.total, change.old_total)}"
    if (change.cost, change.old_cost) != (change.total, change.old_total):
        yield f"with order and line costs {moved(change.cost, change.old_cost)}"
    yield from change.effects
    yield from (f"{'breaks a term' if dry_run else 'overruled'}: {text}" for text in change.broken)
    for item, (before, after, last) in change.stock.items():
        if (day := change.runs_out.get(item)) and before is None:
            yield f"{item} runs out on {day}, unless more is {'bought' if is_bought else 'planned'}"
        elif before != after:
            lasts = f"runs out on {after}" if after else f"lasts through {last}"
            yield f"{item} {lasts}, where it would have run out on {before}"
        elif day:
            yield f"{item} runs out on {before} either way, and is shorter from {day}"
