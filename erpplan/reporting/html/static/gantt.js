// The schedule: a bar for each operation, its due time above it and its material's arrivals below it.
// Times are milliseconds from the plan's day 0.

const MOST_LANES = { machine: 150, operation: 40 };
const LANE_HEIGHT = { machine: 48, operation: 34 };
const BARS_A_LANE = 25;
const TICK_STEPS = [1 / 60, 1 / 12, 0.25, 1, 3, 6, 12, 24, 48, 168, 336, 672, 2184, 8736].map((hours) => hours * HOUR);
const PAUSE_COLOUR = "#d5dbe199";
const JOB_COLOURS = ["#1d5fae", "#277f96", "#7457b8", "#5b6875", "#4478c9", "#2b4a6f", "#93609b", "#47776f"];

class Gantt {
  constructor(section) {
    const { start, machine } = plan.operations;
    Object.assign(this, { section, search: find("input", section), mode: find("select", section) });
    this.rows = rowsOf(plan.operations).sort((one, other) => start[one] - start[other]);
    this.arrivals = grouped(rowsOf(plan.arrivals), (row) => plan.arrivals.operation[row]);
    this.whole = 1.03 * Math.max(this.endOf(this.rows), this.lastDue(this.rows));
    const isSmall = machine.distinct.length < 3 && this.rows.length <= MOST_LANES.operation;
    this.mode.value = isSmall ? "operation" : "machine";
    this.search.addEventListener("input", () => this.fit());
    this.mode.addEventListener("change", () => this.fit());
    for (const control of section.querySelectorAll(".chips button"))
      control.onclick = () => this.steer(control.dataset);
    this.fit();
  }

  endOf(rows) {
    return rows.reduce((last, row) => Math.max(last, plan.operations.end[row]), HOUR / 6);
  }

  lastDue(rows) {
    return rows.reduce((last, row) => Math.max(last, plan.operations.due[row] ?? 0), 0);
  }

  found() {
    const columns = ["name", "job", "machine"].map((name) => plan.operations[name]);
    return matching(this.rows, this.search.value, (word) => columns.map((column) => holding(column, word)));
  }

  // Shows as many of the first operations as can be told apart, with their due times unless those are far off.
  fit() {
    const { start, machine } = plan.operations;
    const most = this.mode.value === "machine" ? BARS_A_LANE * machine.distinct.length : MOST_LANES.operation;
    const found = this.found();
    const rows = found.slice(0, most);
    const [first, end] = [start[rows[0]] ?? 0, this.endOf(rows)];
    const isAll = rows.length === found.length;
    const from = isAll ? 0 : first;
    const to = isAll ? Math.max(end, Math.min(this.lastDue(rows), 2 * end)) : end;
    this.look(from, 1.03 * (to - from));
  }

  steer({ move = 0, zoom = 1 }) {
    this.look(this.from + move * this.span, this.span * zoom);
  }

  look(from, span) {
    this.span = Math.min(Math.max(span, HOUR / 6), this.whole);
    this.from = Math.min(Math.max(from, 0), this.whole - this.span);
    const { start, end, name, machine } = plan.operations;
    const mode = this.mode.value;
    const inView = this.found().filter((row) => end[row] >= this.from && start[row] <= this.from + this.span);
    const all = [...grouped(inView, (row) => (mode === "machine" ? machine : name)[row])];
    if (mode === "machine") all.sort(([one], [other]) => byName(one, other));
    const lanes = all.slice(0, MOST_LANES[mode]);
    const shown = sumOf(lanes, ([, rows]) => rows.length);
    const rest = shown < this.rows.length ? " Search, move or zoom to see the others." : "";
    const shaded = plan.pauses ? " The machines rest in the shaded hours." : "";
    find(".count", this.section).textContent =
      `${quantity(shown)} of ${counted(this.rows.length, "operation")}.${rest}${shaded}`;
    this.draw(lanes, LANE_HEIGHT[mode]);
  }

  points(lanes, offset) {
    const { start, end, due, late: isLate } = plan.operations;
    const [onTime, late, dues, arrivals] = [[], [], [], []];
    lanes.forEach(([, rows], y) => {
      for (const row of rows) {
        (isLate[row] ? late : onTime).push({ x: [start[row], end[row]], y, row });
        if (due[row] !== null) dues.push({ x: due[row], y: y - offset, row });
        for (const at of this.arrivals.get(row) ?? []) arrivals.push({ x: plan.arrivals.time[at], y: y + offset, row });
      }
    });
    return { onTime, late, dues, arrivals };
  }

  datasets(lanes, height) {
    const { onTime, late, dues, arrivals } = this.points(lanes, 0.5 - 7 / height);
    const colourOf = ({ row }) => JOB_COLOURS[plan.operations.job.choice[row] % JOB_COLOURS.length];
    const isCrowded = onTime.length + late.length > 8 * BARS_A_LANE * lanes.length;
    const shape = { barThickness: height * 0.42, minBarLength: 2, borderRadius: 2, pointStyle: "rect" };
    const edge = { borderColor: "#fff", borderWidth: isCrowded ? 0 : 0.5, borderSkipped: false };
    const bar = { type: "bar", grouped: false, ...shape, ...edge };
    const mark = { type: "scatter", indexAxis: "x", pointStyle: "triangle", pointRadius: 4.5, clip: 6 };
    return [
      { ...bar, label: "Operation", data: onTime, backgroundColor: onTime.map(colourOf) },
      { ...bar, label: "Ends late", data: late, backgroundColor: COLOUR.bad },
      { ...mark, label: "Due", data: dues, ...coloured(COLOUR.warn), rotation: 180 },
      { ...mark, label: "Material arrives", data: arrivals, ...coloured(COLOUR.good) },
    ].filter(({ data }) => data.length);
  }

  draw(lanes, height) {
    const container = find(".chart", this.section);
    container.style.height = `${lanes.length * height + 70}px`;
    drawChart(container, "Gantt chart of the operations", {
      data: { datasets: this.datasets(lanes, height) },
      plugins: [
        ...(plan.pauses ? [{ id: "pauses", afterDatasetsDraw: shadePauses }] : []),
        ...(this.mode.value === "machine" ? [{ id: "names", afterDatasetsDraw: writeNames }] : []),
      ],
      options: {
        indexAxis: "y",
        scales: { x: timeAxis(this.from, this.span), y: laneAxis(lanes.map(([name]) => name)) },
        plugins: { tooltip: { callbacks: { title: () => "", label: ({ raw }) => this.describe(raw.row) } } },
      },
    });
  }

  describe(row) {
    const { name, job, machine, start, end, due } = plan.operations;
    const at = (time) => moment(plan.asOf + time);
    const arrivals = (this.arrivals.get(row) ?? []).slice(0, 8);
    return [
      joined(name[row], job[row], machine[row]),
      `${at(start[row])} to ${at(end[row])}${due[row] === null ? "" : `, due ${at(due[row])}`}`,
      ...arrivals.map((arrival) => `${plan.arrivals.item[arrival]} arrives ${at(plan.arrivals.time[arrival])}`),
    ];
  }
}

function timeAxis(from, span) {
  function afterBuildTicks(axis) {
    const step = TICK_STEPS.find((step) => span / step <= axis.chart.width / 90) ?? TICK_STEPS.at(-1);
    axis.ticks = [];
    for (let value = Math.ceil(from / step) * step; value <= from + span; value += step) axis.ticks.push({ value });
  }
  const label = (time, at) => (time % DAY ? (at ? clock : moment) : date)(plan.asOf + time);
  const ticks = { callback: label, maxRotation: 0 };
  return { type: "linear", position: "top", min: from, max: from + span, afterBuildTicks, ticks };
}

// Numbers, not categories, so that marks can sit above and below a lane. The ticks between lanes draw the rules.
function laneAxis(names) {
  const shortened = (name) => name?.replace(/^(.{17}).{2,}$/su, "$1…") ?? "";
  return {
    type: "linear",
    reverse: true,
    offset: false,
    min: -0.5,
    max: names.length - 0.5,
    afterBuildTicks: (axis) => (axis.ticks = names.flatMap((_, y) => [{ value: y }, { value: y + 0.5 }])),
    ticks: { callback: (y) => shortened(names[y]), autoSkip: false, padding: 10 },
    grid: { offset: false, drawTicks: false, color: ({ tick }) => (tick?.value % 1 ? COLOUR.rule : "transparent") },
  };
}

// A veil over the bars, so that an operation pales where it pauses. The marks are drawn again on top.
function shadePauses(chart) {
  const { ctx, chartArea, scales } = chart;
  const { start, end } = plan.pauses;
  ctx.save();
  ctx.fillStyle = PAUSE_COLOUR;
  for (const row of rowsOf(plan.pauses)) {
    const left = Math.max(scales.x.getPixelForValue(start[row]), chartArea.left);
    const right = Math.min(scales.x.getPixelForValue(end[row]), chartArea.right);
    if (right > left) ctx.fillRect(left, chartArea.top, right - left, chartArea.height);
  }
  ctx.restore();
  for (const { type, controller } of chart.getSortedVisibleDatasetMetas()) if (type === "scatter") controller.draw();
}

// Writes each operation's name on its bar, where it fits.
function writeNames(chart) {
  const { ctx, chartArea } = chart;
  ctx.save();
  Object.assign(ctx, { fillStyle: "#fff", textBaseline: "middle", font: `11px ${Chart.defaults.font.family}` });
  for (const { type, data, index } of chart.getSortedVisibleDatasetMetas()) {
    if (type !== "bar") continue;
    data.forEach(({ base, x, y }, at) => {
      const [left, right] = [Math.max(base, chartArea.left) + 4, Math.min(x, chartArea.right) - 2];
      const name = plan.operations.name[chart.data.datasets[index].data[at].row];
      if (right - left > 8 && ctx.measureText(name).width < right - left) ctx.fillText(name, left, y);
    });
  }
  ctx.restore();
}
