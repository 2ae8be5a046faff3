// The charts of replay.html, whose data is replay.json. The shared scripts know it as `plan`.

let plan;

const SIDES = { rule: ["Rule", COLOUR.warn], erpplan: ["erpplan", COLOUR.main] };

function showOverTime(container) {
  const { measure } = container.dataset;
  const form = { cost: money, fill: percent, stock: money, orders: quantity }[measure];
  const datasets = Object.entries(SIDES).map(([side, [label, colour]]) => {
    let sum = 0;
    const data = plan.periods.map(({ [side]: own }) => (measure === "cost" ? (sum += own.cost) : own[measure]));
    if (measure === "orders") return { type: "bar", label, data, ...coloured(colour) };
    return levels(label, data, colour, { stepped: false, pointRadius: data.length > 8 ? 0 : 3 });
  });
  const scales = scalesOverTime();
  if (measure === "fill") scales.y = { max: 1, ticks: { callback: percent, maxTicksLimit: 7 } };
  if (measure === "orders") scales.y.ticks.precision = 0;
  drawChart(container, `${container.previousElementSibling.textContent}, under the rule and under erpplan`, {
    data: { labels: plan.times.map(date), datasets },
    options: {
      interaction: { mode: "index", intersect: false },
      scales,
      plugins: {
        tooltip: {
          filter: ({ raw }) => raw !== null,
          callbacks: { label: ({ dataset, raw }) => `${dataset.label}: ${form(raw)}` },
        },
      },
    },
  });
}

function showCurve(container) {
  const points = (label, colour, figures, nameOf, style) => {
    const data = figures.map((each) => ({ x: each.stock, y: each.fill, name: nameOf(each) }));
    return { label, data, ...coloured(colour), borderWidth: 2, clip: false, ...style };
  };
  const datasets = Object.entries(SIDES).map(([side, [label, colour]]) =>
    points(label, colour, [plan[side]], () => label, { pointRadius: 7, pointHoverRadius: 8 }),
  );
  const byLevel = (each) => `Service level ${percent(each.service_level)}`;
  const byFactor = (each) => `Safety factor ${each.safety_factor}`;
  if (plan.erpplan_curve.length)
    datasets.push(points("erpplan by service level", COLOUR.main, plan.erpplan_curve, byLevel, { showLine: true }));
  // The rule's highest levels would squeeze everything else into a corner.
  const most = 1.5 * Math.max(...datasets.flatMap(({ data }) => data.map(({ x }) => x)));
  const near = plan.rule_curve.filter((_, at) => at < 8 || plan.rule_curve[at - 1].stock <= most);
  datasets.push(points("Textbook rule", COLOUR.grey, near, byFactor, { showLine: true }));
  drawChart(container, "Fill rate against mean stock", {
    type: "scatter",
    data: { datasets },
    options: {
      layout: { padding: { top: 8 } },
      scales: {
        x: { title: { display: true, text: "Mean stock" }, ticks: { callback: compact } },
        y: { title: { display: true, text: "Fill rate" }, max: 1, ticks: { callback: percent } },
      },
      plugins: { tooltip: { callbacks: { label: ({ raw }) => `${raw.name}: ${percent(raw.y)}, ${money(raw.x)}` } } },
    },
  });
}

async function start() {
  plan = await readData(find("#data"));
  styleCharts();
  document.querySelectorAll("[data-measure]").forEach((container) => showOverTime(container));
  showCurve(find("#curve .chart"));
  document.body.classList.add("ready");
}

start();
