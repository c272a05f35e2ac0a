// How the schedule on show differs from carrying on with the earlier plan.

const MOST_NAMES = 12;
const carried = data.carryingOn && scheduleAt(data.carryingOn.index);
const newJobs = new Set(data.carryingOn?.newJobs);

// By job, how many places later it stands among the earlier plan's jobs than it would by carrying on.
function movesOf(schedule) {
  const placesIn = ({ jobs }) => new Map(jobs.filter(({ job }) => !newJobs.has(job)).map(({ job }, place) => [job, place]));
  const before = placesIn(carried);
  return new Map([...placesIn(schedule)].map(([job, place]) => [job, place - before.get(job)]));
}

function moveCell({ job }, moves) {
  const move = moves.get(job);
  return move === undefined ? "new" : move ? `${whole(Math.abs(move))} ${move < 0 ? "earlier" : "later"}` : "–";
}

function namesOf(entries) {
  const more = entries.length > MOST_NAMES ? ` and ${whole(entries.length - MOST_NAMES)} more` : "";
  return entries.slice(0, MOST_NAMES).map(({ name }) => name).join(", ") + more;
}

function showChanges(schedule, moves) {
  const sizes = [...moves.values()].filter(Boolean).map(Math.abs).sort((a, b) => a - b);
  const nowLate = schedule.jobs.filter(({ job, lateness }) => lateness && !carried.byJob[job].lateness);
  const saved = schedule.jobs.filter(({ job, lateness }) => !lateness && carried.byJob[job].lateness);
  const [standing, base] = [schedule, carried].map(standingOf);
  const gain = (key) => (isSame(standing[key], base[key]) ? "the same" : amountChange(standing[key], base[key]));
  const places = (count) => `${whole(count)} ${count === 1 ? "place" : "places"}`;
  showTexts({
    "makespan-gain": gain("makespan"),
    "makespan-gain-detail": `${inUnits(base.makespan)} by carrying on`,
    "cost-gain": gain("cost"),
    "cost-gain-detail": `${inUnits(base.cost)} by carrying on`,
    moved: `${whole(sizes.length)} of ${whole(moves.size)}`,
    "moved-detail": sizes.length ? `half by at most ${places(sizes[(sizes.length - 1) >> 1])}, none by more than ${whole(sizes.at(-1))}` : "",
    "now-late": whole(nowLate.length),
    "now-late-detail": namesOf(nowLate),
    saved: whole(saved.length),
    "saved-detail": namesOf(saved),
  });
}
