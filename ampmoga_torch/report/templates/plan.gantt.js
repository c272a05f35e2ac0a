// The Gantt chart. It is a canvas, because a large shop has more bars than a document takes elements.

const AXIS = 48; // room below the rows for the marks of late jobs, the ticks and the band of days

class GanttChart {
  constructor(canvas, standstills) {
    Object.assign(this, { canvas, standstills });
    this.pen = canvas.getContext("2d");
    this.picture = document.createElement("canvas");
    this.axis = new TimeAxis();
    this.focus = null; // the position of the job that stands out
    canvas.style.height = `${machineCount * ROW + AXIS}px`;
    canvas.addEventListener("pointermove", (event) => this.onMove(event));
    canvas.addEventListener("pointerleave", () => this.focusOn(null));
    canvas.addEventListener("blur", () => this.focusOn(null));
    canvas.addEventListener("keydown", (event) => this.onKey(event));
    canvas.addEventListener("dblclick", (event) => this.zoom(3, (event.offsetX - this.axis.left) / this.axis.width));
  }

  show(schedule, scale) {
    this.schedule = schedule;
    this.axis.span(scale, schedule.makespan);
    this.draw();
  }

  setView(from, span) {
    const first = clamp(from, 0, 1 - span);
    this.axis.view = [first, first + span];
    this.draw();
  }

  zoom(factor, around = 0.5) {
    const [from, to] = this.axis.view;
    const span = clamp((to - from) / factor, 1e-6, 1);
    this.setView(from + around * (to - from - span), span);
  }

  pan(share) {
    const [from, to] = this.axis.view;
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
    const { axis } = this;
    const entry = this.schedule.jobs[clamp((this.focus ?? 0) + by, 1, jobCount) - 1];
    this.focus = entry.position;
    this.pan((axis.toX(entry.start) + axis.toX(entry.end) - 2 * axis.left) / (2 * axis.width) - 0.5);
    const box = this.canvas.getBoundingClientRect();
    showTip(jobTip(entry), box.left + axis.pixel(entry.end), box.top);
  }

  onMove(event) {
    if (event.buttons) {
      hideTip();
      return this.pan(-event.movementX / this.axis.width);
    }
    const machine = Math.floor(event.offsetY / ROW);
    if (machine < 0 || machine >= machineCount || event.offsetX < this.axis.left) return this.focusOn(null);
    const [from, to] = [event.offsetX, event.offsetX + 1].map((x) => this.axis.toTime(x));
    const { entry, lines } = tipAt(this.schedule, machine, this.standstills.gaps[machine], from, to);
    this.focusOn(entry?.position ?? null);
    if (lines) showTip(lines, event.clientX, event.clientY);
  }

  draw() {
    const { canvas, pen, axis, schedule } = this;
    if (!canvas.clientWidth) return; // in a frame that is not on show yet
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = (machineCount * ROW + AXIS) * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `11.5px ${style.fontFamily}`;
    pen.textBaseline = "middle";
    this.drawMachineNames();
    const [low, high] = axis.visible();
    const crowd = schedule.jobs.filter(({ start, end }) => end >= low && start <= high).length * (stageCount / machineCount);
    // The length of a thin or logarithmic bar says nothing, so there the lost share is shown by height.
    const byHeight = Boolean(axis.scale.knot) || crowd > axis.width / 7;
    byId("lost-legend").textContent = `${byHeight ? "share of the bar's height " : ""}lost to deterioration`;
    const rows = new RowPainter(pen, axis, schedule, this.standstills, byHeight);
    rows.paintStandstills();
    this.drawAxis();
    rows.paintWork();
    // Kept, so that pointing at a job does not draw every bar again.
    Object.assign(this.picture, { width: canvas.width, height: canvas.height }).getContext("2d").drawImage(canvas, 0, 0);
    this.drawFocus();
  }

  drawMachineNames() {
    const { pen, canvas, axis } = this;
    const longest = data.machines.reduce((most, name) => Math.max(most, pen.measureText(name).width), 0);
    axis.left = Math.ceil(Math.min(longest, canvas.clientWidth / 5)) + 12;
    axis.width = canvas.clientWidth - axis.left - 8;
    pen.fillStyle = colour.ink;
    pen.textAlign = "right";
    const every = HAS_ROOM_FOR_TEXT ? 1 : Math.ceil(14 / ROW);
    data.machines.forEach((name, machine) => {
      if (machine % every === 0) pen.fillText(this.shortened(name, axis.left - 12), axis.left - 10, (machine + 0.5) * ROW);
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

  drawAxis() {
    const { pen, axis } = this;
    const bottom = machineCount * ROW;
    const days = axis.days();
    let taken = -Infinity;
    pen.textAlign = "center";
    pen.fillStyle = colour.down;
    for (const first of has.parallel ? shop.firstMachine.slice(1, -1) : []) {
      pen.fillRect(0, Math.round(first * ROW), axis.left + axis.width, 0.5);
    }
    // A clock time needs the band of days below it. Without that, a tick shows its day.
    for (const tick of axis.ticks().filter(({ isDay }) => !(isDay && days.length))) {
      const [x, label] = [Math.round(axis.toX(tick.value)), (!days.length && tick.below) || tick.label];
      const half = pen.measureText(label).width / 2;
      const middle = clamp(x, half, this.canvas.clientWidth - half);
      if (middle - half < taken + 6) continue;
      taken = middle + half;
      pen.fillStyle = colour.line;
      pen.fillRect(x, 0, 1, bottom + 14);
      pen.fillStyle = colour.quiet;
      pen.fillText(label, middle, bottom + 22);
    }
    days.forEach((day) => this.drawDay(...day));
  }

  // A day is a box under its hours, from a line at midnight to the next.
  drawDay(from, to) {
    const { pen, axis } = this;
    const [left, right, top] = [axis.pixel(from), axis.pixel(to), machineCount * ROW + 31];
    const [weekday, date] = [weekdayOf(from), dateOf(from).slice(0, 10)];
    pen.fillStyle = colour.closed;
    pen.fillRect(left, top, right - left, 17);
    pen.fillStyle = colour.quiet;
    if (left > axis.left) for (const [y, height] of [[0, top - 17], [top, 17]]) pen.fillRect(left, y, 1, height);
    const labels = [`${weekday} ${date}`, `${weekday} ${Number(date.slice(8))}`, String(Number(date.slice(8)))];
    pen.fillStyle = colour.ink;
    pen.fillText(labels.find((label) => pen.measureText(label).width + 4 <= right - left) ?? "", (left + right) / 2, top + 9);
  }

  drawFocus() {
    const { pen, picture, axis, schedule } = this;
    const size = [picture.width / devicePixelRatio, picture.height / devicePixelRatio];
    pen.clearRect(0, 0, ...size);
    pen.drawImage(picture, 0, 0, ...size);
    if (!this.focus) return;
    const { job, due } = schedule.jobs[this.focus - 1];
    const { start, end, machine } = schedule.table;
    const [low, high] = axis.visible();
    pen.setLineDash([]);
    pen.strokeStyle = colour.ink;
    pen.lineWidth = 2;
    for (const at of operationsOf(schedule, job).filter((at) => end[at] >= low && start[at] <= high)) {
      const x = axis.pixel(start[at]);
      pen.strokeRect(x, barTop(machine[at]), axis.pixel(end[at]) - x, BAR);
    }
    if (due < low || due > high) return;
    pen.setLineDash([4, 3]);
    pen.stroke(new Path2D(`M${axis.toX(due)} 0v${machineCount * ROW + 4}`));
    pen.fillStyle = colour.ink;
    pen.fillText("due", axis.toX(due), machineCount * ROW + 12);
  }
}
