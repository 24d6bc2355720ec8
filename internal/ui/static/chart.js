// Draws the server's figures as SVG, at the width that they have.

import { make } from "./dom.js";

const left = 64, right = 14, top = 6;
const roleOfPresent = 1;
let charts = 0;

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function extent(series) {
  let low = Infinity, high = -Infinity;
  for (const values of series) for (const v of values) [low, high] = [Math.min(low, v), Math.max(high, v)];
  return low > high ? [0, 1] : [low, high];
}

// verticalRange leaves a present tuning that runs away to go off the plot.
function verticalRange({ lines, bands }) {
  const edges = (some) => some.flatMap((band) => [band.low, band.high]);
  const own = lines.filter((line) => line.role !== roleOfPresent).map((line) => line.y);
  let [low, high] = extent([...own, ...edges(bands.filter((band) => band.role !== roleOfPresent))]);
  const [least, most] = extent([...lines.map((line) => line.y), ...edges(bands)]), room = 6 * (high - low) || Infinity;
  [low, high] = [Math.max(least, low - room), Math.min(most, high + room)];
  const margin = 0.06 * (high - low) || Math.abs(high) / 10 || 1;
  return [low - margin, high + margin];
}

// ticks returns about so many round values with their labels, and at least two.
function ticks([low, high], count, decades) {
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  let step = power * [1, 2, 5, 10].find((factor) => factor * power >= 0.8 * rough);
  if (decades && high - low >= 2) step = Math.max(1, Math.round(step));
  const all = [];
  for (let k = Math.ceil(low / step); k * step <= high && all.length < 20; k++) {
    const value = Number((decades ? 10 ** (k * step) : k * step).toPrecision(decades ? 2 : 10));
    const far = value !== 0 && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e7);
    all.push([k * step, (far ? value.toExponential() : String(value)).replace(/^-/, "−")]);
  }
  return all.length < 2 && count < 20 ? ticks([low, high], 1.5 * count, decades) : all;
}

const scale = ([low, high], size) => (v) => Math.max(-1e5, Math.min((size * (v - low)) / (high - low), 1e5));

function axes(figure, ranges, width, height, labelled, under) {
  const across = scale(ranges.x, width), up = scale(ranges.y, height), parts = [];
  const text = (x, y, anchor, words, more) => parts.push(shape("text", { x, y, "text-anchor": anchor, ...more }, words));
  for (const [value, label] of ticks(ranges.x, width / (under ? 140 : 85), figure.x.decades)) {
    const x = left + across(value);
    parts.push(shape("line", { class: "grid", x1: x, x2: x, y1: top, y2: top + height }));
    text(x, top + height + 14, "middle", label);
    if (under) text(Math.min(x, left + width - 32), top + height + 28, "middle", under(value));
  }
  for (const [value, label] of figure.y.bare ? [] : ticks(ranges.y, Math.max(2, height / 40), figure.y.decades)) {
    const y = top + height - up(value);
    parts.push(shape("line", { class: "grid", x1: left, x2: left + width, y1: y, y2: y }));
    text(left - 5, y + 4, "end", label);
  }
  const fits = Math.floor(height / 6), name = figure.y.bare ? "" : figure.y.label;
  text(-top - height / 2, 11, "middle", name.length > fits ? `${name.slice(0, fits - 1)}…` : name, { transform: "rotate(-90)" });
  if (labelled) text(left + width / 2, top + height + (under ? 43 : 29), "middle", figure.x.label);
  return [...parts, shape("rect", { class: "frame", x: left, y: top, width, height })];
}

function contents(figure, ranges, width, height) {
  const across = scale(ranges.x, width), up = scale(ranges.y, height), id = `hatch-${++charts}`;
  const points = (xs, ys) => xs.map((x, k) => `${across(x).toFixed(1)},${(height - up(ys[k])).toFixed(1)}`);
  const outline = (band) => [...points(band.x, band.low), ...points(band.x, band.high).reverse()].join(" ");
  const area = ([from, to], more) => shape("rect", { x: across(from), width: across(to) - across(from), height, ...more });
  return shape("svg", { x: left, y: top, width, height },
    shape("pattern", { id, width: 9, height: 9, patternUnits: "userSpaceOnUse" }, shape("path", { class: "hatch", d: "M0 9L9 0" })),
    ...figure.omitted.flatMap((part) => [area(part, { class: "omitted" }), area(part, { fill: `url(#${id})` })]),
    ...figure.bands.map((band) => shape("polygon", { class: `band band-${band.role}`, points: outline(band) })),
    ...figure.lines.map((line) => shape("polyline", { class: `line role-${line.role}`, points: points(line.x, line.y).join(" ") })),
    ...figure.marks.flatMap(({ x, name }, k) => [
      shape("line", { class: "mark", x1: across(x), x2: across(x), y2: height }),
      shape("text", { x: across(x) + 4, y: 13 * (1 + (k % 4)) }, name ?? ""),
    ]));
}

function legend({ lines, bands }) {
  const entry = (name, sample) => make("span", {}, shape("svg", { width: 26, height: 10, "aria-hidden": true }, sample), name);
  return make("div", { className: "legend" },
    ...lines.filter((line) => line.name).map((line) => entry(line.name, shape("path", { class: `line role-${line.role}`, d: "M0 5H26" }))),
    ...bands.filter((band) => band.name).map((band) => entry(band.name, shape("rect", { class: `band band-${band.role}`, width: 26, height: 10 }))));
}

// follow calls back with the two ends of each drag across a plot.
function follow(svg, [low, high], width, height, dragged) {
  const place = (event) => Math.max(0, Math.min(event.clientX - svg.getBoundingClientRect().left - left, width));
  svg.onpointerdown = (down) => {
    if (down.button !== 0) return;
    const from = place(down), box = shape("rect", { class: "selection", y: top, height });
    const ends = (event) => [from, place(event)].sort((a, b) => a - b);
    svg.append(box);
    svg.setPointerCapture(down.pointerId);
    svg.onpointermove = (event) => {
      box.setAttribute("x", left + ends(event)[0]);
      box.setAttribute("width", Math.abs(place(event) - from));
    };
    svg.onpointerup = svg.onpointercancel = (event) => {
      box.remove();
      svg.onpointermove = svg.onpointerup = svg.onpointercancel = null;
      if (event.type === "pointerup" && Math.abs(place(event) - from) > 5) dragged(ends(event).map((x) => low + ((high - low) * x) / width));
    };
  };
}

const redraws = new WeakMap();
const sizes = new ResizeObserver((entries) => entries.forEach(({ target }) => redraws.get(target)()));

// chart returns a figure's element. Range fixes its horizontal axis, and dragged makes that one to drag along.
// Under gives each of its ticks a second label.
export function chart(given, { height = 160, range, dragged, under, labelled = true } = {}) {
  const figure = { bands: [], marks: [], omitted: [], ...given, lines: given.lines ?? [] };
  const svg = shape("svg", { width: "100%", height: top + height + (labelled ? 34 : 18) + (under ? 14 : 0), role: "img",
    "aria-label": figure.caption });
  const node = make("figure", {}, make("figcaption", {}, figure.caption), legend(figure), svg);
  const ranges = { x: range ?? extent(figure.lines.map((line) => line.x)), y: verticalRange(figure) };
  redraws.set(node, () => {
    const width = node.clientWidth - left - right;
    if (!node.isConnected) sizes.unobserve(node);
    if (width <= 0 || !(ranges.x[1] > ranges.x[0])) return;
    svg.replaceChildren(...axes(figure, ranges, width, height, labelled, under), contents(figure, ranges, width, height));
    if (dragged) follow(svg, ranges.x, width, height, dragged);
  });
  sizes.observe(node);
  return node;
}
