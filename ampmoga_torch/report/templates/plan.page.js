// The figures, the tables and the controls, which all follow the schedule on show.

const ROWS_AT_ONCE = 200;
const others = data.others.map((label, i) => ({ ...scheduleAt(pointCount + i), label: capitalised(label) }));
const frontChart = new FrontChart(byId("front"), others, select);
const gantt = new GanttChart(byId("gantt"));
const shortcuts = pointCount === 1 ? [["Best found", 0]] : [["Shortest", 0], ["Knee", data.knee], ["Least late", pointCount - 1]];
const jobColumns = [
  { heading: "#", text: (entry) => entry.position },
  { heading: "Job", className: "name", text: (entry) => entry.name },
  shop.release.some(Boolean) && { heading: "Release", text: (entry) => moment(shop.release[entry.job]) },
  { heading: "Start", text: (entry) => moment(entry.start) },
  { heading: "End", text: (entry) => moment(entry.end) },
  { heading: "Due", className: "due", text: (entry) => moment(entry.due) },
  isWeighted && { heading: "Weight", className: "due", text: (entry) => number(shop.weights[entry.job]) },
  { heading: "Late by", className: "due lateness", text: (entry) => (entry.lateness ? inUnits(entry.lateness) : "–") },
  { heading: "Lost to deterioration", className: "wear", text: (entry) => inUnits(entry.lost) },
].filter(Boolean);
const pickButtons = new Map();
let shown;
let rowLimit = ROWS_AT_ONCE;

function select(index) {
  shown = scheduleAt(index);
  for (const [button, target] of pickButtons) button.setAttribute("aria-pressed", target === index);
  if (index < pointCount) byId("slider").value = index;
  byId("slider").setAttribute("aria-valuetext", `makespan ${number(shown.makespan)}, tardiness ${number(shown.tardiness)}`);
  showFigures();
  showGains();
  showExport();
  showJobs();
  frontChart.mark(index);
  gantt.show(shown, byId("logarithmic").checked);
}

function titleOf(index) {
  if (index >= pointCount) return others[index - pointCount].label;
  if (index === data.chosen) return capitalised(data.chosenLabel);
  return shortcuts.find(([, target]) => target === index)?.[0] ?? `Schedule ${whole(index + 1)}`;
}

function showFigures() {
  const { index, makespan, tardiness, late, worst, lost, busy } = shown;
  const texts = {
    title: titleOf(index) === "Knee" ? "Knee: the best balance" : titleOf(index),
    place: index < pointCount && pointCount > 1 ? `schedule ${whole(index + 1)} of ${whole(pointCount)}` : "",
    makespan: inUnits(makespan),
    "makespan-detail": dateOf(makespan) ? `ends ${moment(makespan)}` : "until the last job ends",
    tardiness: inUnits(tardiness),
    "tardiness-detail": isWeighted ? "lateness × weight, over all jobs" : "lateness over all jobs",
    late: `${whole(late)} of ${whole(jobCount)}`,
    "late-detail": late ? `the worst by ${inUnits(worst)}` : "every job is on time",
    lost: inUnits(lost),
    "lost-detail": `${(busy ? (100 * lost) / busy : 0).toFixed(1)}% of all machine time`,
  };
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
}

function showGains() {
  others.forEach((other, row) => {
    const [, ...cells] = byId("gains").rows[row].cells;
    ["makespan", "tardiness", "late"].forEach((key, column) => {
      const [value, base] = [shown[key], other[key]];
      const same = Math.abs(value - base) <= data.onTimeSlack * base;
      const className = same ? "" : value < base ? "better" : "worse";
      const change = same ? "the same" : key === "late" ? countChange(value, base) : amountChange(value, base);
      const against = `${same ? "at" : "than"} ${key === "late" ? whole(base) : number(base)}`;
      cells[column].replaceChildren(element("span", { className }, change), element("small", {}, against));
    });
  });
}

const countChange = (value, base) => `${whole(Math.abs(value - base))} ${value < base ? "fewer" : "more"}`;

function amountChange(value, base) {
  if (value > 2 * base) return `${number(value - base)} higher`;
  const share = Math.abs(value / base - 1);
  const isNearlyAll = value > 0 && share > 0.999 && share < 1;
  const amount = share < 0.001 ? "under 0.1" : isNearlyAll ? "over 99.9" : (100 * share).toFixed(1);
  return `${amount}% ${value < base ? "lower" : "higher"}`;
}

function showExport() {
  const note = byId("export");
  if (shown.index === data.chosen) return note.replaceChildren("This is the schedule in schedule.xlsx and schedule.csv.");
  if (shown.index >= pointCount) return note.replaceChildren("This order is here for comparison.");
  const command = `ampmoga-plan FOLDER --max-makespan ${Number(shown.makespan.toPrecision(14))}`;
  note.replaceChildren("As a workbook: ", element("code", {}, command));
}

function showJobs() {
  const [wanted, lateOnly] = [byId("search").value.trim().toLowerCase(), byId("late-only").checked];
  const matches = shown.jobs.filter(({ name, lateness }) => name.toLowerCase().includes(wanted) && (lateness || !lateOnly));
  const rows = document.createDocumentFragment();
  for (const entry of matches.slice(0, rowLimit)) {
    const cells = jobColumns.map(({ className = "", text }) => element("td", { className }, text(entry)));
    const onpointerenter = () => gantt.focusOn(entry.position);
    rows.append(element("tr", { className: entry.lateness ? "late" : "", onpointerenter }, ...cells));
  }
  const count = rows.childElementCount;
  byId("jobs").replaceChildren(rows);
  byId("job-count").textContent = count < jobCount ? `${whole(count)} of ${whole(jobCount)} jobs shown.` : "";
  byId("more").hidden = count === matches.length;
}

function showJobsUpTo(limit) {
  rowLimit = limit;
  showJobs();
}

function download() {
  const href = URL.createObjectURL(new Blob([csvOf(shown)], { type: "text/csv" }));
  const name = shown.index < pointCount ? shown.index + 1 : titleOf(shown.index).toLowerCase().replaceAll(" ", "-");
  element("a", { href, download: `schedule-${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function pickButton(label, index) {
  const button = element("button", { onclick: () => select(index) }, label);
  pickButtons.set(button, index);
  return button;
}

function buildTables() {
  const isNamed = data.chosen >= pointCount || shortcuts.some(([, index]) => index === data.chosen);
  const buttons = isNamed ? shortcuts : [...shortcuts, ["Chosen", data.chosen]];
  byId("shortcuts").append(...buttons.map(([label, index]) => pickButton(label, index)));
  for (const { label, index } of others) {
    const cells = ["", "due", "due"].map((className) => element("td", { className }));
    byId("gains").append(element("tr", {}, element("td", { className: "name" }, pickButton(label, index)), ...cells));
  }
  for (const { heading, className = "" } of jobColumns) {
    byId("job-headings").append(element("th", { className, scope: "col" }, heading));
  }
}

function connectControls() {
  byId("slider").oninput = (event) => select(Number(event.target.value));
  byId("download").onclick = download;
  byId("print").onclick = () => print();
  byId("zoom-in").onclick = () => gantt.zoom(2);
  byId("zoom-out").onclick = () => gantt.zoom(0.5);
  byId("zoom-reset").onclick = () => gantt.setView(0, 1);
  byId("logarithmic").onchange = (event) => gantt.show(shown, event.target.checked);
  byId("search").oninput = byId("late-only").onchange = showJobs;
  byId("more").onclick = () => showJobsUpTo(rowLimit * 5);
  byId("jobs").onpointerleave = () => gantt.focusOn(null);
  addEventListener("beforeprint", () => showJobsUpTo(Infinity));
  addEventListener("afterprint", () => showJobsUpTo(ROWS_AT_ONCE));
  new ResizeObserver(() => frontChart.draw()).observe(byId("front"));
  new ResizeObserver(() => gantt.draw()).observe(byId("gantt"));
}

// Where times grow so fast that half of the jobs would share a few pixels, begin with logarithmic time.
const growsSteeply = ({ jobs, makespan, lost }) => lost > 0 && jobs[Math.floor(jobCount / 2)].end < makespan / 50;

buildTables();
byId("logarithmic").checked = growsSteeply(scheduleAt(data.chosen));
frontChart.draw();
select(data.chosen);
connectControls();
