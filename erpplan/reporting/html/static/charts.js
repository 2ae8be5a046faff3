// The look that all charts share, and the saving's chart.

const COLOUR = { ink: "#17212b", soft: "#5b6875", rule: "#e6eaee", main: "#1d5fae", pale: "#1d5fae1c" };
Object.assign(COLOUR, { good: "#17784d", bad: "#c2352b", warn: "#c47a00", other: "#8a6fc9", grey: "#98a3ae" });

function styleCharts() {
  Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, color: COLOUR.soft, locale: "en-US" });
  Chart.defaults.borderColor = COLOUR.rule;
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  Chart.defaults.plugins.legend.position = "bottom";
  Object.assign(Chart.defaults.plugins.legend.labels, { usePointStyle: true, boxWidth: 9, boxHeight: 9 });
  // Paper is never the window's width.
  const resize = () => Object.values(Chart.instances).forEach((chart) => chart.resize());
  matchMedia("print").addEventListener("change", resize);
}

function drawChart(container, description, config) {
  clearCharts(container);
  const canvas = make("canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", description);
  container.replaceChildren(canvas);
  return new Chart(canvas, config);
}

function clearCharts(container) {
  for (const canvas of container.querySelectorAll("canvas")) Chart.getChart(canvas)?.destroy();
}

const coloured = (colour) => ({ backgroundColor: colour, borderColor: colour });

// A level that holds for the whole of each day.
function levels(label, data, colour, more) {
  const style = { stepped: "middle", pointRadius: 0, borderWidth: 2, pointStyle: "line" };
  return { type: "line", label, data, ...coloured(colour), ...style, ...more };
}

const scalesOverTime = () => ({
  x: { grid: { display: false }, ticks: { maxRotation: 0, autoSkipPadding: 28, sampleSize: 20 } },
  y: { beginAtZero: true, ticks: { callback: compact, maxTicksLimit: 7 } },
});

function drawByDay(container, description, datasets) {
  return drawChart(container, description, {
    data: { labels: datasets[0].data.map((_, day) => date(dateOfDay(day))), datasets },
    options: {
      interaction: { mode: "index", intersect: false },
      scales: scalesOverTime(),
      plugins: {
        tooltip: {
          filter: ({ raw }) => raw !== null,
          callbacks: {
            label: ({ dataset, raw }) =>
              `${dataset.label}: ${quantity(Math.abs(raw) * (dataset.type === "bar" ? 1 : Math.sign(raw)))}`,
          },
        },
      },
    },
  });
}

function showSaving(container) {
  const amounts = plan.savings.map(([, amount]) => amount);
  if (amounts.every((amount) => Math.abs(amount) < 0.005)) return container.remove();
  const backgroundColor = amounts.map((amount) => (amount < 0 ? COLOUR.bad : COLOUR.good));
  drawChart(container, "The saving on each part of the cost", {
    type: "bar",
    data: {
      labels: plan.savings.map(([name]) => name),
      datasets: [{ data: amounts, backgroundColor, maxBarThickness: 22, borderRadius: 3 }],
    },
    options: {
      indexAxis: "y",
      scales: {
        x: { ticks: { callback: compact, maxRotation: 0, maxTicksLimit: 6 } },
        y: { grid: { display: false } },
      },
      plugins: {
        legend: { display: false },
        tooltip: { callbacks: { label: ({ raw }) => `${money(Math.abs(raw))} ${raw < 0 ? "more" : "less"}` } },
      },
    },
  });
}
