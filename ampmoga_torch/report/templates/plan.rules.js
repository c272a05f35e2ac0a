// The shop's rules, as problem/timetable.py states them. Nothing here needs a browser, so tests run it in node.

function unpack({ kind, bytes }) {
  const text = atob(bytes);
  const raw = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) raw[i] = text.charCodeAt(i);
  return new { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, f8: Float64Array }[kind](raw.buffer);
}

const shopOf = (arrays) => Object.fromEntries(Object.entries(arrays).map(([key, packed]) => [key, unpack(packed)]));

// Operation (job, machine) is at index job * machines + machine of `start`, `end` and `lost`.
function timetableOf(shop, sequence) {
  const [start, end, lost] = [0, 0, 0].map(() => new Float64Array(shop.times.length));
  const free = new Float64Array(shop.times.length / sequence.length);
  let tardiness = 0;
  for (const job of sequence) {
    let clock = shop.release[job];
    for (let machine = 0, at = job * free.length; machine < free.length; machine++, at++) {
      start[at] = Math.max(clock, free[machine]);
      clock = free[machine] = end[at] = (1 + shop.rates[at]) * start[at] + shop.times[at];
      lost[at] = shop.rates[at] * start[at];
    }
    tardiness += shop.weights[job] * Math.max(clock - shop.due[job], 0);
  }
  return { start, end, lost, makespan: free.at(-1), tardiness };
}
