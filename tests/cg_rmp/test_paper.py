"""`method=paper` against brute force and small worked cases, under iteration limits."""

import itertools
import math
import random

import numpy as np
import pytest

import erpplan
from erpplan.problems import generators
from erpplan.solving.context import HostContext
from erpplan_cg_rmp import hybrid
from erpplan_cg_rmp.paper.pricing import wagner_whitin_by_slot
from tests.support import effort
from tests.support.cases import day, frames

SETTINGS = "name,value\nas_of,2027-01-04\nperiod,day\nworking_days,all\nhorizon_days,{}"


def paper(tables, iterations=1000, gap=0):
    options = {"method": "paper"}
    result = erpplan.plan(tables, solver="cg-rmp", options=options, iterations=iterations, settings={"gap": gap})
    assert not result.warnings
    return result


def rows(header, records):
    return "\n".join([header, *(",".join(map(str, record)) for record in records)])


def daily_limits(amounts):
    return rows("resource,amount,valid_from,valid_to", [("dock", a, day(t), day(t)) for t, a in enumerate(amounts)])


def tiny_case(seed, days=4):
    """Tight days, set-up times, fractional use, rival offers, multiples, stock and safety stock."""
    draw, items = random.Random(seed), "ABC"
    steps = {item: draw.choice([1, 1, 2]) for item in items}
    offers = [
        (f"{item}{number}", item, draw.choice("ST"), draw.randint(1, 4), draw.choice([0, 9, 25, 40]), steps[item])
        for item in items
        for number in range(draw.randint(1, 2))
    ]
    return frames(
        settings=SETTINGS.format(days) + "\nsafety_grace_days,0",
        items=rows("item,holding_cost,safety_stock", [(i, draw.randint(1, 3), draw.randint(0, 1)) for i in items]),
        suppliers="supplier\nS\nT",
        offers=rows("offer,item,supplier,unit_price,line_cost,multiple", offers),
        stock=rows("item,quantity", [(item, draw.randint(2, 4)) for item in items]),
        demand=rows("item,due_date,quantity", [(i, day(t), draw.randint(1, 5)) for i in items for t in range(days)]),
        resource_usage=rows(
            "resource,item,per_unit,per_line",
            [("dock", item, draw.choice([0.7, 1, 1.3]), draw.randint(0, 2)) for item in items],
        ),
        limits=daily_limits([draw.randint(8, 15) for _ in range(days)]),
    )


def brute_force(tables):
    """The least cost of a tiny case over all quantities; infinite if stock must fall under safety."""
    room = tables["limits"]["amount"].to_numpy(float)
    cost, use = np.zeros(1), np.zeros((1, len(room)))
    for item in tables["items"]["item"]:

        def column(table, name, item=item):
            return tables[table].loc[tables[table]["item"] == item, name].to_numpy(float)

        stock = column("stock", "quantity") - column("demand", "quantity").cumsum()
        step, safety = column("offers", "multiple")[0], column("items", "safety_stock")[0]
        total = max(0, math.ceil((safety - stock[-1]) / step))
        lots = step * np.array([q for q in itertools.product(range(total + 1), repeat=len(room)) if sum(q) == total])
        lots = lots[(stock + lots.cumsum(1) >= safety).all(1)]
        lines = (lots[..., None] * column("offers", "unit_price") + column("offers", "line_cost")).min(2) * (lots > 0)
        own = (lines + column("items", "holding_cost") * (stock + lots.cumsum(1))).sum(1)
        load = lots * column("resource_usage", "per_unit") + (lots > 0) * column("resource_usage", "per_line")
        cost, use = (cost[:, None] + own).ravel(), (use[:, None] + load).reshape(-1, len(room))
        fits = (use <= room + 1e-9).all(1)
        cost, use = cost[fits], use[fits]
    return cost.min(initial=math.inf)


def split_lot(**tables):
    """Day 1 needs 10 and takes 6. The root mixes 0.4 of (10, 0) with 0.6 of (0, 10), so it pays for one set-up."""
    case = {
        "settings": SETTINGS.format(2),
        "items": "item,holding_cost\nA,1",
        "offers": "offer,item,supplier,unit_price,line_cost\n1,A,S,1,50",
        "demand": f"item,due_date,quantity\nA,{day(1)},10",
        "resource_usage": "resource,item,per_unit\ndock,A,1",
        "limits": daily_limits([7, 6]),
    }
    return frames(**case | tables)


@pytest.mark.parametrize("seed", range(effort.count(12, long=24)))
@pytest.mark.usefixtures("without_term_costs")
def test_the_optimum_and_its_proof_match_brute_force(seed):
    tables = tiny_case(seed)
    optimum = brute_force(tables)
    if optimum == math.inf:
        with pytest.raises(erpplan.InputError, match="limits do not allow"):
            paper(tables)
    else:
        result = paper(tables)
        assert (result.objective, result.bound) == pytest.approx((optimum, optimum))
        assert result.status == "optimal"


def test_a_fractional_root_is_branched_on_until_a_lot_is_split(monkeypatch):
    bounds, report_bound = [], HostContext.report_bound
    monkeypatch.setattr(HostContext, "report_bound", lambda *a, **k: bounds.append(a[1]) or report_bound(*a, **k))
    result = paper(split_lot())
    assert result.lines["quantity"].tolist() == [4, 6]
    assert (bounds[0], result.bound, result.objective) == pytest.approx((64, 114, 114))


@pytest.mark.usefixtures("without_term_costs")
def test_iterations_cut_the_tree_short_and_leave_a_true_bound():
    tables = generators.steel(8, 1)
    early, again, late = (paper(tables, iterations) for iterations in (1, 1, 2))
    assert [result.summary()["details"]["nodes"] for result in (early, late)] == [100, 200]
    assert early.bound <= late.bound < late.objective <= early.objective < early.baseline.objective
    assert early.lines.equals(again.lines)


def test_no_other_stage_runs(monkeypatch):
    stages, progress = [], HostContext.progress
    monkeypatch.setattr(HostContext, "progress", lambda self, text: stages.append(text) or progress(self, text))
    monkeypatch.setattr(hybrid, "solve", lambda *_: pytest.fail("the hybrid ran"))
    result = paper(generators.steel(8, 1), 1)
    assert stages == ["column generation", "branch-and-price"]
    assert result.summary()["details"]["stage"] == "branch-and-price"


def test_without_limits_the_root_is_the_plan():
    demand = f"item,due_date,quantity\nA,{day(0)},3\nA,{day(1)},10"
    result = paper(split_lot(limits=None, resource_usage=None, demand=demand))
    assert (result.objective, result.status, result.summary()["details"]["nodes"]) == (73, "optimal", 1)


def test_a_case_that_needs_nothing_buys_nothing():
    result = paper(split_lot(stock="item,quantity\nA,10"))
    assert (len(result.lines), result.status) == (0, "optimal")


def test_other_days_are_used_where_the_periods_days_fall_short():
    result = paper(split_lot(settings=SETTINGS.format(2).replace("period,day", "period,week")))
    assert (result.objective, result.evaluation.shortage) == (114, 0)


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        ({"suppliers": "supplier,order_cost\nS,5"}, "has no order_cost"),
        ({"storage": "capacity\n50", "rebates": "supplier,threshold,rate\nS,5,0.1"}, "has no rebates, storage"),
        ({"offers": "offer,item,supplier,unit_price,min_qty,max_qty\n1,A,S,1,3,8"}, "has no max_qty, min_qty"),
        ({"offers": "offer,item,supplier,unit_price,multiple\n1,A,S,1,2\n2,A,S,1,3"}, "item 'A' differ"),
        ({"limits": daily_limits([3, 6])}, "limits do not allow"),
        ({"limits": daily_limits([4.5, 5.5])}, "limits do not allow"),
    ],
)
def test_what_the_papers_model_lacks_is_refused(tables, reason):
    with pytest.raises(erpplan.InputError, match=f"{reason}.*method=hybrid"):
        paper(split_lot(**tables))


@pytest.mark.parametrize("seed", range(20))
def test_pricing_matches_brute_force_with_closed_slots_and_negative_prices(seed):
    rng = np.random.default_rng(seed)
    needs = rng.integers(0, 4, 5).astype(float)
    fixed, unit_cost = rng.choice([0, 3, 8, math.inf], 5), rng.uniform(-2, 4, 5)
    quantity, value = wagner_whitin_by_slot(
        np.array([0, 5]), needs.sum(keepdims=True), needs.cumsum() - needs, fixed, unit_cost
    )

    def cost(lots):
        return fixed[lots > 0].sum() + unit_cost @ lots

    sources = itertools.product(*(range(due + 1) for due in range(5)))
    assert value[0] == pytest.approx(min(cost(np.bincount(source, needs, 5)) for source in sources))
    if value[0] < math.inf:
        assert cost(quantity) == pytest.approx(value[0])
        assert (quantity.cumsum() >= needs.cumsum()).all()
