// What the Gantt chart says of the thing under the pointer. A tip is a list of lines, of which false ones are dropped.

const fromTo = (from, to) => `${moment(from)} to ${moment(to)}`;
const lostLine = (lost) => lost > 0 && `${inUnits(lost)} lost to deterioration`;
const chanceLine = ({ chanceLate }) => (data.simulation ? `\nChance of being late: ${percent(chanceLate)}` : "");
const dueLine = ({ due, lateness, ...entry }) =>
  due < Infinity && `Due ${moment(due)}: ${lateness ? `late by ${inUnits(lateness)}` : "on time"}${chanceLine(entry)}`;
const withFamily = ({ name, family }) => (family ? `${name} (${family})` : name);

function firstSetupOf(machine) {
  const family = data.families?.[shop.currentFamilies[machine]];
  return family ? `after ${family}` : "before its first job";
}

function jobTip(entry) {
  const { position, start, end, lost } = entry;
  return [withFamily(entry), `Job ${whole(position)} of ${whole(jobCount)}`, fromTo(start, end), lostLine(lost), dueLine(entry)];
}

// The `lines` for what `machine` does between `from` and `to`, and the `entry` of the job, if it is at one.
function tipAt(schedule, machine, gaps, from, to) {
  const { lanes, start, end, lost, setup, setupStart, setupEnd } = schedule.table;
  const [lane, place] = [lanes[machine], data.machines[machine]];
  const i = bisect(0, lane.length, (i) => end[lane[i]] >= from);
  const [at, entry] = [lane[i], entryAt(schedule, lane[i])];
  const pauseLine = (first, last) => {
    const pause = lengthOf(within(gaps, first, last));
    return pause > ROUNDING * last && `with a pause of ${inUnits(pause)}`;
  };
  if (start[at] <= to) {
    const times = [fromTo(start[at], end[at]), pauseLine(start[at], end[at])];
    return { entry, lines: [withFamily(entry), place, ...times, lostLine(lost[at]), dueLine(entry)] };
  }
  if (setup[at] && setupStart[at] <= to && setupEnd[at] >= from) {
    const times = [fromTo(setupStart[at], setupEnd[at]), pauseLine(setupStart[at], setupEnd[at])];
    const previous = i ? `after ${withFamily(entryAt(schedule, lane[i - 1]))}` : firstSetupOf(machine);
    return { entry, lines: [`Setup for ${withFamily(entry)}`, `${place}, ${previous}`, inUnits(setup[at]), ...times] };
  }
  const [[down], [gap]] = [data.downtime[machine], gaps].map((spans) => overlapping(spans, from, to));
  if (from < shop.available[machine]) return { lines: ["Not free yet", place, `until ${moment(shop.available[machine])}`] };
  return gap ? { lines: [down ? "Downtime" : "Outside working hours", place, fromTo(...(down ?? gap))] } : {};
}
