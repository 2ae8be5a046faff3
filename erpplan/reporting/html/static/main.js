// The scripts in this folder are joined into one, in the order that page.py gives, and share `plan`.

let plan;

// "Today" is the plan's day, so a buyer must notice when last night's run left no new report.
function warnIfOld() {
  const now = new Date();
  const age = (Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()) - plan.asOf) / DAY;
  const text = `This plan is ${counted(age, "day")} old: “today” below means ${weekday(plan.asOf)}.`;
  if (age > 0) find("main").prepend(make("p.notice.old", text));
}

async function start() {
  const fallback = find("#without-scripts");
  fallback.hidden = true;
  try {
    plan = await readData(find("#data"));
  } catch (error) {
    fallback.hidden = false;
    throw error;
  }
  fallback.remove();
  plan.names = { item: new Map(plan.names.item), supplier: new Map(plan.names.supplier) };
  plan.reasons = new Reasons(plan.reasons);
  plan.stock &&= new Stock(plan.stock);
  const orders = gatherOrders();
  const dialog = find("#item-dialog");
  dialog.addEventListener("click", ({ target }) => target === dialog && dialog.close());
  warnIfOld();
  styleCharts();
  if (find("#sites")) showSites(find("#sites"));
  showToday(find("#today"), orders);
  document.querySelectorAll("[data-action]").forEach((list) => showActions(list));
  if (plan.exceptions.length) showExceptions(find("#exceptions"));
  showSaving(find("#saving .chart"));
  if (plan.changes?.length) showChanges(find("#changes"));
  if (plan.funds) showFunds(find("#funds"));
  if (plan.frontier) showFrontier(find("#frontier"));
  if (plan.operations) new Gantt(find("#schedule"));
  if (orders.length) showAllOrders(find("#orders"), orders);
  if (plan.shipping) showShipping(find("#ship-today"), find("#transfers"));
  if (plan.making) showMaking(find("#making"));
  if (plan.stock) showStock(find("#stock"));
  if (plan.limits?.length) showLimits(find("#limits"));
  if (plan.storage?.length) showStorage(find("#storage"));
  document.body.classList.add("ready");
}

start();
