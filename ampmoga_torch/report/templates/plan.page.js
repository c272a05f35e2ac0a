// The figures, the tables and the controls, which all follow the schedule on show.

const ROWS_AT_ONCE = 200;
const MOST_STAGES_IN_ROUTE = 8;
const others = data.others.map((label, i) => ({ ...standingOf(scheduleAt(pointCount + i)), label: capitalised(label) }));
const standstills = standstillsUntil(data.horizon);
const frontChart = new FrontChart(byId("front"), others, select);
const gantt = new GanttChart(byId("gantt"), standstills);
const ends = [["Recommended", data.recommended], ["Shortest", 0], ["Knee", data.knee], [capitalised(data.leastCost), pointCount - 1]];
const shortcuts = [...(pointCount === 1 ? [["Best found", 0]] : ends), ["Carry on", carried?.index]].filter(([, index]) => Number.isInteger(index));
const isFamily = (texts) => texts.every((text, job) => text === data.families[shop.families[job]]);
// The order's own columns, and its family unless one of them says that already.
const detailColumns = [
  data.families && !data.details.some(([, texts]) => isFamily(texts)) && { heading: "Family", className: "words", text: ({ family }) => family },
  ...data.details.map(([heading, texts]) => ({ heading, className: "words detail", text: ({ job }) => texts[job] })),
];
const duration = (name, key, className) => ({
  heading: withUnit(name),
  className,
  text: (entry) => (entry[key] ? number(entry[key]) : "–"),
});
const jobColumns = [
  { heading: "#", text: ({ job, position }) => (data.pinned[position - 1] === job ? `pinned ${position}` : position) },
  { heading: "Job", className: "name", text: (entry) => entry.name },
  carried && { heading: "Places moved", text: (entry) => moveCell(entry, moves) },
  ...detailColumns,
  (has.parallel || has.skips) && stageCount <= MOST_STAGES_IN_ROUTE && { heading: "Route", className: "words route", text: route },
  has.releases && { heading: "Release", text: (entry) => moment(shop.release[entry.job]) },
  { heading: "Start", text: (entry) => moment(entry.start) },
  { heading: "End", text: (entry) => moment(entry.end) },
  has.flow_time && duration("Flow time", "flowTime"),
  has.due_dates && { heading: "Due", text: (entry) => moment(entry.due) },
  isWeighted && { heading: "Weight", className: "cost", text: (entry) => number(shop.weights[entry.job]) },
  has.due_dates && duration("Late by", "lateness", "lateness"),
  has.due_dates && data.simulation && { heading: "Chance of being late", text: chanceCell },
  has.setups && duration("Setups", "setup"),
  has.rates && duration("Lost to deterioration", "lost"),
].filter(Boolean);
const pickButtons = new Map();
let shown, moves;
let rowLimit = ROWS_AT_ONCE;

// Only what differs between jobs: which of a stage's parallel machines, and the stages skipped.
function route({ job }) {
  const steps = data.stages.map((name, stage) => {
    const machine = shown.table.machine[job * stageCount + stage];
    return machine < 0 ? `skips ${name}` : data.machines[machine] !== name && data.machines[machine];
  });
  return steps.filter(Boolean).join(", ");
}

function select(index) {
  shown = scheduleAt(index);
  for (const [button, target] of pickButtons) button.setAttribute("aria-pressed", target === index);
  if (index < pointCount) byId("slider").value = index;
  byId("slider").setAttribute("aria-valuetext", `makespan ${number(shown.makespan)}, ${costName} ${number(shown.cost)}`);
  showFigures();
  if (data.simulation) showSimulation(shown);
  if (carried) showChanges(shown, (moves = movesOf(shown)));
  showGains();
  showExport();
  showJobs();
  showWorkList(shown);
  frontChart.mark(index);
  showGantt();
}

function showGantt() {
  const [logarithmic, folded] = [byId("logarithmic").checked, byId("folded").checked];
  byId("folded").disabled = logarithmic;
  byId("reach").textContent = standstills.reach < shown.makespan ? `Standstills are drawn up to ${moment(standstills.reach)}.` : "";
  gantt.show(shown, logarithmic ? logarithmicScale(shown) : folded ? foldedScale(shown, standstills.closed) : EVEN_SCALE);
}

function titleOf(index) {
  if (index >= pointCount) return others[index - pointCount].label;
  if (index === data.chosen) return capitalised(data.chosenLabel);
  return shortcuts.find(([, target]) => target === index)?.[0] ?? `Schedule ${whole(index + 1)}`;
}

function showFigures() {
  const { index, makespan, late, worst, lost, setup, setupCount, busy } = shown;
  const ofMachineTime = (time) => `${(busy ? (100 * time) / busy : 0).toFixed(1)}% of machine time`;
  const summed = has.flow_time ? "release to end" : "lateness";
  showTexts({
    title: titleOf(index),
    place: index < pointCount && pointCount > 1 ? `schedule ${whole(index + 1)} of ${whole(pointCount)}` : "",
    "makespan-detail": dateOf(makespan) ? `ends ${moment(makespan)}` : "until the last job ends",
    "cost-detail": isWeighted ? `${summed} × weight, over all jobs` : `${summed}, over all jobs`,
    late: `${whole(late)} of ${whole(jobCount)}`,
    "late-detail": late ? `by up to ${inUnits(worst)}` : "every job is on time",
    "lost-detail": ofMachineTime(lost),
    "setup-count": setupCount === 1 ? "1 setup" : `${whole(setupCount)} setups`,
    "setup-detail": ofMachineTime(setup),
  });
  for (const id of ["makespan", "cost", "lost", "setup"]) {
    byId(id).replaceChildren(number(shown[id]), data.calendar ? element("small", {}, ` ${data.calendar.unit}`) : "");
  }
}

function showGains() {
  others.forEach((other, row) => {
    const [, ...cells] = byId("gains").rows[row].cells;
    ["makespan", "cost", "late"].forEach((key, column) => {
      const [value, base] = [standingOf(shown)[key], other[key]];
      const same = isSame(value, base);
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
  const percent = share < 0.001 ? "under 0.1" : isNearlyAll ? "over 99.9" : (100 * share).toFixed(1);
  return `${percent}% ${value < base ? "lower" : "higher"}`;
}

function showExport() {
  const note = byId("export");
  if (shown.index === data.chosen) return note.replaceChildren("This is the schedule in schedule.xlsx and schedule.csv.");
  const isCarried = shown.index === carried?.index;
  if (shown.index >= pointCount && !isCarried) return note.replaceChildren("This order is here for comparison.");
  const command = `ampmoga-plan FOLDER ${isCarried ? "--choose carry_on" : `--max-makespan ${data.limits[shown.index]}`}`;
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
    const cells = ["", "cost", "due"].map((className) => element("td", { className }));
    byId("gains").append(element("tr", {}, element("td", { className: "name" }, pickButton(label, index)), ...cells));
  }
  const longestName = data.jobs.reduce((most, name) => Math.max(most, name.length), 0);
  document.body.style.setProperty("--name-width", `${Math.min(longestName, 20) + 4}ch`); // so that short names do not wrap
  byId("machine").append(...data.machines.map((name) => element("option", {}, name)));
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
  byId("logarithmic").onchange = byId("folded").onchange = showGantt;
  byId("search").oninput = byId("late-only").onchange = showJobs;
  byId("more").onclick = () => showJobsUpTo(rowLimit * 5);
  byId("jobs").onpointerleave = () => gantt.focusOn(null);
  byId("machine").onchange = () => showWorkList(shown);
  byId("print-lists").onclick = () => {
    document.body.classList.add("lists-only");
    print();
  };
  addEventListener("beforeprint", () => {
    showJobsUpTo(Infinity);
    showListsToPrint(shown);
  });
  addEventListener("afterprint", () => {
    document.body.classList.remove("lists-only");
    showJobsUpTo(ROWS_AT_ONCE);
    showWorkList(shown);
  });
  new ResizeObserver(() => frontChart.draw()).observe(byId("front"));
  if (data.simulation) new ResizeObserver(() => drawSpread(byId("spread"), shown)).observe(byId("spread"));
  new ResizeObserver(() => gantt.draw()).observe(byId("gantt"));
}

function chooseScale({ jobs, makespan, lost }) {
  // Times may grow so fast that half of the jobs would share a few pixels.
  byId("logarithmic").checked = lost > 0 && jobs[Math.floor(jobCount / 2)].end < makespan / 50;
  const closed = lengthOf(within(standstills.closed, 0, makespan));
  byId("folded").checked = closed > makespan / 4;
  byId("folded").parentElement.hidden = !standstills.closed.length;
}

buildTables();
chooseScale(scheduleAt(data.chosen));
frontChart.draw();
select(data.chosen);
connectControls();
