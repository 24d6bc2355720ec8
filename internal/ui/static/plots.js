// The signals of a log against time, and what check finds in them.

import { $, $$, make, banner, facts, markStale, short, sentence } from "./dom.js";
import { work, get, save, shownLog } from "./work.js";
import { ask, isRunning, unlessDropped } from "./server.js";
import { chart } from "./chart.js";
import { parsed } from "./fields.js";
import { listed, placeOf } from "./roles.js";
import { choose, hasStretches, leaveOut, omitted, showStretches, stretchBy } from "./stretches.js";
import { worded } from "./words.js";

// plotted is the server's last answer, with the shares of the log that it is for.
let plotted;

const unit = () => plotted.unit || 1;

// A zoom is in shares of its log's length, so that it stays on its rows whatever the clock.
const shares = () => shownLog().zoom ?? [0, 1];
const part = (of = shares()) => of.map((share) => share * plotted.length);

export function forgetPlots() {
  plotted = undefined;
  $("#plots").hidden = true;
  for (const field of $$("#from, #to")) delete field.dataset.typed;
}

const clockKey = () => JSON.stringify([["sample_time"], ["time_unit"], ["columns", "t"]].map((key) => get(["log", ...key])));

// followClock keeps the stretches on their rows. work.clock has the length of one log under the clock that they are stated in.
async function followClock(channel) {
  const key = clockKey(), { clock } = work;
  if (!clock || clock.key === key || !hasStretches()) return;
  const now = await ask("signals", "drawing the log", { logs: [clock.id] }, 0, channel);
  if (!now.unit) return;
  stretchBy(now.length / clock.length);
  if (plotted?.unit) plotted.length *= now.length / clock.length;
  work.clock = { ...clock, key, length: now.length };
  save();
}

// showSignals resolves to whether the log's time could be read.
export async function showSignals(channel = "signals") {
  await followClock(channel);
  do {
    const [from, to] = shares();
    plotted = { ...(await ask("signals", "drawing the log", { logs: [shownLog().id], from, to }, 0, channel)),
      shares: [from, to] };
  } while (String(plotted.shares) !== String(shares()));
  if (plotted.unit) work.clock = { key: clockKey(), id: shownLog().id, length: plotted.length };
  save();
  draw();
  return plotted.unit > 0;
}

// zoom takes two times, or nothing for all. If the log is being read, that work draws it.
function zoom(range = [0, plotted.length]) {
  const [from, to] = [Math.max(0, range[0] / plotted.length), Math.min(range[1] / plotted.length, 1)];
  shownLog().zoom = to - from > 1e-9 && to - from < 1 ? [from, to] : undefined;
  for (const field of $$("#from, #to")) delete field.dataset.typed;
  save();
  showPart();
  if (isRunning("inspect", "signals")) return;
  showSignals("zoom").catch(unlessDropped((fault) => ($("#log-error").textContent = fault.message)));
}

// showPart leaves a field alone while it is being typed in.
function showPart() {
  $$("#from, #to").forEach((field, k) => {
    const text = short(part()[k] / unit());
    if (field.dataset.typed) return;
    field.removeAttribute("aria-invalid");
    if (field.value !== text) field.value = text;
  });
  $("#use").disabled = $("#omit").disabled = !shownLog().zoom || !plotted.unit;
}

// typed waits for both ends to be in order, as one may pass the other on the way.
function typed({ target }) {
  const [from, to] = $$("#from, #to").map((field) => parsed(field.value.trim())).map((end) => (end === "" ? NaN : end * unit()));
  if (from < to && from < plotted.length && to > 0) zoom([from, to]);
  else target.setAttribute("aria-invalid", "true");
}

function dragged(of) {
  ({ zoom, use: choose, omit: leaveOut })[plotted.unit ? $("#drag").value : "zoom"](part(of), plotted.length);
}

// wallClock returns a function that writes a place on the axis as the log would, if that has timestamps.
function wallClock() {
  if (!plotted.start) return undefined;
  const { seconds, dated } = plotted.start, [from, to] = part(plotted.shares), each = unit();
  return (x) => {
    const at = new Date(Math.round(1000 * (seconds + x * each))), time = at.toISOString().slice(-13, to - from > 1200 ? -8 : -5);
    return dated ? `${at.toLocaleDateString("en-GB", { day: "numeric", month: "short", timeZone: "UTC" })} ${time}` : time;
  };
}

// titleOf explains a heading that says too little, as a firmware's does.
function titleOf({ label, name, modes }) {
  if (modes) return `${label}: high in automatic, and low in manual`;
  return label.length < 3 && /^(power|temperature)$/.test(name) ? `${name}, ${label}` : label;
}

export function draw() {
  if (!plotted) return;
  const scaled = (values) => values.map((x) => x / unit()), signals = listed(), drawn = new Set();
  const has = (place) => signals[place] && plotted.series[place]?.x && !drawn.has(place) && drawn.add(place);
  const length = plotted.length / unit();
  const pieces = (place, role, name) => {
    const { x, y, gaps = [] } = plotted.series[place];
    return [0, ...gaps].map((from, k) => ({ name: k === 0 && name, role, x: scaled(x.slice(from, gaps[k])),
      y: y.slice(from, gaps[k]) }));
  };
  const strip = (place, role, height, labelled, lines = []) => chart({
    caption: role + titleOf(signals[place]), x: plotted.x, y: { label: titleOf(signals[place]), bare: signals[place].modes },
    lines: [...pieces(place, 0, lines.length > 0 ? "measured" : ""), ...lines],
    omitted: plotted.unit ? omitted(plotted.length).map(scaled) : [],
  }, {
    height, labelled, range: scaled(part(plotted.shares)), under: labelled && wallClock(),
    dragged: (range) => dragged(range.map((x) => x / length)),
  });

  const [y, u, setpoint] = ["output", "control", "setpoint"].map(placeOf), main = [];
  const wanted = (place) => (has(place) ? pieces(place, 1, `setpoint: ${signals[place].label}`) : []);
  if (has(y)) main.push(strip(y, "Measurement: ", 140, false, wanted(setpoint)));
  for (const role of ["inner", "innermost"].filter((own) => has(placeOf(own)))) {
    main.push(strip(placeOf(role), `${sentence(role)} measurement: `, 110, false, wanted(placeOf(`${role}-setpoint`))));
  }
  if (has(placeOf("disturbance"))) main.push(strip(placeOf("disturbance"), "Disturbance: ", 85, false));
  if (has(u)) main.push(strip(u, "Control: ", 85, true));
  const others = [...signals.keys()].filter(has).map((place) => strip(place, "", 70, true));
  $("#signals").replaceChildren(...main);
  $("#other-signals").replaceChildren(...others);
  $("#others").hidden = others.length === 0;
  if ($("#plots").hidden) $("#others").open = others.length <= 2 || main.length < 2;
  $("#others summary").textContent = `Other signals (${others.length})`;
  $("#plots").hidden = false;

  const name = plotted.x.label.match(/\((.*)\)/)?.[1] ?? "row";
  for (const label of $$(".unit")) label.textContent = name;
  showPart();
  $("#read").textContent = worded(plotted.read);
  showStretches(unit(), name, ([from, to]) => zoom([from - (to - from) / 10, to + (to - from) / 10]));
}

// showValve puts a bad one at the head of the page, as no gains will mend it.
function showValve(text) {
  $("#alarm").hidden = !text;
  $("#headline").replaceChildren(text ? banner("bad", "Mend the valve first:", `${text}.`) : "");
}

export function staleFindings() {
  markStale($("#findings"), true);
  showValve();
}

// showFindings leaves any fault in the log for the design to report.
export async function showFindings(wanted) {
  const place = $("#findings");
  const show = (...parts) => {
    place.replaceChildren(...parts);
    markStale(place, false);
  };
  if (!wanted) return show();
  await ask("check", "checking the loop", { logs: [shownLog().id] }).then((f) => {
    const heading = f.inner ? `Check of the loop of ${f.inner}, over the whole log:` : "Check of the whole log:";
    const verdict = banner(f.found ? "warning" : "good", heading, `${sentence(f.verdict)}.`, facts(f.facts));
    show(f.facts ? verdict : "", make("div", {}, ...(f.figures ?? []).map((figure) => chart(figure, { height: 120 }))));
    showValve(f.valve);
  }, unlessDropped(() => show()));
}

$("#from").oninput = $("#to").oninput = ({ target }) => (target.dataset.typed = "yes");
$("#from").onchange = $("#to").onchange = typed;
$("#whole").onclick = () => zoom();
$("#use").onclick = () => choose(part());
$("#omit").onclick = () => leaveOut(part(), plotted.length);
