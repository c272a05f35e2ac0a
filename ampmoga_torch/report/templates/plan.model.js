// The page's data, and a schedule as its parts ask for it.

const data = JSON.parse(document.getElementById("data").textContent);
const shop = shopOf(data.shop);
const sequences = unpack(data.sequences);
const timesLate = data.simulation && unpack(data.simulation.timesLate);
const { stageCount } = shop;
const { costName } = data; // the second objective
const jobCount = data.jobs.length;
const machineCount = data.machines.length;
const pointCount = data.front.length;
const has = Object.fromEntries(data.features.map((feature) => [feature, true]));
const isWeighted = shop.weights.some((weight) => weight !== 1);
const sumOf = (entries, key) => sum(entries.map((entry) => entry[key]));

function sum(values, from = 0, to = values.length) {
  let total = 0;
  for (let i = from; i < to; i++) total += values[i];
  return total;
}

// Schedules are numbered: the points of the front by rising makespan, then the other orders.
function scheduleAt(index) {
  const sequence = sequences.subarray(index * jobCount, (index + 1) * jobCount);
  const table = timetableOf(shop, sequence);
  const jobs = Array.from(sequence, (job, i) => entryOf(table, job, i + 1));
  const byJob = new Array(jobCount);
  for (const entry of jobs) byJob[entry.job] = entry;
  if (timesLate) for (const entry of jobs) entry.chanceLate = timesLate[index * jobCount + entry.job] / data.simulation.scenarios;
  // Unlike the table's cost, this is 0 where only rounding makes a job late.
  const tardiness = sum(jobs.map(({ job, lateness }) => shop.weights[job] * lateness));
  return {
    index,
    table,
    jobs,
    byJob,
    simulation: data.simulation?.schedules[index],
    makespan: table.makespan,
    cost: has.flow_time ? table.cost : tardiness,
    late: jobs.filter(({ lateness }) => lateness).length,
    worst: jobs.reduce((most, { lateness }) => Math.max(most, lateness), 0),
    lost: sumOf(jobs, "lost"),
    setup: sumOf(jobs, "setup"),
    setupCount: has.setups ? table.setup.filter(Boolean).length : 0,
    busy: sum(table.work) + sumOf(jobs, "setup"),
  };
}

// What schedules are compared by: their figures on paper, or after a search under uncertainty the front's means.
function standingOf({ index, makespan, cost, late }) {
  if (data.measure) [makespan, cost] = data.front[index] ?? data.measured[index - pointCount];
  return { index, makespan, cost, late };
}

function entryOf(table, job, position) {
  const [first, next] = [job * stageCount, (job + 1) * stageCount];
  const [end, due] = [table.end[next - 1], shop.due[job]];
  return {
    job,
    position,
    end,
    due,
    name: data.jobs[job],
    family: data.families?.[shop.families[job]],
    start: table.start[shop.skips.indexOf(0, first)],
    lateness: end - due > ROUNDING * end ? end - due : 0,
    flowTime: end - shop.release[job],
    lost: sum(table.lost, first, next),
    setup: sum(table.setup, first, next),
  };
}

const entryAt = ({ byJob }, at) => byJob[Math.floor(at / stageCount)];

// The indices in the table of the operations that `job` does not skip.
function operationsOf({ table }, job) {
  return data.stages.map((_, stage) => job * stageCount + stage).filter((at) => table.machine[at] >= 0);
}

// The same table as schedule.csv.
function csvOf(schedule) {
  const { table } = schedule;
  const text = (name) => `"${(/^\s*[=+\-@]/.test(name) ? `'${name}` : name).replaceAll('"', '""')}"`;
  const cells = {
    job: (entry) => text(entry.name),
    machine: (_, at) => text(data.machines[table.machine[at]]),
    start: (_, at) => table.start[at],
    end: (_, at) => table.end[at],
    lateness: (entry) => entry.lateness,
    due: (entry) => entry.due,
    deterioration: (_, at) => table.lost[at],
    flow_time: (entry) => entry.flowTime,
    chance_late: (entry) => entry.chanceLate,
    stage: (_, at) => text(data.stages[at % stageCount]),
    family: (entry) => text(entry.family),
    setup: (_, at) => table.setup[at],
    setup_start: (_, at) => (table.setup[at] ? table.setupStart[at] : Infinity),
    setup_end: (_, at) => (table.setup[at] ? table.setupEnd[at] : Infinity),
  };
  const details = new Map(data.details.map(([heading, texts]) => [heading, ({ job }) => text(texts[job])]));
  const dated = (key) => (entry, at) => dateOf(cells[key.replace(/_date$/, "")](entry, at));
  const columns = data.headings.map((key) => details.get(key) ?? cells[key] ?? dated(key));
  const headings = data.headings.map((key) => (details.has(key) ? text(key) : key));
  const line = (entry, at) => columns.map((cell) => cell(entry, at)).map((value) => (value === Infinity ? "" : value));
  const lines = schedule.jobs.flatMap((entry) => operationsOf(schedule, entry.job).map((at) => line(entry, at).join()));
  const all = `${headings.join()}\r\n${lines.join("\r\n")}\r\n`;
  return /[^\0-\x7f]/.test(all) ? `\ufeff${all}` : all;
}

// Seconds since 1970 on the plan's own clock. Half a second goes to the even one, as in Python.
function secondsOf(time) {
  const seconds = time * data.calendar.unitSeconds;
  return data.calendar.start + (Math.abs(seconds % 1) === 0.5 ? 2 * Math.round(seconds / 2) : Math.round(seconds));
}

// "2027-03-01 06:00:00", or "" where no calendar reaches.
function dateOf(time) {
  if (!data.calendar) return "";
  const date = new Date(secondsOf(time) * 1000);
  const year = date.getUTCFullYear();
  return year >= 1 && year <= 9999 ? date.toISOString().slice(0, 19).replace("T", " ") : "";
}
