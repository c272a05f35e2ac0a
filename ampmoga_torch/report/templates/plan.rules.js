// The shop's rules, with the arithmetic of problem/step.py in the same order, so that ties break alike.
// Nothing here needs a browser, so tests run it in node.

const ROUNDING = 1e-12;

function unpack({ kind, bytes, length }) {
  const text = atob(bytes);
  const raw = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) raw[i] = text.charCodeAt(i);
  const Kind = { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, f8: Float64Array }[kind];
  const values = new Kind(raw.buffer);
  return values.length === length ? values : new Kind(length).fill(values[0]);
}

function shopOf({ arrays, ...facts }) {
  return { ...facts, ...Object.fromEntries(Object.entries(arrays).map(([key, packed]) => [key, unpack(packed)])) };
}

// The first whole number from `low` that passes `test`, or `high` if none before it does.
function bisect(low, high, test) {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

// Machines are numbered through all stages. The working window that `time` lies in or waits for:
function windowAt(shop, machine, time) {
  const late = time * (1 + ROUNDING);
  const laps = Math.max(0, Math.floor((late - shop.repeatFrom[machine]) / shop.period));
  const shift = laps * shop.period;
  const row = bisect(shop.rows[2 * machine], shop.rows[2 * machine + 1], (i) => shop.closes[i] > late - shift);
  return { row, laps, opens: shop.opens[row] + shift, closes: shop.closes[row] + shift };
}

function opening(shop, machine, time) {
  return shop.hasDowntime ? Math.max(time, windowAt(shop, machine, time).opens) : time;
}

// When work is done, with a pause over any downtime. It may begin from `earliest` on, and without pauses has this `end`.
function overPauses(shop, machine, earliest, end) {
  if (!shop.hasDowntime) return end;
  const { opens, closes, before, period, periodWork } = shop;
  const window = windowAt(shop, machine, earliest);
  const [slack, over] = [end * ROUNDING, end - window.closes];
  if (over <= slack) return end;
  const [first, last] = [shop.rows[2 * machine], shop.rows[2 * machine + 1]];
  const workedThrough = (row) => before[row] + (closes[row] - opens[row]);
  let target = workedThrough(window.row) + over;
  const more = Math.max(0, Math.ceil((target - slack - workedThrough(last)) / periodWork));
  target -= more * periodWork;
  const row = bisect(first, last, (i) => before[i + 1] >= target - slack);
  return Math.max(end, opens[row] + (target - before[row]) + (window.laps + more) * period);
}

// Infinity where the machine may not take the job.
function timeOn({ times, machineTimes, stageCount, firstMachine }, machine, stage, job) {
  return machineTimes ? machineTimes[job * firstMachine[stageCount] + machine] : times[job * stageCount + stage];
}

// The operation of `job` on `machine`, which is free from `free` after a job of the family `previous`, or -1.
function operationOn(shop, { machine, free, previous }, stage, job, arrival) {
  const { familyCount } = shop;
  const [at, family] = [job * shop.stageCount + stage, shop.families[job]];
  const change =
    previous < 0
      ? shop.firstSetups[stage * familyCount + family]
      : shop.setups[(stage * familyCount + previous) * familyCount + family];
  const setup = change + shop.fixedSetups[at];
  const setupStart = setup > 0 ? opening(shop, machine, free) : free;
  const setupEnd = setup > 0 ? overPauses(shop, machine, free, setupStart + setup) : free;
  const earliest = Math.max(arrival, setupEnd);
  const start = opening(shop, machine, earliest);
  const lost = Math.min(shop.rates[at] * (start - shop.origin[job]), shop.caps[at]);
  const work = timeOn(shop, machine, stage, job) + lost;
  const end = shop.isPlain ? (1 + shop.rates[at]) * start + shop.times[at] : overPauses(shop, machine, earliest, start + work);
  return { start, end, lost, work, setup, setupStart: setup > 0 ? setupStart : start, setupEnd: setup > 0 ? setupEnd : start };
}

// Operation (job, stage) is at index job * stageCount + stage of each array; its machine is -1 if it is skipped.
// `lanes` has each machine's operations, first to last.
function timetableOf(shop, sequence) {
  const { stageCount, firstMachine } = shop;
  const [start, end, lost, work, setup, setupStart, setupEnd] = Array.from({ length: 7 }, () => new Float64Array(shop.times.length));
  const machine = new Int32Array(shop.times.length).fill(-1);
  const states = Array.from(shop.available, (free, i) => ({ machine: i, free, previous: shop.currentFamilies[i], lane: [] }));
  const arrival = Float64Array.from(shop.release);

  // The job takes the machine on which it ends first, and on a tie the one that has been free longest.
  function place(job, stage) {
    const at = job * stageCount + stage;
    if (shop.skips[at]) {
      start[at] = end[at] = setupStart[at] = setupEnd[at] = arrival[job];
      return;
    }
    let best, taker;
    for (let i = firstMachine[stage]; i < firstMachine[stage + 1]; i++) {
      if (timeOn(shop, i, stage, job) === Infinity) continue;
      const offer = operationOn(shop, states[i], stage, job, arrival[job]);
      if (best && (offer.end > best.end || (offer.end === best.end && states[i].free >= taker.free))) continue;
      best = offer;
      taker = states[i];
    }
    ({ start: start[at], end: end[at], lost: lost[at], work: work[at] } = best);
    ({ setup: setup[at], setupStart: setupStart[at], setupEnd: setupEnd[at] } = best);
    machine[at] = taker.machine;
    taker.free = best.end;
    arrival[job] = best.end + shop.lags[at];
    taker.previous = shop.families[job];
    taker.lane.push(at);
  }

  if (states.length > stageCount) {
    for (let stage = 0; stage < stageCount; stage++) {
      const byArrival = stage > 0 && shop.queues[stage] === "arrival";
      for (const job of byArrival ? [...sequence].sort((a, b) => arrival[a] - arrival[b]) : sequence) place(job, stage);
    }
  } else {
    // Without parallel machines all stages keep the order, and job by job is the faster way through memory.
    for (const job of sequence) for (let stage = 0; stage < stageCount; stage++) place(job, stage);
  }
  let [makespan, cost] = [0, 0];
  for (const job of sequence) {
    makespan = Math.max(makespan, arrival[job]);
    cost += shop.weights[job] * Math.max(arrival[job] - shop.costFrom[job], 0);
  }
  return { start, end, lost, work, setup, setupStart, setupEnd, machine, lanes: states.map(({ lane }) => lane), makespan, cost };
}
