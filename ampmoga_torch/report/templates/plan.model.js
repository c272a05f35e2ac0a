// The page's data, and a schedule as its parts ask for it.

const data = JSON.parse(document.getElementById("data").textContent);
const jobCount = data.jobs.length;
const machineCount = data.machines.length;
const pointCount = data.front.length;
const shop = shopOf(data.shop);
const sequences = unpack(data.sequences);
const isWeighted = shop.weights.some((weight) => weight !== 1);
const sum = (values) => values.reduce((total, value) => total + value, 0);

// Schedules are numbered: the points of the front by rising makespan, then the other orders.
function scheduleAt(index) {
  const sequence = sequences.subarray(index * jobCount, (index + 1) * jobCount);
  const table = timetableOf(shop, sequence);
  const jobs = Array.from(sequence, (job, i) => {
    const [first, next, due] = [job * machineCount, (job + 1) * machineCount, shop.due[job]];
    const [start, end, lost] = [table.start[first], table.end[next - 1], sum(table.lost.subarray(first, next))];
    const lateness = end - due > data.onTimeSlack * end ? end - due : 0;
    return { job, position: i + 1, name: data.jobs[job], start, end, due, lateness, lost };
  });
  const [late, worst] = [jobs.filter((entry) => entry.lateness).length, jobs.reduce((most, entry) => Math.max(most, entry.lateness), 0)];
  return { ...table, index, jobs, table, late, worst, lost: sum(table.lost), busy: sum(table.end.map((end, at) => end - table.start[at])) };
}

function operationOf({ table }, job, machine) {
  const at = job * machineCount + machine;
  return { start: table.start[at], end: table.end[at], lost: table.lost[at] };
}

// The same table as schedule.csv.
function csvOf(schedule) {
  const text = (name) => `"${(/^\s*[=+\-@]/.test(name) ? `'${name}` : name).replaceAll('"', '""')}"`;
  const dateHeadings = data.calendar ? ",start_date,end_date,due_date" : "";
  const lines = [`job,machine,start,end,lateness,due,deterioration${dateHeadings}`];
  for (const { job, name, due, lateness } of schedule.jobs) {
    data.machines.forEach((machineName, machine) => {
      const { start, end, lost } = operationOf(schedule, job, machine);
      const dates = data.calendar ? [start, end, due].map(dateOf) : [];
      lines.push([text(name), text(machineName), start, end, lateness, due < Infinity ? due : "", lost, ...dates].join());
    });
  }
  const table = `${lines.join("\r\n")}\r\n`;
  return /[^\0-\x7f]/.test(table) ? `\ufeff${table}` : table;
}

// Seconds since 1970 on the plan's own clock.
const secondsOf = (time) => data.calendar.start + Math.round(time * data.calendar.unitSeconds);

// "2027-03-01 06:00:00", or "" where no calendar reaches.
function dateOf(time) {
  if (!data.calendar) return "";
  const date = new Date(secondsOf(time) * 1000);
  const year = date.getUTCFullYear();
  return year >= 1 && year <= 9999 ? date.toISOString().slice(0, 19).replace("T", " ") : "";
}
