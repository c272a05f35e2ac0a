// When the machines stand. A gap is [from, to], and lists of gaps rise without overlap.

const MOST_WINDOWS = 10_000; // steep deterioration can stretch a plan over more shifts than could ever be drawn

// `gaps` has a list for each machine and `closed` those of the whole shop. All are complete up to `reach`.
function standstillsUntil(horizon) {
  const distinct = new Map(); // machines with equal hours share their rows
  const found = data.machines.map((_, machine) => {
    const key = shop.rows[2 * machine];
    return distinct.get(key) ?? distinct.set(key, gapsOf(machine, horizon)).get(key);
  });
  const kinds = [...distinct.values()];
  const closed = kinds.map(({ gaps }) => gaps).reduce((common, gaps) => common.flatMap(([from, to]) => within(gaps, from, to)));
  return { gaps: found.map(({ gaps }) => gaps), closed, reach: Math.min(...kinds.map(({ reach }) => reach)) };
}

function gapsOf(machine, horizon) {
  const gaps = [];
  let reach = 0;
  for (let count = 0; reach < horizon && count < MOST_WINDOWS; count++) {
    const { opens, closes } = windowAt(shop, machine, reach);
    if (opens > reach * (1 + ROUNDING)) gaps.push([reach, opens]);
    reach = closes;
  }
  return { gaps, reach };
}

function overlapping(gaps, from, to) {
  const first = bisect(0, gaps.length, (i) => gaps[i][1] > from);
  return gaps.slice(first, bisect(first, gaps.length, (i) => gaps[i][0] >= to));
}

function within(gaps, from, to) {
  return overlapping(gaps, from, to).map((gap) => [Math.max(gap[0], from), Math.min(gap[1], to)]);
}

const lengthOf = (spans) => sum(spans.map(([from, to]) => to - from));

// What the gaps leave of the time from `from` to `to`.
function piecesOf(gaps, from, to) {
  const pieces = [[from, to]];
  for (const [stops, goesOn] of within(gaps, from, to)) {
    pieces.at(-1)[1] = stops;
    pieces.push([goesOn, to]);
  }
  return pieces;
}
