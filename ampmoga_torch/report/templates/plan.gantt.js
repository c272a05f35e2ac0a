// The Gantt chart. It is a canvas, because a large shop has more bars than a document takes elements.

const style = getComputedStyle(document.documentElement);
const colour = (name) => style.getPropertyValue(`--${name}`);
const ROW = clamp(Math.round(300 / machineCount), 16, 40);
const BAR = Math.round(ROW * 0.8);
const AXIS = 48; // room below the rows for the marks of late jobs and two lines of tick labels

class GanttChart {
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d");
    this.picture = document.createElement("canvas");
    this.view = [0, 1]; // the visible part, as shares of the whole axis
    this.focus = null; // the position of the job that stands out
    canvas.style.height = `${machineCount * ROW + AXIS}px`;
    canvas.addEventListener("pointermove", (event) => this.onMove(event));
    canvas.addEventListener("pointerleave", () => this.focusOn(null));
    canvas.addEventListener("blur", () => this.focusOn(null));
    canvas.addEventListener("keydown", (event) => this.onKey(event));
    canvas.addEventListener("dblclick", (event) => this.zoom(3, (event.offsetX - this.left) / this.width));
  }

  show(schedule, logarithmic) {
    Object.assign(this, { schedule, logarithmic });
    this.knot = schedule.end.reduce((least, end) => (end > 0 && end < least ? end : least), schedule.makespan || 1);
    this.extent = this.warp(schedule.makespan || 1);
    this.draw();
  }

  // Logarithmic time is linear up to the first completion, so that it has a zero.
  warp(time) {
    return this.logarithmic ? Math.log1p(time / this.knot) : time;
  }

  toX(time) {
    const [from, to] = this.view;
    return this.left + ((this.warp(time) / this.extent - from) / (to - from)) * this.width;
  }

  toTime(x) {
    const [from, to] = this.view;
    const warped = (from + ((x - this.left) / this.width) * (to - from)) * this.extent;
    return this.logarithmic ? Math.expm1(warped) * this.knot : warped;
  }

  setView(from, span) {
    const first = clamp(from, 0, 1 - span);
    this.view = [first, first + span];
    this.draw();
  }

  zoom(factor, around = 0.5) {
    const [from, to] = this.view;
    const span = clamp((to - from) / factor, 1e-6, 1);
    this.setView(from + around * (to - from - span), span);
  }

  pan(share) {
    const [from, to] = this.view;
    this.setView(from + share * (to - from), to - from);
  }

  focusOn(position) {
    if (position === null) hideTip();
    if (position === this.focus) return;
    this.focus = position;
    this.drawFocus();
  }

  onKey(event) {
    const action = {
      "+": () => this.zoom(2),
      "=": () => this.zoom(2),
      "-": () => this.zoom(0.5),
      ArrowLeft: () => this.pan(-0.2),
      ArrowRight: () => this.pan(0.2),
      ArrowUp: () => this.step(-1),
      ArrowDown: () => this.step(1),
      Escape: () => this.focusOn(null),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  step(by) {
    const entry = this.schedule.jobs[clamp((this.focus ?? 0) + by, 1, jobCount) - 1];
    this.focus = entry.position;
    this.pan((this.toX(entry.start) + this.toX(entry.end) - 2 * this.left) / (2 * this.width) - 0.5);
    const box = this.canvas.getBoundingClientRect();
    const x = box.left + clamp(this.toX(entry.end), 0, box.width);
    showTip(GanttChart.describe(entry, `Job ${entry.position} of ${jobCount}`, entry), x, box.top);
  }

  onMove(event) {
    if (event.buttons) {
      hideTip();
      return this.pan(-event.movementX / this.width);
    }
    const machine = Math.floor(event.offsetY / ROW);
    if (machine < 0 || machine >= machineCount || event.offsetX < this.left) return this.focusOn(null);
    const time = this.toTime(event.offsetX);
    const entry = this.schedule.jobs.find(({ job }) => this.schedule.end[job * machineCount + machine] >= time);
    const operation = entry && operationOf(this.schedule, entry.job, machine);
    if (!entry || this.toX(operation.start) > event.offsetX + 1) return this.focusOn(null);
    this.focusOn(entry.position);
    showTip(GanttChart.describe(entry, data.machines[machine], operation), event.clientX, event.clientY);
  }

  static describe({ name, due, lateness }, place, { start, end, lost }) {
    return [
      name,
      place,
      `${moment(start)} to ${moment(end)}`,
      lost > 0 && `${inUnits(lost)} lost to deterioration`,
      due < Infinity && `Due ${moment(due)}: ${lateness ? `late by ${inUnits(lateness)}` : "on time"}`,
    ];
  }

  draw() {
    const { canvas, pen } = this;
    if (!canvas.clientWidth) return; // in a frame that is not on show yet
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = (machineCount * ROW + AXIS) * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `11.5px ${style.fontFamily}`;
    pen.textBaseline = "middle";
    this.drawMachineNames();
    this.drawAxis();
    pen.save();
    pen.beginPath();
    pen.rect(this.left, 0, this.width + 6, machineCount * ROW + AXIS);
    pen.clip();
    this.drawBars();
    pen.restore();
    // Kept, so that pointing at a job does not draw every bar again.
    Object.assign(this.picture, { width: canvas.width, height: canvas.height }).getContext("2d").drawImage(canvas, 0, 0);
    this.drawFocus();
  }

  drawMachineNames() {
    const { pen, canvas } = this;
    const longest = data.machines.reduce((most, name) => Math.max(most, pen.measureText(name).width), 0);
    this.left = Math.ceil(Math.min(longest, canvas.clientWidth / 5)) + 12;
    this.width = canvas.clientWidth - this.left - 8;
    pen.fillStyle = colour("ink");
    pen.textAlign = "right";
    data.machines.forEach((name, machine) => {
      pen.fillText(this.shortened(name, this.left - 12), this.left - 10, (machine + 0.5) * ROW);
    });
  }

  shortened(name, room) {
    const letters = [...name];
    let text = name;
    while (letters.length && this.pen.measureText(text).width > room) {
      letters.length = Math.floor(letters.length * 0.9);
      text = `${letters.join("")}…`;
    }
    return text;
  }

  ticks() {
    const [low, high] = [this.toTime(this.left), this.toTime(this.left + this.width)];
    const count = Math.max(2, this.width / 95);
    const first = Math.max(low, this.knot);
    if (this.logarithmic && high > 100 * first) {
      const [from, to] = [Math.log10(first), Math.log10(high)];
      const powers = multiples(from, to, Math.ceil((to - from) / count));
      return powers.map((power) => ({ value: 10 ** power, label: power >= 0 && to < 7 ? whole(10 ** power) : `1e${power}` }));
    }
    const ticks = dateOf(high) ? dateTicks : numberTicks;
    return ticks(low, high, count);
  }

  drawAxis() {
    const { pen } = this;
    const bottom = machineCount * ROW;
    let taken = -Infinity;
    pen.textAlign = "center";
    for (const { value, label, below = "" } of this.ticks()) {
      const x = Math.round(this.toX(value));
      pen.fillStyle = colour("line");
      pen.fillRect(x, 0, 1, bottom + 14);
      const half = Math.max(pen.measureText(label).width, pen.measureText(below).width) / 2;
      const middle = clamp(x, half, this.canvas.clientWidth - half);
      if (middle - half < taken + 6) continue;
      taken = middle + half;
      pen.fillStyle = colour("quiet");
      pen.fillText(label, middle, bottom + 24);
      pen.fillText(below, middle, bottom + 39);
    }
  }

  drawBars() {
    const { pen, schedule } = this;
    const [low, high] = [this.toTime(this.left), this.toTime(this.left + this.width)];
    const visible = schedule.jobs.filter(({ start, end }) => end >= low && start <= high);
    // The length of a thin or logarithmic bar says nothing, so there the lost share is shown by height.
    const byHeight = this.logarithmic || visible.length > this.width / 7;
    byId("lost-legend").textContent = `${byHeight ? "share of the bar's height " : ""}lost to deterioration`;
    const [onTime, late] = ["on-time", "late"].map((name) => [colour(name), colour(`${name}-lost`)]);
    for (const entry of visible) {
      for (let machine = 0; machine < machineCount; machine++) {
        this.drawBar(entry, machine, entry.lateness ? late : onTime, byHeight);
      }
    }
    pen.fillStyle = late[0];
    for (const { end } of visible.filter((entry) => entry.lateness)) {
      pen.fill(new Path2D(`M${this.toX(end)} ${machineCount * ROW + 2}l4.5 8h-9z`));
    }
  }

  drawBar({ job, name }, machine, [solid, pale], byHeight) {
    const { pen } = this;
    const { start, end, lost } = operationOf(this.schedule, job, machine);
    const [x, top, span] = this.box(start, end, machine);
    if (!span) return;
    const width = span > 3 ? span - 1 : span;
    const share = lost / (end - start);
    pen.fillStyle = pale;
    pen.fillRect(x, top, width, BAR);
    pen.fillStyle = solid;
    const plain = byHeight ? width : clamp(Math.round(this.toX(end - lost)) - x, 0, width);
    const drop = byHeight ? BAR * share : 0;
    pen.fillRect(x, top + drop, plain, BAR - drop);
    if (width < 18) return;
    // The name goes on whichever part has room for it.
    const needed = pen.measureText(name).width + 4;
    const onSolid = byHeight ? share < 0.5 : needed <= plain;
    const [from, room] = onSolid || byHeight ? [x, plain] : [x + plain, width - plain];
    pen.fillStyle = onSolid ? "#fff" : colour("ink");
    if (needed <= room) pen.fillText(name, from + room / 2, top + BAR / 2 + 0.5);
  }

  // Left, top and width in whole pixels, cut to the view.
  box(start, end, machine) {
    const [from, to] = [start, end].map((time) => Math.round(clamp(this.toX(time), this.left, this.left + this.width)));
    return [from, Math.round(machine * ROW + (ROW - BAR) / 2), to - from];
  }

  drawFocus() {
    const { pen, picture } = this;
    const size = [picture.width / devicePixelRatio, picture.height / devicePixelRatio];
    pen.clearRect(0, 0, ...size);
    pen.drawImage(picture, 0, 0, ...size);
    if (!this.focus) return;
    const { job, due } = this.schedule.jobs[this.focus - 1];
    pen.setLineDash([]);
    pen.strokeStyle = colour("ink");
    pen.lineWidth = 2;
    for (let machine = 0; machine < machineCount; machine++) {
      const { start, end } = operationOf(this.schedule, job, machine);
      const [x, top, width] = this.box(start, end, machine);
      if (width || (x > this.left && x < this.left + this.width)) pen.strokeRect(x, top, width, BAR);
    }
    if (due < this.toTime(this.left) || due > this.toTime(this.left + this.width)) return;
    pen.setLineDash([4, 3]);
    pen.stroke(new Path2D(`M${this.toX(due)} 0v${machineCount * ROW + 4}`));
    pen.fillStyle = colour("ink");
    pen.fillText("due", this.toX(due), machineCount * ROW + 12);
  }
}
