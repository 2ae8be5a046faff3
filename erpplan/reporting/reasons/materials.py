"""Which operations each purchase feeds."""

from typing import NamedTuple

import numpy as np

from erpplan.core.arrays import Floats, Ints, ranges, running_sum, sum_by
from erpplan.core.reasons import Reasons
from erpplan.core.wording import Shown, moments, quantities
from erpplan.problems.scheduling.shop import ANY_OPERATION, TOLERANCE, Arrivals, Shop
from erpplan.reporting.reasons.pegging import Cover, NeedQueue, say_each

OWED = -1
"""In place of an operation: negative stock, which is made good first."""


class MaterialPegging(NamedTuple):
    needs: NeedQueue
    operation: Ints
    """By need."""
    cover: Cover
    """By arrival."""

    @property
    def needed_at(self) -> Floats:
        """By arrival: the start of the first operation that it feeds; infinite if it feeds none."""
        first = np.searchsorted(np.flatnonzero(self.operation != OWED), self.cover.first)
        row = np.append(np.flatnonzero(self.operation != OWED), len(self.operation))[first]
        return np.where(row < self.cover.after, np.append(self.needs.time, np.inf)[row], np.inf)

    def pairs(self) -> tuple[Ints, Ints]:
        """Each arrival with each operation that it feeds."""
        arrival, row = ranges(self.cover.first, self.cover.rows)
        real = self.operation[row] != OWED
        return arrival[real], self.operation[row][real]


def peg_materials(shop: Shop, start: Floats, arrivals: Arrivals) -> MaterialPegging:
    """For `arrivals`, then the shop's own supply. What is reserved is used first, and the rest in order of arrival."""
    consumes, made, count = shop.consumes, shop.produces, len(shop.item_names)
    output = Arrivals.shared(made.item, shop.output_ready(start), made.quantity)
    item, time, quantity, operation = arrivals.plus(shop.supply).plus(output)
    # What is reserved for an operation is a pool of its own, numbered after the items; the last pool serves nothing.
    row = shop.consumes_row(operation, item)
    pool = np.where(operation == ANY_OPERATION, item, count + row % (len(consumes.item) + 1))
    in_time = (row >= 0) & (time <= np.append(start, 0)[operation] + TOLERANCE)
    reserved = np.minimum(sum_by(row[in_time], quantity[in_time], len(consumes.item)), consumes.quantity)
    owed = np.flatnonzero(quantity < 0)
    need_pool = np.concatenate([item[owed], consumes.item, count + np.arange(len(reserved))])
    need = np.concatenate([-quantity[owed], consumes.quantity - reserved, reserved])
    user = np.concatenate([np.full(len(owed), OWED), consumes.operation, consumes.operation])
    when = np.append(start, -1)[user]
    order = np.lexsort((when, need_pool))
    order = order[need[order] > TOLERANCE]
    needs = NeedQueue(need_pool[order], when[order], need[order])
    quantity, queue = np.maximum(quantity, 0), np.lexsort((time, pool))
    received = running_sum(pool[queue], quantity[queue])[np.argsort(queue)]
    own = slice(len(item) - len(output.item))
    return MaterialPegging(needs, user[order], needs.cover(pool[own], (received - quantity)[own], received[own]))


def say_operations(reasons: Reasons, shop: Shop, start: Floats, bought: Arrivals) -> MaterialPegging:
    """Returns the pegging of the bought material alone."""
    pegging = peg_materials(shop, start, bought)
    cover = Cover(*(column[: reasons.count] for column in pegging.cover))  # type: ignore[arg-type]
    pegging = pegging._replace(cover=cover)
    users = np.append(shop.operations.name, "negative stock")
    reasons.say(cover.rows > 0, "Covers")
    say_each(reasons, pegging.needs, cover, Shown(pegging.operation, users.__getitem__))
    is_needed, spare = np.isfinite(pegging.needed_at), bought.quantity - cover.quantity
    reasons.say(
        is_needed, ", needed from {}.", moments(shop.moment_of(np.where(is_needed, pegging.needed_at, 0)), shop.as_of)
    )
    reasons.say(~is_needed & (cover.rows > 0), ".")
    reasons.say(cover.rows == 0, "No operation needs it, with what arrives before it.")
    reasons.say((cover.rows > 0) & (spare > 10 * TOLERANCE), " Leaves {} over.", quantities(spare))
    return pegging
