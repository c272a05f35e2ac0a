// The shop's data and the timetable of a sequence. Operation (job, machine) is at index job * machineCount + machine.

const data = JSON.parse(document.getElementById("data").textContent);
const jobCount = data.jobs.length;
const machineCount = data.machines.length;
const pointCount = data.front.length;
const shop = Object.fromEntries(Object.entries(data.arrays).map(([key, packed]) => [key, unpack(packed)]));
const sequences = unpack(data.sequences);
const isWeighted = shop.weights.some((weight) => weight !== 1);

function unpack({ kind, bytes }) {
  const text = atob(bytes);
  const raw = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) raw[i] = text.charCodeAt(i);
  return new { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, f8: Float64Array }[kind](raw.buffer);
}

// Schedules are numbered: the points of the front by rising makespan, then the other orders.
function scheduleAt(index) {
  const sequence = sequences.subarray(index * jobCount, (index + 1) * jobCount);
  const start = new Float64Array(jobCount * machineCount);
  const end = new Float64Array(jobCount * machineCount);
  const free = new Float64Array(machineCount);
  const jobs = [];
  const totals = { tardiness: 0, late: 0, worst: 0, lost: 0, busy: 0 };
  for (const job of sequence) {
    let clock = shop.release[job];
    let lost = 0;
    for (let machine = 0, at = job * machineCount; machine < machineCount; machine++, at++) {
      start[at] = Math.max(clock, free[machine]);
      clock = free[machine] = end[at] = (1 + shop.rates[at]) * start[at] + shop.times[at];
      lost += shop.rates[at] * start[at];
      totals.busy += end[at] - start[at];
    }
    const due = shop.due[job];
    const lateness = clock - due > data.onTimeSlack * clock ? clock - due : 0;
    const position = jobs.length + 1;
    jobs.push({ job, position, name: data.jobs[job], start: start[job * machineCount], end: clock, due, lateness, lost });
    totals.tardiness += shop.weights[job] * lateness;
    totals.late += lateness > 0;
    totals.worst = Math.max(totals.worst, lateness);
    totals.lost += lost;
  }
  return { index, jobs, start, end, makespan: free[machineCount - 1], ...totals };
}

function operationOf(schedule, job, machine) {
  const at = job * machineCount + machine;
  return { start: schedule.start[at], end: schedule.end[at], lost: shop.rates[at] * schedule.start[at] };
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
