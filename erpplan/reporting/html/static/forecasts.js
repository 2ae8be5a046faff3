// An item's history, with its forecast and that forecast's range.

function unpacked({ width, step, counts }, at) {
  const own = Array.from(counts.subarray(at * width, (at + 1) * width));
  return own.map((count) => (count ? Number(((count - 1) * step[at]).toPrecision(3)) : null));
}

function forecastDatasets(at) {
  const { low, high } = plan.forecasts;
  const [past, ahead] = [unpacked(plan.forecasts.past, at), unpacked(plan.forecasts.ahead, at)];
  const later = (times) => [...past.map(() => null), ...ahead.map((mean) => Number((mean * times).toPrecision(3)))];
  const bars = (label, data, colour, more) => {
    const style = { grouped: false, barPercentage: 1, categoryPercentage: 1, pointStyle: "rect" };
    return { type: "bar", label, data, ...coloured(colour), ...style, ...more };
  };
  const highs = later(high[at]);
  const range = later(low[at]).map((least, period) => (least === null ? null : [least, highs[period]]));
  const unknown = past.map((sold) => (sold === null ? 1 : null));
  return [
    levels("Forecast", later(1), COLOUR.main),
    bars("Likely range", range, `${COLOUR.main}2e`, { inflateAmount: 0 }),
    bars("History", past, COLOUR.grey, { categoryPercentage: 0.8, maxBarThickness: 24 }),
    unknown.includes(1) && bars("Out of stock or unknown", unknown, `${COLOUR.warn}2e`, { yAxisID: "whole" }),
  ].filter(Boolean);
}

// Adds the chart after `anchor`, if the item in this row of the stock has a forecast.
function showForecast(anchor, row, item) {
  const at = plan.forecasts?.rows.indexOf(row) ?? -1;
  if (at < 0) return;
  const { period, starts, method } = plan.forecasts;
  const chart = make("div.chart.middling");
  anchor.after(make("p.count", joined(`Demand by ${period}`, `forecast: ${method[at]}`)), chart);
  const label = ({ dataset, raw }) =>
    dataset.yAxisID === "whole" ? dataset.label : `${dataset.label}: ${[raw].flat().map(quantity).join(" to ")}`;
  drawChart(chart, `History and forecast of ${item}`, {
    data: { labels: starts.map(date), datasets: forecastDatasets(at) },
    options: {
      interaction: { mode: "index", intersect: false },
      scales: { ...scalesOverTime(), whole: { display: false, axis: "y", min: 0, max: 1 } },
      plugins: { tooltip: { filter: ({ raw }) => raw !== null, callbacks: { label } } },
    },
  });
}
