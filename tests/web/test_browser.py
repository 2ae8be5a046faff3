"""A buyer's morning in Chromium, with axe on every page. `ERPPLAN_PICTURES=DIR` keeps screenshots."""

import os
from pathlib import Path

import pypdf
import pytest

from tests.support.browser import CHROMIUM, chromium
from tests.support.desk import PASSWORD
from tests.support.nightly import statuses

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs the system package chromium")


def inspect(page, name):
    """No serious fault, and nothing wider than a phone."""
    from axe_playwright_python.sync_playwright import Axe

    page.wait_for_selector("body.ready")
    faults = Axe().run(page).response["violations"]
    serious = [each for each in faults if each["impact"] in ("serious", "critical")]
    assert not [(each["id"], [node["html"] for node in each["nodes"]]) for each in serious], name
    for width in (375, 1200):
        page.set_viewport_size({"width": width, "height": 800})
        page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth", timeout=10_000)
        if folder := os.environ.get("ERPPLAN_PICTURES"):
            page.screenshot(path=Path(folder, f"{name}-{width}.png"), full_page=True)


def test_a_morning(company):
    smith, union, west = company.order("S"), company.order("U"), company.order("S", "W")
    with chromium() as browser:
        page, trouble = browser.new_page(viewport={"width": 1200, "height": 800}), []
        page.set_default_timeout(60_000)
        page.on("console", lambda message: "401" in message.text or trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error.stack))
        page.on("request", lambda request: request.url.startswith(company.url) or trouble.append(request.url))

        def press(name):
            page.get_by_role("button", name=name, exact=True).first.click()

        page.goto(company.url)
        inspect(page, "sign-in")
        page.get_by_label("Name").focus()
        page.keyboard.type("ada")
        page.keyboard.press("Tab")
        page.keyboard.type(f"{PASSWORD}\n")
        page.wait_for_selector("#approve")
        assert "Covers" in page.inner_text("#approve") and "45.00 EUR" in page.inner_text("#cancel")
        inspect(page, "today")

        page.get_by_role("link", name="Axle").press("Enter")
        page.wait_for_selector("dialog canvas")
        sets = page.evaluate(
            "() => Object.values(Chart.instances)[0].data.datasets.map((set) => [set.label, set.data])"
        )
        assert (dict(sets)["Planned deliveries"][7], dict(sets)["Demand"][7]) == (10, -10)
        inspect(page, "chart")
        page.keyboard.press("Escape")

        page.get_by_role("link", name=smith).click()
        page.get_by_label("Quantity of A").fill("6")
        page.keyboard.press("Enter")
        preview = page.inner_text("#preview")
        assert "loses its price" in preview and "runs out on 2027-01-11" in preview
        assert statuses(company.target)[smith] == "proposed"
        inspect(page, "preview")
        press("Approve as changed")
        with page.expect_download() as download:
            page.get_by_role("link", name="PDF").click()
        text = pypdf.PdfReader(download.value.path()).pages[0].extract_text()
        assert smith in text and "Smith & Sons" in text and "80.00" in text
        press("Mark as placed")
        page.get_by_text("1 order marked as placed").wait_for()

        page.goto(f"{company.url}/orders/{union}")
        page.get_by_text("Reject or cancel").press("Enter")
        page.get_by_label("Reason").fill("Too dear")
        inspect(page, "reject")
        press("Reject")
        page.get_by_role("link", name="Today").click()
        page.get_by_label("Select all shown").check()
        press("Approve 1 order")
        page.get_by_text("Nothing to approve today").wait_for()
        page.locator("#cancel").get_by_role("button", name="Put aside").click()
        page.get_by_text("It returns if it gets worse").wait_for()
        assert "PO-7" not in page.inner_text("main")

        press("Plan again now")
        page.locator("progress").evaluate("(bar) => bar.remove()")  # drawing it costs more than the plan
        page.get_by_text("The new plan is ready").wait_for()
        inspect(page, "runs")
        page.get_by_role("link", name="See today's orders").click()
        assert "Axle" in page.inner_text("#approve") and "Too dear" in page.inner_text("#other")
        for name in ("orders", "exceptions", "holds", "decisions", "users"):
            page.goto(f"{company.url}/{name}")
            inspect(page, name)
        press("Sign out")
        page.get_by_label("Password").wait_for()
    assert not trouble
    assert [statuses(company.target)[order] for order in (smith, union, west)] == ["released", "cancelled", "approved"]
