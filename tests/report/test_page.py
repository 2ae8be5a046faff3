"""The report in a real browser. `opened` fails on any console message, error, dialog or request."""

import re
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

import erpplan
from erpplan.core.request import Request
from erpplan.devkit.demo import budget
from erpplan.planning.pipeline import plan_case
from erpplan.planning.reading import case_from
from erpplan.plugin_api.registry import installed
from erpplan.problems import generators
from erpplan.solving.progress import Progress
from tests.support.bills import BIKES
from tests.support.browser import CHROMIUM, chromium, opened
from tests.support.cases import day, frames
from tests.support.histories import forecast_case, with_history
from tests.support.histories import rows as sales
from tests.support.shops import shop_tables

pytestmark = [
    pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium on PATH"),
    pytest.mark.usefixtures("solving_in_process"),
]

CASES = {
    "replenishment": lambda: generators.company(6, 1),
    "budget": lambda: budget.tables(date(2027, 1, 4)),
    "bids": lambda: generators.bids(6),
    "production": lambda: generators.job_shop(6, 4, materials=True),
}
DATASETS = """(selector) => Object.fromEntries(
    Chart.getChart(document.querySelector(`${selector} canvas`)).data.datasets.map((set) => [set.label, set.data]))"""
OPEN_ALL = """async (section) => {
    for (let closed; (closed = section.querySelector("details:not([open]) > summary, .more")); ) {
        closed.click();
        closed.parentElement?.dispatchEvent(new Event("toggle"));
    }
}"""
HAS_INK = "(canvas) => canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)"


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def report(browser, tmp_path):
    def show(result, **options):
        result.save(tmp_path)
        return opened(browser, tmp_path / "report.html", **options)

    return show


def plan(tables, frontier=False):
    request = Request(solver="mrp", frontier=frontier, time_limit=20)
    return plan_case(installed(), request, case_from(tables, request), Progress())


def opened_texts(page, section, selector):
    page.locator(section).evaluate(OPEN_ALL)
    return page.locator(f"{section} {selector}").all_text_contents()


@pytest.mark.parametrize("problem", CASES)
def test_lines_search_sort_and_charts(report, problem):
    result = plan(CASES[problem](), frontier=problem == "budget")
    lines = result.lines
    with report(result) as page:
        today = lines[lines["order_date"] <= pd.Timestamp(result.as_of)]
        assert sorted(opened_texts(page, "#today", ".reason")) == sorted(today["reason"])
        assert sorted(opened_texts(page, "#orders", ".reason")) == sorted(lines["reason"])
        assert sorted(opened_texts(page, "#exceptions", ".entry p")) == sorted(result.exceptions["message"])

        page.select_option("#orders select", "value")
        shown = [float(re.sub(r"[^\d.]", "", text)) for text in page.locator("#orders b.value").all_text_contents()]
        rate = lines["currency"].map(result.site_plans[0].site.tables["rates"].set_index("currency")["rate"]).fillna(1)
        totals = lines.assign(value=lines["amount"] * rate).groupby("supplier")[["amount", "value"]].sum()
        assert shown == pytest.approx(list(totals.sort_values("value", ascending=False)["amount"])[:12], abs=0.2)

        order = lines["order_id"].iloc[-1]
        page.fill("#orders input", order.lower())
        assert sorted(opened_texts(page, "#orders", ".reason")) == sorted(lines["reason"][lines["order_id"] == order])
        page.fill("#orders input", "no such thing")
        assert page.text_content("#orders .count") == "Nothing matches."

        canvases = page.locator("canvas").all()
        assert canvases
        assert all(canvas.evaluate(HAS_INK) for canvas in canvases)
        assert page.pdf().startswith(b"%PDF")


@pytest.mark.parametrize("problem", CASES)
def test_nothing_sticks_out_on_a_phone(report, problem):
    with report(plan(CASES[problem]()), width=360) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_page_opens_with_what_to_do_and_its_money(report):
    tables = frames(
        items="item\nA\nB\nC\nD",
        suppliers="supplier,order_cost\nS,30",
        offers="item,supplier,unit_price\nA,S,10\nB,S,20\nC,S,30\nD,S,40",
        demand=f"item,due_date,quantity\nA,{day(0)},1\nA,{day(2)},5\nB,{day(7)},2\nC,{day(25)},3",
        open_orders=f"item,due_date,quantity\nB,{day(9)},2\nC,{day(1)},3\nD,{day(9)},4",
    )
    with report(plan(tables)) as page:
        assert page.locator(".tiles small").all_text_contents()[:4] == ["10.00", "40.00", "90.00", "160.00"]
        sections = ("#today summary", "#chase", "#postpone", "#cancel", "#next-days")
        assert [page.text_content(f"{name} .value") for name in sections] == [
            "10.00",
            "40.00",
            "90.00",
            "160.00",
            "50.00",
        ]


def test_the_stock_chart_is_the_checkers_stock_in_any_time_zone(report):
    result = plan(CASES["replenishment"]())
    (site,) = result.site_plans
    problem = site.site.problem
    stock, item = problem.stock(site.decisions), problem.items.safety_stock.argmax()
    with report(result, timezone_id="America/Los_Angeles") as page:
        for number, name in enumerate(problem.market.item_names):
            page.locator("#stock .picker").get_by_role("button", name=name, exact=True).dispatch_event("click")
            drawn = page.evaluate(DATASETS, "#stock")
            assert drawn["Projected stock"] == pytest.approx(list(stock[number]))
            assert [-(cell or 0) for cell in drawn["Demand"]] == list(problem.items.demand[number])
        page.fill("#orders input", problem.market.item_names[item])
        page.locator("#orders .link").get_by_text(problem.market.item_names[item], exact=True).first.click()
        assert set(page.evaluate(DATASETS, "dialog")["Safety stock"]) == {problem.items.safety_stock[item]}
        assert page.evaluate("Chart.getChart(document.querySelector('dialog canvas')).data.labels[0]") == "4 Jan"


def test_limits_storage_and_exceptions_by_urgency(report):
    tables = frames(
        limits="resource,amount\nspend,50",
        storage="capacity\n20",
        open_orders=f"item,due_date,quantity\nA,{day(-3)},1",
        demand=f"item,due_date,quantity,reference\nA,{day(7)},9,SO-77",
    )
    with report(plan(tables)) as page:
        assert page.locator("#exceptions .badge").all_text_contents() == ["Shortage", "Overdue order"]
        page.get_by_role("button", name="Overdue order").click()
        assert page.locator("#exceptions .badge").all_text_contents() == ["Overdue order"]
        assert page.text_content("#limits .gauge") == "100%50 of 50"
        drawn = page.evaluate(DATASETS, "#storage")
        assert (max(drawn["Used"]), set(drawn["Capacity"])) == (6, {20})
        page.fill("#orders input", "so-77")
        assert page.text_content("#orders .count") == "1 order with 1 line"


def test_the_frontier_follows_the_chosen_fund(report):
    result = plan(CASES["budget"](), frontier=True)
    frontier = result.extra_tables["frontier"]
    with report(result) as page:
        assert page.locator("#funds .use").count() == frontier["fund"].nunique()
        for fund, rows in frontier.groupby("fund"):
            page.select_option("#frontier select", label=fund)
            drawn = page.evaluate(DATASETS, "#frontier")["With less or more money"]
            assert [point["y"] for point in drawn] == list(rows["fill"])


@pytest.mark.parametrize("problem", ["bids", "production"])
def test_the_gantt_chart_is_the_schedule(report, problem):
    result = plan(CASES[problem]())
    times = (result.schedule[["start", "end"]] - pd.Timestamp(result.as_of)) // pd.Timedelta(milliseconds=1)
    with report(result) as page:

        def bars():
            drawn = page.evaluate(DATASETS, "#schedule")
            return sorted(bar["x"] for label in ("Operation", "Ends late") for bar in drawn.get(label, []))

        drawn = page.evaluate(DATASETS, "#schedule")
        assert bars() == sorted(times.to_numpy().tolist())
        assert len(drawn.get("Ends late", [])) == (result.exceptions["kind"] == "late").sum()
        assert drawn["Due"]
        assert len(drawn["Material arrives"]) >= len(result.lines)
        page.get_by_role("button", name="Zoom in").click()
        assert len(bars()) < len(times)
        page.fill("#schedule input", result.schedule["operation"][0])
        assert bars() == [times.iloc[0].tolist()]
        page.fill("#schedule input", "no such thing")
        assert bars() == []


def test_the_gantt_chart_shades_the_pauses(report):
    tables = shop_tables(shifts="weekdays,start,end\nmon-fri,08:00,16:00")
    colours = """(hours) => {
        const chart = Chart.getChart(document.querySelector("#schedule canvas"));
        const row = chart.ctx.getImageData(0, chart.scales.y.getPixelForValue(0), chart.width, 1).data;
        const places = hours.map((hour) => 4 * Math.round(chart.scales.x.getPixelForValue(hour * 3.6e6)));
        return places.map((at) => row.slice(at, at + 4).join());
    }"""
    with report(erpplan.plan(tables, solver="mrp")) as page:
        assert page.evaluate(DATASETS, "#schedule")["Ends late"][0]["x"] == [8 * 3.6e6, (7 * 24 + 16) * 3.6e6]
        tuesday, wednesday, night, saturday = page.evaluate(colours, [36, 60, 46, 132])
        assert tuesday == wednesday != night == saturday


NAMES = ["<script>alert(1)</script>", "=1+1", "'; drop table items; --", '<img src=x onerror="alert(1)">']
NAMES += ["{{ 7*7 }} {} %s", "__proto__", "</script><!--", "Müller 螺丝 🔩"]


def named_everywhere():
    return frames(items=None, suppliers=None, offers=None, demand=None) | {
        "items": pd.DataFrame({"item": NAMES, "unit": NAMES}),
        "suppliers": pd.DataFrame({"supplier": NAMES, "name": NAMES[::-1]}),
        "offers": pd.DataFrame({"item": NAMES, "supplier": NAMES, "unit_price": "1"}),
        "demand": pd.DataFrame({"item": NAMES, "due_date": day(0), "quantity": "2", "reference": NAMES}),
        "stock": pd.DataFrame({"item": NAMES, "quantity": "-1"}),
    }


def test_users_text_stays_text(report):
    result = erpplan.plan(named_everywhere(), solver="mrp")
    with report(replace(result, warnings=tuple(NAMES), earlier_lines=result.lines[:1])) as page:
        assert sorted(opened_texts(page, "#today", ".line .link")) == sorted(NAMES)
        assert sorted(opened_texts(page, "#today", ".reason")) == sorted(result.lines["reason"])
        assert page.locator(".notice li").all_text_contents() == NAMES
        assert len(opened_texts(page, "#changes", ".entry")) == len(NAMES) - 1
        page.fill("#stock input", NAMES[0])
        assert page.text_content("#stock h3") == NAMES[0]
        assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)


def test_todays_work_shows_without_scripts(report):
    with report(erpplan.plan(named_everywhere(), solver="mrp"), java_script_enabled=False) as page:
        text = page.inner_text("#without-scripts")
        assert all(f"of {name}, due" in text and f"Negative stock {name}:" in text for name in NAMES)


def test_lines_added_after_planning_keep_their_own_reasons(report):
    result = erpplan.plan(frames(), solver="mrp")
    kept = result.lines.assign(item="GONE", order_id="EP-OLD", reason="Kept from the last run.")
    with report(replace(result, lines=pd.concat([kept, result.lines], ignore_index=True))) as page:
        assert opened_texts(page, "#orders", ".reason") == ["Kept from the last run.", result.lines["reason"][0]]


def test_a_plan_that_buys_nothing(report):
    with report(erpplan.plan(frames(stock="item,quantity\nA,9"), solver="mrp")) as page:
        assert "Nothing to place today" in page.inner_text("#today")
        assert page.evaluate(DATASETS, "#stock")["Projected stock"][-1] == 5


@pytest.mark.parametrize(("today", "notices"), [(day(0), []), (day(2), ["This plan is 2 days old"])])
def test_an_old_plan_says_so(report, today, notices):
    with report(erpplan.plan(frames(), solver="mrp"), timezone_id="UTC") as page:
        page.clock.set_fixed_time(f"{today}T23:00:00Z")
        page.reload()
        page.wait_for_selector("body.ready")
        assert [text.split(":")[0] for text in page.locator(".old").all_text_contents()] == notices


def test_print_opens_all_of_todays_orders(report):
    result = erpplan.plan(named_everywhere(), solver="mrp")
    with report(result) as page:
        assert page.locator("#today .line").count() < len(NAMES)
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.locator("#today .line:visible").count() == len(NAMES)


def test_the_transfers_to_ship_today_stand_apart(report):
    demand = "item,due_date,quantity,site\nA,2027-01-05,4,shop\nA,2027-01-20,6,shop"
    result = plan(frames(lanes="from_site,to_site,days\nhub,shop,2", demand=demand))
    with report(result) as page:
        (today,), every = (opened_texts(page, section, ".entry") for section in ("#ship-today", "#transfers"))
        assert "Late: ship now" in today and "hub to shop" in today and len(every) == 2


def test_make_orders_are_listed_and_a_made_items_stock_counts_them(report):
    result = plan(frames(BIKES, stock="item,quantity\nBIKE,4"))
    with report(result) as page:
        assert opened_texts(page, "#making", ".entry p") == ["Covers 12 for SO-1 (BIKE).", "Covers 6 for SO-1 (BIKE)."]
        page.locator("#making .entry .link").last.click()
        drawn = page.evaluate(DATASETS, "#item-dialog")
        assert drawn["Projected stock"] == [4] * 10 + [0] * 18
        assert (drawn["Made"][10], drawn["Demand"][10]) == (6, -10)
        page.keyboard.press("Escape")
        page.fill("#orders input", "so-1")
        assert len(opened_texts(page, "#orders", ".reason")) == len(result.lines) == 3


def test_a_late_lot_is_marked_and_a_lot_has_its_unit(report):
    items = "item,make_days,unit\nBIKE,2,\nWHEEL,9,pairs\nSPOKE,,\nBOLT,,"
    with report(plan(frames(BIKES, items=items))) as page:
        assert page.locator("#making .entry:has(.urgent) .after").inner_text().startswith("20 pairs due")
        assert page.locator("#making .entry").count() == 2


def test_the_overview_has_each_site_and_narrows_the_lists_to_one(report):
    cases = {"north": generators.company(3, 1), "<b>south</b>": generators.company(4, 2)}
    result = plan(generators.group(cases))
    with report(result) as page:
        costs = page.locator("#sites tbody td:nth-child(6)").all_text_contents()
        assert sorted(costs) == sorted(f"{each['cost']['total']:,.2f}" for each in result.summary()["sites"])
        for shown in (result.lines[result.lines["site"] == "<b>south</b>"], result.lines):
            page.get_by_role("button", name="<b>south</b>", exact=True).click()
            assert sorted(opened_texts(page, "#orders", ".reason")) == sorted(shown["reason"])


@pytest.mark.parametrize(("step", "first"), [(1, -70), (7, -73)])
def test_an_item_shows_its_history_forecast_and_range(report, step, first):
    sold = {number: step * (3 + (number - first) // 7 % 2 * 4) for number in range(first, -step + 1, step)}
    stockouts = f"item,valid_from,valid_to\nA,{day(first)},{day(first + 13)}"
    case = forecast_case(with_history(sales(sold), stockouts=stockouts))
    result = plan_case(installed(), Request(solver="mrp"), case, Progress())
    with report(result) as page:
        stock, drawn = (page.evaluate(DATASETS, selector) for selector in ("#stock", "#stock .middling"))
        parts = page.locator(".costs tbody th").all_text_contents()
        amounts = page.locator(".costs tbody td:nth-child(3)").all_text_contents()
    (own,) = result.site_plans
    assert stock["Projected stock"][6::7] == pytest.approx(own.site.stock_by_day(own.decisions)[0, 6::7], abs=0.03)
    assert {"Expected shortage", "Ending stock"} <= set(parts)
    assert sum(float(text.replace(",", "")) for text in amounts) == pytest.approx(result.cost.total, abs=0.03)
    assert drawn["History"] == [None, None, *[21, 49] * 4]
    assert drawn["Out of stock or unknown"][:3] == [1, 1, None]
    assert drawn["Forecast"][9:14] == [None, 35, 35, 35, 35]
    low, high = drawn["Likely range"][10]
    assert 10 < low < 30 < 40 < high < 70
