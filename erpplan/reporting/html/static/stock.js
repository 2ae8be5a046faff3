// Each item's projected stock, with its exceptions and lines.

class Stock {
  constructor({ days, items, demand, supply, made, expired, forecast }) {
    Object.assign(this, { days, items, flows: { demand, supply, made, expired, forecast } });
    this.ends = Object.fromEntries(Object.keys(this.flows).map((name) => [name, runningSum(items[name])]));
    this.rowsByItem = grouped(rowsOf(items), (row) => items.item[row]);
  }

  rowOf(item, site) {
    return this.rowsByItem.get(item)?.find((row) => this.items.site[row] === site);
  }

  has(item, site) {
    return this.rowOf(item, site) !== undefined;
  }

  open(item, site) {
    const dialog = find("#item-dialog");
    dialog.showModal();
    this.show(find(".panel", dialog), this.rowOf(item, site));
  }

  byDay(name, row) {
    const [sums, { day, quantity }] = [new Array(this.days).fill(0), this.flows[name]];
    const end = this.ends[name][row];
    for (let at = end - this.items[name][row]; at < end; at++) sums[day[at]] += quantity[at];
    return sums;
  }

  // Each row is spread over the days until the next.
  forecastByDay(row) {
    const [sums, { day, quantity }, end] = [new Array(this.days).fill(0), this.flows.forecast, this.ends.forecast[row]];
    for (let at = end - this.items.forecast[row]; at < end; at++) {
      const after = at + 1 < end ? day[at + 1] : this.days;
      sums.fill(quantity[at] / (after - day[at]), day[at], after);
    }
    return sums;
  }

  datasets(row, lines) {
    const forecast = this.forecastByDay(row);
    const [demand, supply, made, expired, bought] = [
      this.byDay("demand", row),
      this.byDay("supply", row),
      this.byDay("made", row),
      this.byDay("expired", row),
      new Array(this.days).fill(0),
    ];
    const wait = this.items.receipt[row];
    for (const line of lines)
      bought[(plan.lines.delivery_date[line] - plan.asOf) / DAY + wait] += plan.lines.stock_quantity[line];
    let level = this.items.opening[row];
    const stock = demand.map((leaving, day) =>
      Number((level += supply[day] + made[day] + bought[day] - leaving - expired[day] - forecast[day]).toFixed(6)),
    );
    const safety = this.items.safety[row];
    const fill = { target: "origin", above: COLOUR.pale, below: `${COLOUR.bad}44` };
    const bars = (label, sums, colour, sign = 1) => {
      const data = sums.map((sum) => sign * sum || null);
      const style = {
        grouped: false,
        barPercentage: 1,
        categoryPercentage: 0.9,
        maxBarThickness: 14,
        inflateAmount: 0.6,
      };
      return sums.some(Boolean) && { type: "bar", label, data, ...coloured(colour), ...style, pointStyle: "rect" };
    };
    return [
      levels("Projected stock", stock, COLOUR.main, { fill }),
      safety > 0 &&
        levels(
          "Safety stock",
          stock.map(() => safety),
          COLOUR.warn,
          { borderDash: [5, 4] },
        ),
      bars("Planned deliveries", bought, COLOUR.good),
      bars("Made", made, COLOUR.good),
      bars("On order", supply, COLOUR.other),
      bars("Demand", demand, COLOUR.grey, -1),
      bars("Forecast", forecast, `${COLOUR.main}66`, -1),
      bars("Expired", expired, COLOUR.bad, -1),
    ].filter(Boolean);
  }

  show(panel, row) {
    const [item, site, unit] = ["item", "site", "unit"].map((name) => this.items[name][row]);
    const own = (table) => rowsOf(table).filter((at) => table.item[at] === item && table.site[at] === site);
    const { delivery_date, supplier } = plan.lines;
    const lines = own(plan.lines).sort((one, other) => delivery_date[one] - delivery_date[other]);
    const heading = (line) => [make("b", weekday(delivery_date[line])), ` from ${supplierName(supplier[line])}`];
    const facts = joined(
      site,
      `${quantity(this.items.opening[row])} ${unit} in stock`,
      `${counted(lines.length, "line")} planned`,
    );
    const chart = make("div.chart");
    clearCharts(panel);
    panel.replaceChildren(
      make("h3", ...named(item, plan.names.item)),
      make("p.count", facts),
      chart,
      showPaged(make("div"), own(plan.exceptions), (at) => drawException(at, false), 3),
      linesTable(lines, heading, 4),
    );
    drawByDay(chart, `Projected stock of ${item}`, this.datasets(row, lines));
    showForecast(chart, row, item);
  }

  // The items with the most urgent exceptions come first, then those that are ordered soonest.
  interestingFirst() {
    const rows = new Set();
    for (const { item, site } of [plan.exceptions, plan.lines]) {
      const seen = new Set();
      item.choice.forEach((number, at) => {
        const key = number * site.distinct.length + site.choice[at];
        if (!seen.has(key)) rows.add(this.rowOf(item[at], site[at]));
        seen.add(key);
      });
    }
    rows.delete(undefined);
    return [...new Set([...rows, ...rowsOf(this.items)])];
  }
}

function showStock(section) {
  const { stock, names } = plan;
  const rows = stock.interestingFirst();
  let current = rows[0];
  function draw(row) {
    const site = make("small.after", stock.items.site[row]);
    const choice = button("", () => choose(row, choice), ...named(stock.items.item[row], names.item), site);
    choice.setAttribute("aria-pressed", row === current);
    return choice;
  }
  function choose(row, choice) {
    find("[aria-pressed=true]", section)?.setAttribute("aria-pressed", false);
    choice?.setAttribute("aria-pressed", true);
    stock.show(find(".panel", section), (current = row));
  }
  const testsFor = (word) => [holding(stock.items.item, word, names.item), holding(stock.items.site, word)];
  showSearchable(section, { rows, testsFor, draw, first: 50, printed: 0 });
  find("input", section).addEventListener("input", () => find(".list button[aria-pressed]", section)?.click());
  if (rows.length) stock.show(find(".panel", section), current);
}
