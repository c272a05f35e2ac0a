// Numbers, dates and axis ticks as people read them, and the few elements that every part needs.

const byId = (id) => document.getElementById(id);
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const measured = (name) => capitalised(`${data.measure} ${name}`.trim());
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 }).format;
const isWhole = (values) => values.every((value) => value === Math.round(value));
// One number of decimals for the whole page, so that columns line up: at most two, and fewer in a long plan.
const decimals = !data.simulation && !data.measure && Object.values(shop).filter(ArrayBuffer.isView).every(isWhole)
  ? 0
  : clamp(4 - Math.floor(Math.log10(data.front[0][0])), 0, 2);
const fixed = new Intl.NumberFormat("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals }).format;
const inUnits = (value) => (data.calendar ? `${number(value)} ${data.calendar.unit}` : number(value));
const withUnit = (heading) => (data.calendar ? `${heading} (${data.calendar.unit})` : heading);
const isSame = (value, base) => Math.abs(value - base) <= ROUNDING * base;
const scientific = (value, digits) => value.toExponential(digits).replace(/\.?0*e\+?/, "e");

function number(value) {
  const size = Math.abs(value);
  if (size >= 1e10) return scientific(value, 3);
  if (size > 0 && size < 10 ** -decimals) return String(Number(value.toPrecision(2)));
  return size >= 1e4 || size === 0 ? whole(value) : fixed(value);
}

// A point in time: its date if there is one, else its number.
function moment(time) {
  if (time === Infinity) return "";
  return dateOf(time).slice(0, data.calendar?.unitSeconds === 1 ? 19 : 16) || number(time);
}

const weekdayOf = (time) => ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"][new Date(secondsOf(time) * 1000).getUTCDay()];

// Short, for the shop floor: "Mon 1 Mar 06:20".
function dayMoment(time) {
  if (!dateOf(time)) return moment(time);
  const [, day, month] = new Date(secondsOf(time) * 1000).toUTCString().split(" ");
  return `${weekdayOf(time)} ${Number(day)} ${month} ${moment(time).slice(11)}`;
}

// About `count` round values from low to high, with as many digits as tell them apart.
function numberTicks(low, high, count) {
  const rough = (high - low) / count;
  const power = Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((factor) => factor * 10 ** power).find((size) => size >= rough);
  const label = (value) =>
    high >= 1e7 || high < 1e-4
      ? value ? scientific(value, clamp(Math.floor(Math.log10(high)) - power, 0, 15)) : "0"
      : value.toLocaleString("en", { maximumFractionDigits: clamp(-power, 0, 15) });
  return multiples(low, high, step).map((value) => ({ value, label: label(value) }));
}

function multiples(low, high, step) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function dateTicks(low, high, count) {
  const [minute, hour, day] = [60, 3600, 86400];
  const steps = [
    ...[1, 2, 5, 10, 15, 30].map((size) => size * minute),
    ...[1, 2, 3, 6, 12].map((size) => size * hour),
    ...[1, 2, 7, 14, 28, 91, 364].map((size) => size * day),
  ];
  const [from, to] = [secondsOf(low), secondsOf(high)];
  const step = steps.find((size) => size >= (to - from) / count);
  if (!step || to - from < 2 * minute) return numberTicks(low, high, count);
  const monday = 4 * day; // the first of 1970, so that weekly ticks fall on Mondays
  return multiples(from - monday, to - monday, step).map((seconds) => {
    const tick = dateTick((seconds + monday - data.calendar.start) / data.calendar.unitSeconds);
    return step >= day ? { value: tick.value, label: tick.below, isDay: true } : tick;
  });
}

function dateTick(value) {
  const [date, clock] = dateOf(value).slice(0, 16).split(" ");
  return { value, label: clock, below: `${weekdayOf(value)} ${date}` };
}

// Text goes in as text nodes, so no name is ever read as markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function showTexts(byElementId) {
  for (const [id, text] of Object.entries(byElementId)) byId(id).textContent = text;
}

function addShape(parent, tag, attributes, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return parent.appendChild(node);
}

// Empties a chart and gives its size, in which it is then drawn.
function cleared(svg) {
  const { width, height } = svg.getBoundingClientRect();
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return { width, height };
}

function showTip(lines, x, y) {
  const tip = byId("tip");
  tip.textContent = lines.filter(Boolean).join("\n");
  tip.hidden = false;
  tip.style.left = "0";
  const { width, height } = tip.getBoundingClientRect();
  // On the left where there is room: a job's later operations lie to the right and below.
  tip.style.left = `${x > width + 18 ? x - width - 14 : Math.min(x + 14, innerWidth - width - 4)}px`;
  tip.style.top = `${Math.max(4, y + height + 24 > innerHeight ? y - height - 14 : y + 14)}px`;
}

const hideTip = () => (byId("tip").hidden = true);
