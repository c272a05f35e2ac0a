// The work lists: what each machine does, in time order. The screen shows one, and paper has a sheet for each.

const MOST_ROWS_WITH_THE_PLAN = 5000; // longer lists are printed only by their own button

function listColumns({ table }) {
  const ifSetup = (text) => (_, at) => (table.setup[at] ? text(at) : "");
  return [
    { heading: "Job", className: "name", text: ({ name }) => name },
    ...detailColumns,
    has.setups && { heading: "Set up from", text: ifSetup((at) => dayMoment(table.setupStart[at])) },
    has.setups && { heading: withUnit("Setup"), text: ifSetup((at) => number(table.setup[at])) },
    { heading: "Start", className: "start", text: (_, at) => dayMoment(table.start[at]) },
    { heading: "End", text: (_, at) => dayMoment(table.end[at]) },
    has.due_dates && { heading: "Due", className: "lateness", text: ({ due, lateness }) => `${lateness ? "▲ " : ""}${dayMoment(due)}` },
  ].filter(Boolean);
}

function workList(schedule, machine, limit) {
  const [columns, lane] = [listColumns(schedule), schedule.table.lanes[machine]];
  const rows = lane.slice(0, limit).map((at, i) => {
    const entry = entryAt(schedule, at);
    const cells = columns.map(({ className = "", text }) => element("td", { className }, text(entry, at)));
    return element("tr", { className: entry.lateness ? "late" : "" }, element("td", {}, i + 1), ...cells);
  });
  const headings = [{ heading: "#" }, ...columns].map(({ heading, className = "" }) => element("th", { className, scope: "col" }, heading));
  const free = shop.available[machine] ? `, free from ${dayMoment(shop.available[machine])}` : "";
  const count = `${whole(lane.length)} ${lane.length === 1 ? "job" : "jobs"}${lane.length > limit ? `, of which ${whole(limit)} are shown` : ""}`;
  // In the table's head, the machine's name is repeated on every sheet of a long list.
  const title = element("th", { className: "machine", colSpan: headings.length }, element("bdi", {}, data.machines[machine]));
  title.append(element("small", {}, ` ${count}${free} · ${document.title}`));
  const head = element("thead", {}, element("tr", {}, title), element("tr", {}, ...headings));
  return element("table", {}, head, element("tbody", { className: "rows" }, ...rows));
}

function showWorkList(schedule) {
  byId("lists").replaceChildren(workList(schedule, byId("machine").selectedIndex, ROWS_AT_ONCE));
}

function showListsToPrint(schedule) {
  const isWanted = document.body.classList.contains("lists-only") || jobCount * stageCount <= MOST_ROWS_WITH_THE_PLAN;
  const busy = isWanted ? [...data.machines.keys()].filter((machine) => schedule.table.lanes[machine].length) : [];
  byId("lists").replaceChildren(...busy.map((machine) => workList(schedule, machine, Infinity)));
}
