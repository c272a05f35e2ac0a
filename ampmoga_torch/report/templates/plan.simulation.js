// How the schedule on show fares under uncertainty. Python has simulated it; this only shows the figures.

// A chance that is neither 0 nor 1 never reads as one of them.
function percent(chance) {
  return chance > 0 && chance < 0.01 ? "<1%" : chance > 0.99 && chance < 1 ? ">99%" : `${Math.floor(100 * chance + 0.5)}%`;
}

function chanceCell({ chanceLate, due }) {
  if (due === Infinity) return "";
  const meter = element("i", { className: "meter" });
  meter.style.setProperty("--share", `${100 * chanceLate}%`);
  return element("span", {}, percent(chanceLate), meter);
}

function showSimulation(schedule) {
  const { simulation, makespan, cost, late, jobs } = schedule;
  const against = (time) => `${inUnits(Math.abs(time - makespan))} ${time < makespan ? "sooner" : "later"} than on paper`;
  showTexts({
    median: moment(simulation.median),
    "median-detail": against(simulation.median),
    ninety: moment(simulation.ninety),
    "ninety-detail": against(simulation.ninety),
    "mean-cost": number(simulation.meanCost),
    "mean-cost-detail": `${number(cost)} on paper`,
    "mean-late": sumOf(jobs, "chanceLate").toLocaleString("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 }),
    "mean-late-detail": `${whole(late)} on paper`,
  });
  drawSpread(byId("spread"), schedule);
}

// A label is left out where it would run off the chart or into the one before, or repeat that.
function drawTimeTicks(svg, ticks, toX, width, bottom) {
  for (const { value } of ticks) addShape(svg, "path", { class: "mark", d: `M${toX(value)} ${bottom}v4` });
  ["label", "below"].forEach((key, line) => {
    let [free, last] = [0, ""];
    for (const { value, [key]: text = "" } of ticks) {
      const [x, half] = [toX(value), 3.6 * text.length];
      if (x - half < free || x + half > width || text === last) continue;
      addShape(svg, "text", { x, y: bottom + 16 + 13 * line, "text-anchor": "middle" }, text);
      [free, last] = [x + half + 6, text];
    }
  });
}

// A histogram of when the last job ends.
function drawSpread(svg, { simulation, makespan }) {
  const { low, high, bars, median, ninety } = simulation;
  const { width, height } = cleared(svg);
  const [first, last] = [Math.min(low, makespan), Math.max(high, makespan)];
  const margin = 0.04 * (last - first > 1e-9 * last ? last - first : last || 1);
  const [from, to, top, bottom] = [Math.max(first - margin, 0), last + margin, 50, height - 32];
  const toX = (time) => ((time - from) / (to - from)) * width;
  const step = (high - low) / bars.length;
  bars.forEach((count, i) => {
    const [start, tall] = [low + i * step, ((bottom - top) * count) / Math.max(...bars)];
    const box = { x: toX(start), y: bottom - tall, width: Math.max(toX(start + step) - toX(start) - 1, 2), height: tall };
    const bar = addShape(svg, "rect", { class: start > ninety ? "bar tail" : "bar", ...box });
    const span = i === bars.length - 1 ? `from ${moment(start)}` : `${moment(start)} to ${moment(start + step)}`;
    addShape(bar, "title", {}, `${span}: ${whole(count)} of ${whole(data.simulation.scenarios)} scenarios`);
  });
  addShape(svg, "path", { class: "grid", d: `M0 ${bottom}H${width}` });
  drawTimeTicks(svg, (dateOf(to) ? dateTicks : numberTicks)(from, to, width / 55), toX, width, bottom);
  // Each mark has a line of text to itself, and all read away from the marks below them.
  const marks = [["on paper", makespan, "paper"], ["median", median, ""], ["90%", ninety, ""]].sort((a, b) => a[1] - b[1]);
  marks.forEach(([label, time, className], line) => {
    const [x, y] = [toX(time), 3 + 15 * line];
    const [shift, anchor] = x > width - 60 ? [-5, "end"] : [5, "start"];
    addShape(svg, "path", { class: `mark ${className}`, d: `M${x} ${y}V${bottom}` });
    addShape(svg, "text", { class: "name", x: x + shift, y: y + 9, "text-anchor": anchor }, label);
  });
}
