// The Gantt chart's time axis: how times map to pixels, and which part is on view.

const DAY_SECONDS = 86_400;
const NARROWEST_DAY = 24; // pixels

// A scale stretches time: `warp` gives a time's distance from zero, and `unwarp` undoes that.
const EVEN_SCALE = { warp: (time) => time, unwarp: (distance) => distance };

// Linear up to the first completion, so that it has a zero.
function logarithmicScale({ table, makespan }) {
  const knot = table.end.reduce((least, end) => (end > 0 && end < least ? end : least), makespan || 1);
  return { knot, warp: (time) => Math.log1p(time / knot), unwarp: (distance) => Math.expm1(distance) * knot };
}

// The gaps in which the whole shop is `closed` shrink to slivers, of which a weekend's is wider than a break's.
function foldedScale({ makespan }, closed) {
  const folds = within(closed, 0, makespan);
  const widest = (makespan - lengthOf(folds) || makespan) * Math.min(0.014, 0.15 / folds.length);
  const longest = folds.reduce((most, [from, to]) => Math.max(most, to - from), 0);
  const shrunk = (length) => Math.min(length, widest * (0.25 + 0.75 * Math.sqrt(length / longest)));
  const [times, distances] = [[0, ...folds.flat()], [0]];
  times.slice(1).forEach((time, i) => distances.push(distances[i] + (i % 2 ? shrunk(time - times[i]) : time - times[i])));
  const between = (from, to) => (value) => {
    const i = bisect(0, from.length - 1, (i) => from[i + 1] > value);
    const slope = i % 2 ? (to[i + 1] - to[i]) / (from[i + 1] - from[i]) : 1;
    return to[i] + (value - from[i]) * slope;
  };
  return { folds, warp: between(times, distances), unwarp: between(distances, times) };
}

class TimeAxis {
  view = [0, 1]; // the visible part, as shares of the whole axis
  left = 0;
  width = 1;

  span(scale, makespan) {
    Object.assign(this, { scale, extent: scale.warp(makespan || 1) });
  }

  toX(time) {
    const [from, to] = this.view;
    return this.left + ((this.scale.warp(time) / this.extent - from) / (to - from)) * this.width;
  }

  toTime(x) {
    const [from, to] = this.view;
    return this.scale.unwarp((from + ((x - this.left) / this.width) * (to - from)) * this.extent);
  }

  // A whole pixel within the view.
  pixel(time) {
    return Math.round(clamp(this.toX(time), this.left, this.left + this.width));
  }

  visible() {
    return [this.toTime(this.left), this.toTime(this.left + this.width)];
  }

  // The days on view, each as the times of its two midnights. None without dates, or if there are too many to name.
  days() {
    const [low, high] = this.visible();
    if (!dateOf(high) || this.scale.knot) return [];
    const { start, unitSeconds } = data.calendar;
    const [first, last] = [low, high].map((time) => Math.floor(secondsOf(time) / DAY_SECONDS));
    if (last - first > this.width / NARROWEST_DAY) return [];
    const midnight = (day) => (day * DAY_SECONDS - start) / unitSeconds;
    return Array.from({ length: last - first + 1 }, (_, i) => [midnight(first + i), midnight(first + i + 1)]);
  }

  ticks() {
    const [low, high] = this.visible();
    const { knot, folds } = this.scale;
    const count = Math.max(2, this.width / 95);
    if (knot && high > 100 * Math.max(low, knot)) {
      const [from, to] = [Math.log10(Math.max(low, knot)), Math.log10(high)];
      const powers = multiples(from, to, Math.ceil((to - from) / count));
      return powers.map((power) => ({ value: 10 ** power, label: power >= 0 && to < 7 ? whole(10 ** power) : `1e${power}` }));
    }
    const ticks = dateOf(high) ? dateTicks : numberTicks;
    if (!folds) return ticks(low, high, count);
    const stretch = Math.min((high - low) / (this.scale.warp(high) - this.scale.warp(low)), 50);
    const reopenings = [...(folds[0]?.[0] === 0 ? [] : [0]), ...folds.map(([, to]) => to)].filter((time) => time >= low && time <= high);
    const isOpen = ({ value }) => !overlapping(folds, value, value).length;
    const even = ticks(low, high, count * stretch).filter(isOpen);
    if (!dateOf(high) || !overlapping(folds, low, high).length) return even;
    // Round hours may all fall into the nights, so the times at which work goes on come first.
    const isApart = ({ value }) => reopenings.every((time) => Math.abs(this.toX(time) - this.toX(value)) > 60);
    return [...reopenings.map(dateTick), ...even.filter((tick) => tick.below && isApart(tick))].sort((a, b) => a.value - b.value);
  }
}
