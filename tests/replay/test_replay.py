"""The replay's rules. Day 0 is Monday 2027-01-04, and weeks are numbered from it."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from erpplan.core.errors import InputError
from erpplan.core.request import Request
from erpplan.jobs.replay import run
from erpplan.jobs.replay.accounts import mean_premium, priced
from erpplan.jobs.replay.outputs import write_files
from erpplan.jobs.replay.past import Past
from erpplan.jobs.replay.planner import Planner
from erpplan.jobs.replay.rule import ReorderPoint
from erpplan.jobs.replay.selection import selected
from erpplan.jobs.replay.simulation import Opening, Store, simulate
from erpplan.jobs.replay.timeline import Timeline
from erpplan.planning.reading import case_from
from erpplan.plugin_api.registry import installed
from erpplan.problems.generators.histories import wholesaler
from erpplan.problems.market.model import Purchases
from erpplan.solving.progress import Progress
from tests.support.browser import CHROMIUM, chromium, opened
from tests.support.cases import day, frames, write_folder

REQUEST = Request("replenishment", "mrp", iterations=1, workers=1)


def weekly(quantities, item="A"):
    """Rows of history that end with the week before day 0."""
    return "".join(f"\n{item},{day(7 * week)},{each}" for week, each in enumerate(quantities, -len(quantities)))


SHOP = {
    "settings": "name,value\nas_of,2027-01-04\nhorizon_days,56\nunmet_demand,lost\nworking_days,all",
    "items": "item,holding_cost,shortage_cost,reorder_point,order_up_to\nA,0.1,5,10,30",
    "suppliers": "supplier,order_cost\nS,20",
    "offers": "item,supplier,unit_price,line_cost,lead_days,multiple\nA,S,10,3,7,4",
    "demand": "item,due_date,quantity",
    "history": "item,date,quantity" + weekly([10] * 8 + [12, 10, 5, 30]),
}
TEXTBOOK = "item,holding_cost\nA,0.1"


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    monkeypatch.setattr(run, "SAFETY_FACTORS", (0.0, 3.0))
    monkeypatch.setenv("ERPPLAN_ISOLATION", "off")


def on(number):
    return date.fromisoformat(day(number))


def past_of(tables=None, start=-28, **changed):
    whole = case_from(tables or frames(SHOP, **changed), REQUEST).tables
    timeline = Timeline.of(whole, on(start), None, None)
    return Past("", selected(whole, timeline.starts[0], None)[0], timeline)


def replayed(start=-28, scope=None, **changed):
    case = case_from(frames(SHOP, **changed), REQUEST)
    return run.replay(installed(), REQUEST, case, run.Scope(on(start), **scope or {}), Progress())


def scripted(*lines):
    """Places each (offer, day, quantity) at the first review."""
    return lambda review, store: Purchases.of([] if review else list(lines))


def first_order(stock=0.0, **changed):
    past = past_of(**changed)
    store = Store(past, Opening(np.full(past.count, stock)))
    return list(zip(*(column.tolist() for column in ReorderPoint(past).present(0, store)), strict=True))


def test_a_case_worked_by_hand():
    """Stock opens at 20 and ends the weeks at 8, 0, 19 and 0. The second orders 22, as 24; 2 and 11 are lost."""
    rule = replayed().summary()["rule"]
    parts = {"holding": 19 * 0.7, "ordering": 23, "price_difference": 0, "waste": 0, "shortage": 13 * 5}
    assert rule["cost"] == pytest.approx({**parts, "total": sum(parts.values())})
    assert (rule["fill"], rule["stock"], rule["orders"]) == pytest.approx((1 - 13 / 45, 190 / 3, 1))


def test_demand_that_waits_takes_the_next_delivery():
    past = past_of(settings=SHOP["settings"].replace("lost", "waits"))
    outcome = simulate(past, Opening(np.array([20.0])), scripted((0, 14, 24)))
    assert outcome.missed[:, 0].tolist() == [0, 2, 0, 13]
    assert outcome.closing.tolist() == [-13]


def test_a_delivery_in_midweek_serves_only_the_rest_of_that_week():
    outcome = simulate(past_of(), Opening(np.zeros(1)), scripted((0, 24, 100)))
    assert outcome.missed[3, 0] == 13  # three of seven days of 30


def test_the_oldest_goods_go_first_and_the_plan_hears_their_dates():
    past, seen = past_of(items="item,shelf_life_days\nA,13"), []

    def policy(review, store):
        seen.append(Planner(installed(), REQUEST, past, Progress()).tables(review, store)["stock"])
        return scripted((0, 7, 40))(review, store)

    outcome = simulate(past, Opening(np.array([30.0])), policy)
    assert outcome.expired[:, 0].tolist() == [0, 0, 8, 35]
    assert dict(zip(seen[1]["expires"].dt.date, seen[1]["quantity"], strict=True)) == {on(-8): 40, on(-15): 18}


def test_neither_stocking_up_nor_running_down_changes_what_prices_cost():
    past = past_of(offers="offer,item,supplier,unit_price,lead_days,min_qty\n1,A,S,10,7,999\n2,A,S,11,7,0")
    outcomes = [simulate(past, Opening(np.array([60.0])), scripted((1, 7, size))) for size in (5, 500)]
    premium = mean_premium(past, *outcomes)
    assert [priced(past, each, premium).by_item["price_difference"][0] for each in outcomes] == [45, 45]
    cheap = simulate(past, Opening(np.array([60.0])), scripted((0, 7, 999)))
    assert priced(past, cheap, premium).by_item["price_difference"][0] == 0


def test_an_order_costs_once_and_nothing_from_free_from():
    past = past_of(
        items="item\nA\nB",
        suppliers="supplier,order_cost,free_from\nS,20,500",
        offers=SHOP["offers"] + "\nB,S,10,3,7,4",
        history=SHOP["history"] + weekly([1], "B"),
    )
    outcome = simulate(past, Opening(np.zeros(2)), scripted((0, 7, 4), (1, 7, 4), (0, 8, 52), (0, 28, 4)))
    assert (outcome.ordering[0].tolist(), outcome.orders[0]) == ([16, 13], 2)


def test_the_textbook_rule():
    """The mean is 10 a week and the deviation 2, so the point is 20 + 1.645 * 2 * sqrt(2) = 24.7. The lot is 25.6."""
    tables = {"items": TEXTBOOK, "history": "item,date,quantity" + weekly([8, 12] * 6)}
    assert first_order(25.0, **tables) == []
    assert first_order(24.0, **tables) == [(0, 7, 28)]
    assert first_order(-10.0, **tables) == [(0, 7, 36)]


def test_the_rule_takes_a_break_that_pays_and_keeps_to_a_preferred_offer():
    offers = "offer,item,supplier,unit_price,lead_days,min_qty,preferred\n1,A,S,10,7,0,{}\n2,A,S,8,7,40,no"
    assert first_order(items=TEXTBOOK, offers=offers.format("no")) == [(1, 7, 40)]
    assert first_order(items=TEXTBOOK, offers=offers.format("yes")) == [(0, 7, 24)]


def test_the_rule_fills_an_order_up_to_its_minimum_value():
    ((_, _, quantity),) = first_order(suppliers="supplier,min_order_value\nS,450")
    assert 45 <= quantity <= 60


@pytest.fixture(scope="module")
def company():
    return wholesaler(8, 200)


@settings(max_examples=6)
@given(st.integers(0, 99), st.sampled_from(["lost", "waits"]), st.sampled_from(["", "9"]))
def test_units_are_conserved(company, seed, unmet, life):
    tables = {**company, "items": company["items"].assign(shelf_life_days=life), "offers": company["offers"].copy()}
    tables["offers"]["lead_days"] = "0"
    tables["settings"] = company["settings"].replace("lost", unmet)
    past, random = past_of(tables, -42), np.random.default_rng(seed)

    def policy(review, store):
        offer = random.integers(0, len(past.market.offers.item), 5)
        return Purchases(offer, store.today + random.integers(0, 20, 5), random.integers(1, 30, 5).astype(float))

    opening = random.integers(0, 20, past.count).astype(float)
    outcome = simulate(past, Opening(opening), policy)
    left = outcome.demand - (unmet == "lost") * outcome.missed + outcome.expired
    assert outcome.closing == pytest.approx(opening + (outcome.bought - left).sum(axis=0))
    assert outcome.demand.sum() == past.demand.sum() > 0


@pytest.mark.parametrize("side", ["rule", "erpplan"])
def test_later_history_changes_no_earlier_order(company, side):
    def orders(tables):
        past, placed = past_of(tables, -42), []
        rule = ReorderPoint(past)
        policy = rule.present if side == "rule" else Planner(installed(), REQUEST, past, Progress())

        def recorded(review, store):
            lines = policy(review, store)
            placed.append([past.market.offers.name[lines.offer].tolist(), lines.day.tolist(), lines.quantity.tolist()])
            return lines

        simulate(past, Opening(rule.opening().stock // 2), recorded)
        return placed

    history, names = company["history"], company["items"]["item"]
    later = pd.DataFrame({"item": [*names, *names], "date": [day(-21)] * 8 + [day(-5)] * 8})
    changed = {
        **company,
        "history": pd.concat([history[history["date"] < day(-21)], later.assign(quantity=["900"] * 8 + ["-1000"] * 8)]),
        "stockouts": pd.concat([company["stockouts"], pd.DataFrame({"item": names, "valid_from": day(-21)})]).fillna(
            ""
        ),
        "stock": company["stock"].assign(quantity="5000"),
        "forecast": pd.DataFrame({"item": names, "valid_from": day(-42), "valid_to": day(30), "quantity": "999"}),
        "demand": pd.DataFrame({"item": names, "due_date": day(1), "quantity": "999"}),
    }
    before, after = orders(company), orders({name: rows.reset_index(drop=True) for name, rows in changed.items()})
    assert any(offers for offers, _, _ in before[:4])
    assert before[:4] == after[:4]
    assert before[4] != after[4]


def test_erpplan_serves_steady_demand():
    history = "item,date,quantity" + weekly([10] * 30)
    result = replayed(-70, {"use_stock": True}, history=history, stock="item,quantity\nA,10")
    assert result.erpplan.fill > 0.9
    assert result.warnings == ()


def test_a_loss_is_stated_as_one():
    result = replayed()
    result.erpplan.by_item["cost"] = result.rule.by_item["cost"] * 1.5
    assert result.verdict()[0] == "erpplan would have cost 50.65 (50.0%) more than the rule."


def test_no_saving_is_stated_without_a_shortage_cost():
    result = replayed(items=TEXTBOOK, scope={"levels": [0.8]})
    assert result.summary()["saving"] is None
    assert result.by_item()["saving"].isna().all()
    assert result.verdict()[0].startswith("No saving is stated")
    assert [point["service_level"] for point in result.summary()["erpplan_curve"]] == [0.8]


def test_what_is_left_out_is_said():
    result = replayed(
        items="item,active\nA,\nB,no\nC,\nD,\nBIKE,\nWHEEL,",
        offers="item,supplier,unit_price,lead_days,valid_from,valid_to\n"
        f"A,S,10,7,{day(-1)},\nA,S,1,7,,{day(-2)}\nB,S,1,7,,",
        bom="parent,component,quantity\nBIKE,WHEEL,2\nWHEEL,A,3",
        history=SHOP["history"] + weekly([1], "B") + weekly([1], "C") + weekly([1], "BIKE"),
        limits="resource,amount\nspend,1",
        stockouts=f"item,valid_from,valid_to\nA,{day(-9)},{day(-8)}",
    )
    assert result.by_item()[["item", "demand_value"]].to_numpy().tolist() == [["A", (45 + 6) * 10]]
    notes = " ".join(result.notes)
    assert "Left out: 1 item with no history, 1 item inactive, 1 item with no offer." in notes
    assert all(words in notes for words in ("tables: limits", "valid on as_of", "made item", "1 item with a stock-out"))


def test_sites_are_replayed_apart_and_add_up():
    rows = SHOP["history"].splitlines()[1:]
    history = "\n".join(["item,date,quantity,site", *(f"{row},{site}" for row in rows for site in ("north", "south"))])
    both, one = replayed(history=history).summary(), replayed().summary()
    assert both["sites"] == ["north", "south"]
    for side in ("rule", "erpplan"):
        assert both[side]["cost"]["total"] == pytest.approx(2 * one[side]["cost"]["total"])


def test_a_monthly_history_is_replayed_by_whole_months():
    history = (
        "item,date,quantity" + "".join(f"\nA,2026-{month:02}-01,30" for month in range(1, 13)) + "\nA,2027-01-01,2"
    )
    summary = replayed(-110, history=history).summary()
    assert (summary["from"], summary["to"], len(summary["periods"])) == ("2026-10-01", "2026-12-31", 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"history": None}, "history: a replay needs past demand"),
        ({"start": 0}, "lies outside the history, whose whole weeks run from 2026-10-12 to 2027-01-03"),
        ({"start": -200}, "choose a day from 2026-12-07 to 2026-12-28"),
        ({"start": -35}, "too little history before it: a replay needs 8 weeks"),
        ({"history": "item,date,quantity" + weekly([1] * 5)}, "is too short"),
        ({"start": -7}, "no order could arrive within the 7 days"),
        ({"scope": {"last": on(-30)}}, "is before --from"),
        ({"scope": {"last": on(-25)}}, "no whole week"),
        ({"scope": {"every": 1}}, "shorter than the history's period"),
        ({"scope": {"levels": [95]}}, "between 0 and 1"),
        ({"items": "item,active\nA,no"}, "nothing to replay"),
        ({"items": "item,reorder_point,order_up_to\nA,9,5"}, "items, row 1, column order_up_to, value '5'"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        replayed(**arguments)


def test_the_command_writes_its_files_or_nothing(run_command, tmp_path, company):
    source, out = write_folder(tmp_path / "tables", company), tmp_path / "out"
    assert "lies outside" in run_command("replay", source, "--from", "2030-01-01", "--out", out, status=2)
    bare = write_folder(tmp_path / "bare", frames(SHOP, history=None, demand=None))
    assert "history: a replay needs" in run_command("replay", bare, "--from", day(-28), "--out", out, status=2)
    assert not out.exists()
    command = "replay", source, "--from", day(-49), "--to", day(-8), "--every", 14, "--sample", 3, "--solver", "mrp"
    assert "cannot write" in run_command(*command, "--out", source / "items.csv/out", status=4)
    assert "a sample of 3 of" in run_command(*command, "--out", out)
    summary, items = json.loads((out / "replay.json").read_text()), pd.read_csv(out / "replay_items.csv")
    assert [period["date"] for period in summary["periods"]] == [day(-49), day(-35), day(-21)]
    assert items["saving"].sum() == pytest.approx(summary["saving"]["amount"], abs=0.001)
    assert sum(period["rule"]["cost"] for period in summary["periods"]) == pytest.approx(items["rule_cost"].sum(), 1e-4)


def test_the_demo_plans_from_history_and_replays_it(run_command, tmp_path, monkeypatch):
    monkeypatch.setattr("erpplan.devkit.demo.history.REPLAYED_WEEKS", 2)
    assert "erpplan would have cost" in run_command("demo", "history", "--dir", tmp_path, "--solver", "mrp")
    assert pd.read_csv(tmp_path / "plan/forecast.csv")["quantity"].sum() > 0
    assert (tmp_path / "replay/replay.html").exists()


def test_a_generated_history_holds_what_real_ones_do():
    tables = wholesaler(120)
    assert tables["history"].equals(wholesaler(120)["history"])
    rows = tables["history"].astype({"quantity": int}).merge(tables["items"][["item", "group"]])
    assert len(rows) < 0.3 * 120 * 1095
    assert (rows["quantity"] < 0).any()
    gifts = rows[rows["group"] == "Gifts"].groupby(rows["date"].str[5:7])["quantity"].sum()
    assert gifts["12"] > 3 * gifts["06"]
    assert (rows.groupby("item")["date"].min() > day(-500)).any()
    sold = rows[rows["quantity"] > 0].merge(tables["stockouts"])
    assert len(sold) > 0
    assert not sold["date"].between(sold["valid_from"], sold["valid_to"]).any()


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium on PATH")
def test_the_page_draws_the_figures_and_keeps_text_as_text(tmp_path):
    name = "</script><img src=x onerror=alert(1)>"
    result = replayed(items=f"item,name,holding_cost,shortage_cost,reorder_point,order_up_to\nA,{name},0.1,5,10,30")
    write_files(result, tmp_path)
    with chromium() as browser, opened(browser, tmp_path / "replay.html", width=380) as page:
        drawn = page.evaluate("Object.values(Chart.instances).map((chart) => chart.data.datasets[0].data.at(-1))")
        assert drawn[:4] == pytest.approx([101.3, 19 / 30, 0, 0])
        assert (drawn[4]["x"], drawn[4]["y"]) == pytest.approx((190 / 3, 32 / 45))
        assert name in page.inner_text("#items")
        assert page.evaluate("document.documentElement.scrollWidth") <= 380
