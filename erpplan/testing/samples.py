"""Small random cases with exactly the terms asked for, each drawn so that it matters."""

from collections.abc import Collection
from random import Random

from erpplan.problems.generators.draft import WEEKDAYS, CaseBuilder, Frames, day, hour

DAYS = 10
SUPPLIERS = ("S0", "S1", "S2")
SMALL_ORDERS = 0.4
"""Funds and shops buy less than a warehouse, so their thresholds are this share."""
ORDER_VALUES = {"min_order_value": (200, 400), "free_from": (400, 700)}


def sample_case(problem: str, terms: Collection[str] = (), *, seed: int = 0, size: int = 3) -> Frames:
    """The tables of a case that uses `terms` and no others. `size` counts its items or jobs.

    `free_from` brings the `order_cost` that it saves.
    """
    random = Random(f"{problem} {seed}")
    period = ("day", "week")[seed % 2]
    case = CaseBuilder(horizon_days=DAYS, period=period, working_days=WEEKDAYS, time_unit="hour")
    scale = 1 if problem == "replenishment" else SMALL_ORDERS
    for supplier in SUPPLIERS:
        order_cost = random.randint(20, 90) * ("order_cost" in terms or "free_from" in terms)
        row = case.add("suppliers", supplier=supplier, order_cost=order_cost)
        row |= {name: round(scale * random.randint(*span)) for name, span in ORDER_VALUES.items() if name in terms}
        row |= {"delivery_days": "mon wed thu"} if "delivery_days" in terms and supplier != SUPPLIERS[0] else {}
    {"replenishment": _stocking, "budget": _budget, "bids": _bids, "production": _production}[problem](
        case, random, terms, size
    )
    frames = case.frames()
    if "receipt_days" in terms:
        frames["items"]["receipt_days"] = [number % 2 for number in range(len(frames["items"]))]
    return frames


def _stocking(case: CaseBuilder, random: Random, terms: Collection[str], size: int) -> None:
    items = [f"I{number}" for number in range(size)]
    for item in items:
        safety_stock = random.randint(5, 15) * ("safety_stock" in terms)
        row = case.add("items", item=item, holding_cost=random.choice([0.02, 0.1, 0.4]), safety_stock=safety_stock)
        if "shelf_life" in terms:
            row["shelf_life_days"] = random.randint(3, 5)
        if "uncertain_demand" in terms:
            row["shortage_cost"] = random.choice([2, 8, 30])
            if item != items[0]:
                case.add("forecast", item=item, valid_from=day(0), valid_to=day(DAYS), quantity=random.randint(90, 160))
        case.add("stock", item=item, quantity=random.randint(0, 25))
        case.demand(item, [random.randint(5, 30) * (number % 2) for number in range(DAYS)])
    _add_market(case, random, terms, items)
    if "limits" in terms:
        for first in range(0, DAYS, 2):
            case.add("limits", resource="dock", amount=19 * size, valid_from=day(first), valid_to=day(first + 1))
    if "storage" in terms:
        case.add("storage", capacity=30 * size)


def _add_market(case: CaseBuilder, random: Random, terms: Collection[str], items: list[str], smaller: int = 1) -> None:
    """Blanket orders and retroactive thresholds are divided by `smaller`."""
    for item in items:
        price = random.randint(5, 20)
        for rank, supplier in enumerate(random.sample(SUPPLIERS, 2)):
            chosen = {
                "line_cost": random.randint(10, 60),
                "min_qty": random.randint(32, 45),
                "max_qty": 48 if "min_qty" in terms else random.randint(9, 14),
                "multiple": random.choice([4, 6]),
            }
            used = {column: value for column, value in chosen.items() if column in terms}
            if "total_qty" in terms and rank == 0:
                used["total_qty"] = random.randint(48, 60) // (1 if "min_qty" in terms else smaller)
            case.offer(item, supplier, round(price * (1 + 0.1 * rank), 2), lead_days=2 - 2 * rank, **used)
        if "limits" in terms:
            case.add("resource_usage", resource="dock", item=item, per_unit=1, per_line=2)
    for supplier in SUPPLIERS:
        if "retroactive_rebates" in terms and (
            "rebates" not in terms or supplier == case.rows["offers"][0]["supplier"]
        ):
            case.add(
                "rebates",
                supplier=supplier,
                threshold=random.randint(600, 1200) // smaller,
                rate=0.1,
                retroactive="yes",
            )
        elif "rebates" in terms:
            case.add("rebates", supplier=supplier, threshold=random.randint(100, 400), rate=0.2)


def _budget(case: CaseBuilder, random: Random, terms: Collection[str], size: int) -> None:
    items = [f"I{number}" for number in range(4 * size)]
    case.add("settings", name="cost_weight", value=int("cost_weight" in terms))
    for number, item in enumerate(items):
        case.add("items", item=item)
        wanted = {"quantity": random.randint(3, 18), "priority": random.randint(2, 9) if "priority" in terms else 1}
        case.add("requisitions", requisition=f"R{number}", fund=f"F{number % 2}", item=item, **wanted)
    for fund in ("F0", "F1"):
        case.add("funds", fund=fund, amount=size * (500 if "min_qty" in terms else 150))
    _add_market(case, random, terms, items)


def _add_shop(case: CaseBuilder, random: Random, terms: Collection[str], size: int) -> list[tuple[str, str, int]]:
    """Returns each need for bought material: its operation, item and quantity."""
    needs = []
    for item in ("I0", "I1"):
        case.add("items", item=item, holding_cost=random.choice([0.1, 0.5]))
    for job in range(size):
        for step in range(2):
            name, machine = f"J{job}-{step}", (job + step) % 2 * ("several_machines" in terms)
            # A second step is due first, so that ignoring what it waits for is tempting.
            timing = {"duration": random.randint(4, 20), "due": hour(random.randint(60, 120) - 40 * step)}
            case.add("operations", operation=name, machine=f"M{machine}", late_cost=random.randint(1, 9), **timing)
            needs.append((name, f"I{step}", random.randint(2, 9)))
            case.add("consumes", operation=name, item=f"I{step}", quantity=needs[-1][2])
        if "precedences" in terms:
            case.add("precedences", predecessor=f"J{job}-0", successor=f"J{job}-1", lag=random.randint(0, 6))
    if "produces" in terms:
        case.add("items", item="part", holding_cost=0)
        case.add("produces", operation="J0-0", item="part", quantity=1, delay=3)
        case.add("consumes", operation="J1-1", item="part", quantity=1)
    if "shifts" in terms:
        case.add("shifts", weekdays="mon-fri", start="06:00", end="22:00")
    if "supply" in terms:
        case.add("stock", item="I0", quantity=6)
        case.add("open_orders", item="I1", due_date=day(2), quantity=8)
    return needs


def _bids(case: CaseBuilder, random: Random, terms: Collection[str], size: int) -> None:
    for operation, item, quantity in _add_shop(case, random, terms, size):
        for rank, supplier in enumerate(SUPPLIERS):
            shared = "shared_bids" in terms and rank == 0
            bid = {"price": random.randint(10, 60), "delivery": day(random.randint(0, 5)), "quantity": quantity}
            name, reserved = f"{operation}-{supplier}", "" if shared else operation
            case.add("bids", bid=name, supplier=supplier, item=item, operation=reserved, **bid)


def _production(case: CaseBuilder, random: Random, terms: Collection[str], size: int) -> None:
    _add_shop(case, random, terms, size)
    _add_market(case, random, terms, ["I0", "I1"], smaller=6)
    if "limits" in terms:
        case.add("limits", resource="dock", amount=5 * size, valid_to=day(2))
