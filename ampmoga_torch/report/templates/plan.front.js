// The chart of the second objective against makespan.

class FrontChart {
  // `others` are the schedules that are not on the front; `onPick` gets the number of a clicked schedule.
  constructor(svg, others, onPick) {
    this.svg = svg;
    const front = data.front.map(([makespan, cost], index) => ({ index, makespan, cost }));
    this.points = [...front, ...others.filter((other) => FrontChart.leavesRoom(front, other))];
    svg.addEventListener("click", (event) => onPick(this.nearest(event).index));
    svg.addEventListener("pointerleave", hideTip);
    svg.addEventListener("pointermove", (event) => {
      const { label, makespan, cost } = this.nearest(event);
      const lines = [label, `${measured("makespan")} ${inUnits(makespan)}`, `${measured(costName)} ${inUnits(cost)}`];
      showTip(lines, event.clientX, event.clientY);
    });
  }

  // An order far from the front would squeeze it into a corner. The comparison table still has that order.
  static leavesRoom(front, other) {
    const isNear = (key) => {
      const ends = [front[0][key], front.at(-1)[key]];
      return Math.max(...ends, other[key]) - Math.min(...ends, other[key]) <= 3 * Math.abs(ends[1] - ends[0]);
    };
    return front.length === 1 || (isNear("makespan") && isNear("cost"));
  }

  nearest(event) {
    const box = this.svg.getBoundingClientRect();
    const distance = ({ x, y }) => Math.hypot(box.left + x - event.clientX, box.top + y - event.clientY);
    return this.placed.reduce((best, point) => (distance(point) < distance(best) ? point : best));
  }

  range(key) {
    const values = this.points.map((point) => point[key]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const margin = 0.08 * (high - low > 1e-13 * high ? high - low : high || 1);
    return [low - margin, high + margin];
  }

  add(...shape) {
    return addShape(this.svg, ...shape);
  }

  draw() {
    const { width, height } = cleared(this.svg);
    const { toX, toY } = this.drawAxes(width, height);
    this.placed = this.points.map((point) => ({ ...point, x: toX(point.makespan), y: toY(point.cost) }));
    const front = this.placed.slice(0, pointCount);
    this.add("path", { class: "steps", d: front.map(({ x, y }, i) => (i ? `H${x}V${y}` : `M${x} ${y}`)).join("") });
    const r = pointCount > 150 ? 2 : pointCount > 40 ? 3 : 4.5;
    for (const { x, y } of front) this.add("circle", { class: "point", cx: x, cy: y, r });
    this.placed.slice(pointCount).forEach(({ x, y, label }, i, others) => {
      this.add("path", { class: "other", d: `M${x} ${y - 6}l6 6-6 6-6-6z` });
      const crowd = others.slice(0, i).filter((other) => Math.abs(other.y - y) < 13 && Math.abs(other.x - x) < 150);
      const [shift, anchor] = x > width - 130 ? [-13, "end"] : [13, "start"];
      this.add("text", { x: x + shift, y: y + 4 + (y > height / 2 ? -14 : 14) * crowd.length, "text-anchor": anchor }, label);
    });
    this.ring = this.add("circle", { class: "ring", r: 9 });
    this.mark(this.marked);
  }

  drawAxes(width, height) {
    const [[x0, x1], [y0, y1]] = [this.range("makespan"), this.range("cost")];
    const hasCost = this.points.some((point) => point.cost > 0);
    const yTicks = hasCost ? numberTicks(Math.max(y0, 0), y1, height / 45) : [{ value: 0, label: "0" }];
    const left = 30 + 7.5 * Math.max(...yTicks.map((tick) => tick.label.length), 1);
    const [right, top, bottom] = [width - 20, 6, height - 38];
    const toX = (value) => left + ((value - x0) / (x1 - x0)) * (right - left);
    const toY = (value) => bottom - ((value - y0) / (y1 - y0)) * (bottom - top);
    for (const { value, label } of yTicks) {
      this.add("path", { class: "grid", d: `M${left} ${toY(value)}H${right}` });
      this.add("text", { x: left - 6, y: toY(value) + 4, "text-anchor": "end" }, label);
    }
    for (const { value, label } of numberTicks(Math.max(x0, 0), x1, width / 85)) {
      this.add("path", { class: "grid", d: `M${toX(value)} ${top}V${bottom}` });
      this.add("text", { x: toX(value), y: bottom + 15, "text-anchor": "middle" }, label);
    }
    const upright = `translate(11 ${(top + bottom) / 2}) rotate(-90)`;
    this.add("text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, withUnit(measured("makespan")));
    this.add("text", { class: "cost", transform: upright, "text-anchor": "middle" }, withUnit(measured(`total ${costName}`)));
    return { toX, toY };
  }

  mark(index) {
    this.marked = index;
    const point = this.placed.find((each) => each.index === index);
    this.ring.style.display = point ? "" : "none";
    if (point) this.ring.setAttribute("transform", `translate(${point.x} ${point.y})`);
  }
}
