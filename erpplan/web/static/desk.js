// Joined to the report's scripts, whose chart it draws. Everything else works without it.

let plan;

function drawStock(panel) {
  const chart = find("[data-plan]", panel);
  if (!chart) return;
  plan = JSON.parse(chart.dataset.plan);
  const datasets = new Stock(plan.stock).datasets(0, rowsOf(plan.lines));
  drawByDay(chart, `Projected stock of ${plan.stock.items.item[0]}`, datasets);
}

// The item's page, shown over this one so that ticks and typed quantities stay.
async function openItem(address) {
  const answer = await fetch(address);
  if (!answer.ok) return location.assign(address);
  const item = find("#item", new DOMParser().parseFromString(await answer.text(), "text/html"));
  const panel = find("#item-dialog .panel");
  clearCharts(panel);
  panel.replaceChildren(...item.children);
  find("#item-dialog").showModal();
  drawStock(panel);
}

function countTicks(form) {
  const [all, approve] = [find("[data-all]", form), find("button", form)];
  const ticks = [...document.querySelectorAll("[name=order_ids]")];
  function count() {
    const chosen = ticks.filter((tick) => tick.checked).length;
    approve.disabled = !chosen;
    approve.textContent = chosen ? `Approve ${counted(chosen, "order")}` : "Approve selected";
    all.checked = chosen > 0 && chosen === ticks.length;
  }
  all.parentElement.hidden = false;
  all.addEventListener("change", () => (ticks.forEach((tick) => (tick.checked = all.checked)), count()));
  ticks.forEach((tick) => tick.addEventListener("change", count));
  addEventListener("pageshow", count);
  count();
}

// Neither button would save what has just been typed.
function forgetPreview() {
  find("#preview")?.remove();
  find("[data-as-proposed]")?.remove();
  find("#change .foot button").classList.add("primary");
}

async function followPlanning(log) {
  const answer = await fetch("/api/v1/plan").catch(() => null);
  if (answer) {
    const { state, log: lines } = await answer.json();
    if (state !== "running") return location.reload();
    if (lines.join("") !== log.textContent) log.replaceChildren(...lines.map((text) => make("p", text)));
  }
  setTimeout(followPlanning, 1000, log);
}

styleCharts();
drawStock(document);
if (find("#many")) countTicks(find("#many"));
if (find("[data-state=running]")) followPlanning(find("#planning .log"));
if (find("[data-back]")) Object.assign(find("[data-back]"), { hidden: false, onclick: () => history.back() });
find("#change")?.addEventListener("input", forgetPreview);
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-item]");
  if (event.target === find("#item-dialog")) event.target.close();
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  openItem(link.href);
});
document.body.classList.add("ready");
