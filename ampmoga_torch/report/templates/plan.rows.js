// Painting the Gantt chart's rows, one for each machine: when it stands, its setups and its operations.

const style = getComputedStyle(document.documentElement);
const COLOURS = ["ink", "quiet", "line", "card", "closed", "night", "down", "setup", "on-time", "on-time-lost", "late", "late-lost"];
const colour = Object.fromEntries(COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)]));
const TALLEST = 8000; // browsers refuse a canvas that is much larger
const ROW = Math.min(clamp(Math.round(340 / machineCount), 16, 40), TALLEST / machineCount);
const BAR = Math.ceil(ROW * 0.8);
const HAS_ROOM_FOR_TEXT = ROW >= 12;
const barTop = (machine) => Math.round(machine * ROW + (ROW - BAR) / 2);
const LONGEST_BREAK_SECONDS = 4 * 3600;
const isNight = ([from, to]) => (to - from) * data.calendar.unitSeconds > LONGEST_BREAK_SECONDS;

class RowPainter {
  // With `byHeight`, the time lost to deterioration is a share of a bar's height, not its end.
  constructor(pen, axis, schedule, standstills, byHeight) {
    Object.assign(this, { pen, axis, schedule, standstills, byHeight });
    [this.low, this.high] = axis.visible();
  }

  static hatching(pen) {
    const tile = element("canvas", { width: 7, height: 7 }).getContext("2d");
    tile.fillStyle = colour.closed;
    tile.fillRect(0, 0, 7, 7);
    tile.strokeStyle = colour.down;
    tile.stroke(new Path2D("M-1 1l2-2M0 7l7-7M6 8l2-2"));
    return pen.createPattern(tile.canvas, "repeat");
  }

  paintStandstills() {
    const hatching = RowPainter.hatching(this.pen);
    this.standstills.gaps.forEach((gaps, machine) => {
      const nights = data.calendar ? overlapping(gaps, this.low, this.high).filter(isNight) : [];
      for (const [spans, fill] of [[gaps, colour.closed], [nights, colour.night], [data.downtime[machine], hatching]]) {
        this.pen.fillStyle = fill;
        for (const span of within(spans, this.low, this.high)) {
          const [from, to] = span.map((time) => this.axis.toX(time));
          this.pen.fillRect(from, machine * ROW, to - from, ROW);
        }
      }
    });
  }

  paintWork() {
    const { pen, schedule } = this;
    const { lanes, end, setup, setupStart } = schedule.table;
    lanes.forEach((lane, machine) => {
      for (let i = bisect(0, lane.length, (i) => end[lane[i]] >= this.low); setupStart[lane[i]] <= this.high; i++) {
        if (setup[lane[i]]) this.paintSetup(lane[i], machine);
        this.paintOperation(lane[i], machine);
      }
    });
    pen.fillStyle = colour.late;
    for (const { end } of schedule.jobs.filter(({ end, lateness }) => lateness && end >= this.low && end <= this.high * (1 + ROUNDING))) {
      pen.fill(new Path2D(`M${this.axis.toX(end)} ${machineCount * ROW + 2}l4.5 8h-9z`));
    }
  }

  // Draws a thread through the pauses of some work, and returns its pieces: none if it is too thin to see.
  threaded(machine, start, end, fill) {
    if (this.axis.pixel(start) === this.axis.pixel(end)) return [];
    const pieces = piecesOf(this.standstills.gaps[machine], start, end);
    const [from, to] = [this.axis.pixel(pieces[0][1]) - 1, this.axis.pixel(pieces.at(-1)[0])];
    this.pen.fillStyle = fill;
    if (to > from + 1) this.pen.fillRect(from, barTop(machine) + Math.floor(BAR / 2) - 1, to - from, 2);
    return pieces;
  }

  paintSetup(at, machine) {
    const { setupStart, setupEnd } = this.schedule.table;
    const inset = Math.floor(BAR / 4);
    for (const piece of this.threaded(machine, setupStart[at], setupEnd[at], colour.setup)) {
      const [from, to] = piece.map((time) => this.axis.pixel(time));
      this.pen.fillRect(from, barTop(machine) + inset, to - from, BAR - 2 * inset);
    }
  }

  paintOperation(at, machine) {
    const { pen, axis, byHeight } = this;
    const { table } = this.schedule;
    const { name, lateness } = entryAt(this.schedule, at);
    const [solid, pale] = lateness ? [colour.late, colour["late-lost"]] : [colour["on-time"], colour["on-time-lost"]];
    const [top, share] = [barTop(machine), table.lost[at] / table.work[at]];
    const drop = byHeight ? BAR * share : 0;
    const places = []; // where the name could go: left, room, and whether the ground is solid
    let lost = byHeight ? 0 : table.lost[at];
    for (const [start, end] of this.threaded(machine, table.start[at], table.end[at], solid).reverse()) {
      const x = axis.pixel(start);
      const span = axis.pixel(end) - x;
      const width = span > 3 ? span - 1 : span;
      const plain = clamp(axis.pixel(end - lost) - x, 0, width);
      lost = Math.max(0, lost - (end - start));
      pen.fillStyle = pale;
      pen.fillRect(x, top, width, BAR);
      pen.fillStyle = solid;
      pen.fillRect(x, top + drop, plain, BAR - drop);
      if (width >= 18) places.push([x, plain, !byHeight || share < 0.5], [x + plain, width - plain, false]);
    }
    if (places.length && HAS_ROOM_FOR_TEXT) this.paintName(name, places, top);
  }

  paintName(name, places, top) {
    const needed = this.pen.measureText(name).width + 4;
    const [place] = places.filter(([, room]) => room >= needed).sort((a, b) => b[2] - a[2] || b[1] - a[1]);
    if (!place) return;
    const [from, room, onSolid] = place;
    this.pen.fillStyle = onSolid ? colour.card : colour.ink;
    this.pen.fillText(name, from + room / 2, top + BAR / 2 + 0.5);
  }
}
