// The parts of a log that are fitted, in seconds from its first row.

import { $, make, button, refill, short } from "./dom.js";
import { work, changed, get, set, shownLog } from "./work.js";
import { remember } from "./undo.js";

const key = ["log", "stretches"];

// found has those that the last result used, if it did not use the whole log.
let found;

export const setFound = (stretches) => (found = stretches?.length ? stretches : undefined);

// A problem has one list for all its logs, or a table with a list for each by its name.
const statedFor = (log) => (Array.isArray(get(key)) ? get(key) : get([...key, log.name]));

function stateFor(logs, stretchesOf) {
  const given = logs.map((log) => [log.name, stretchesOf(log)]).filter(([, own]) => own?.length > 0);
  set(key, given.length === 0 ? undefined : logs.length === 1 ? given[0][1] : Object.fromEntries(given));
}

// withRuns changes the list of logs. Each that stays keeps its stretches, and a new one has none.
export function withRuns(logs) {
  const before = work.logs;
  stateFor(logs, (log) => before.includes(log) && statedFor(log));
  Object.assign(work, { logs, shown: 0 });
}

export const hasStretches = () => get(key) !== undefined;

// stretchBy keeps all of them on their rows, when the time between those changes by a factor.
export function stretchBy(factor) {
  const scaled = (end) => (typeof end === "number" ? Number((factor * end).toPrecision(12)) : end);
  stateFor(work.logs, (log) => statedFor(log)?.map((ends) => ends.map(scaled)));
}

function stated() {
  const all = statedFor(shownLog());
  return all?.flat().every(Number.isFinite) ? all : undefined;
}

const used = () => stated() ?? found?.map(({ from, to }) => [from, to]);

const without = (all, [from, to]) => all.flatMap(([a, b]) => [[a, Math.min(b, from)], [Math.max(a, to), b]]).filter(([a, b]) => b > a);

// omitted returns the parts of a log of some length that are not fitted.
export const omitted = (length) => (used() ?? [[0, length]]).reduce(without, [[0, length]]);

function state(all) {
  const shown = shownLog();
  if (work.logs.some((log) => log !== shown && log.name === shown.name)) {
    $("#stretches + .error").textContent = "Two runs have this name, so a stretch would be of both. Rename one of the files.";
    return;
  }
  stateFor(work.logs, (log) => (log === shown ? all.sort((a, b) => a[0] - b[0]) : statedFor(log)));
  found = undefined;
  changed("log");
}

// rounded drops the digits that a drag cannot have meant.
function rounded([from, to]) {
  const power = Math.floor(Math.log10(to - from)) - 2;
  return [from, to].map((end) => Number((Math.round(end / 10 ** power) * 10 ** power).toPrecision(12)));
}

// choose adds a part to those that were chosen before, and joins any that it overlaps.
export function choose(part) {
  const [from, to] = rounded(part), all = stated() ?? [], overlaps = ([a, b]) => a <= to && b >= from;
  const ends = [from, to, ...all.filter(overlaps).flat()];
  state([...all.filter((own) => !overlaps(own)), [Math.min(...ends), Math.max(...ends)]]);
}

// leaveOut takes a part from those in use, and drops any sliver that this leaves.
export function leaveOut(part, length) {
  const left = without(used() ?? [[0, length]], rounded(part)).filter(([a, b]) => b - a > (part[1] - part[0]) / 100);
  $("#stretches + .error").textContent = left.length > 0 ? "" : "That would leave nothing. Zoom in on a part first.";
  if (left.length > 0) state(left);
}

// showStretches lists them in a unit of so many seconds, each with a button that shows it.
export function showStretches(unit, name, zoom) {
  const all = used() ?? [], byHand = statedFor(shownLog()) !== undefined;
  const item = (part, k) => {
    const text = `${short(Number((part[0] / unit).toPrecision(5)))} to ${short(Number((part[1] / unit).toPrecision(5)))} ${name}`;
    const remove = () => {
      remember(`The stretch from ${text} was removed.`);
      state(all.filter((own) => own !== part));
    };
    return make("li", {}, button(byHand ? text : `${text}: ${found[k].why}`, () => zoom(part)),
      button("×", remove, { ariaLabel: `Do not use ${text}` }));
  };
  const items = all.map(item);
  if (items.length > 0) items.unshift(make("li", { className: "quiet" }, "Hatched parts are left out. In use:"));
  if (byHand) items.push(make("li", {}, button("Let alphapi choose", () => state([]))));
  refill($("#stretches"), items);
}
