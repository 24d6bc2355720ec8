// Which of a log's signals has which role in the problem.

import { $, make, button } from "./dom.js";
import { work, changed, get, set, output, control } from "./work.js";
import { commit, fill } from "./fields.js";

const roles = ["output", "control", "setpoint", "mode", "time"];
const mayLack = (role) => role !== "output" && role !== "control";

// byName has the tables whose keys are the names of signals.
const byName = ["log.columns", "log.setpoints", "log.initial", "limits", "operating_point", "block.spans", "known.rate_limit",
  "loop.valid", "loop.safe"].map((key) => key.split("."));

let signals = [];

export const listed = () => signals;

export const namesInUse = () => ["outputs", "controls", "disturbances"].flatMap((list) => work.problem[list] ?? []);

export const columnOf = (name) => get(["log", "columns", name]) ?? name;

function find(column) {
  const wanted = String(column).toLowerCase();
  const exact = signals.findIndex((signal) => (signal.heading ?? signal.position) === column);
  return exact >= 0 || column === undefined ? exact : signals.findIndex((s) => s.aliases.some((alias) => alias.toLowerCase() === wanted));
}

export const signalOf = (column) => signals[find(column)];

// placeOf returns that among the signals of the one with a role, or −1.
export function placeOf(role) {
  if (role === "time" && get(["log", "sample_time"]) !== undefined) return -1;
  const place = find({
    output: columnOf(output()), control: columnOf(control()), time: get(["log", "columns", "t"]),
    setpoint: get(["log", "setpoints", output()]), mode: get(["log", "mode"]),
  }[role]);
  const usual = role === "time" && place < 0 && !work.clockless;
  return usual ? signals.findIndex((signal) => signal.isTime) : place;
}

// labelOf returns a signal's heading in the log, which has its unit.
export const labelOf = (name) => signals[find(columnOf(name))]?.label.match(/.*[([].*[)\]].*/)?.[0] ?? name;

function assign(role, place) {
  const signal = signals[place], column = signal?.heading ?? signal?.position;
  if (role === "setpoint") return set(["log", "setpoints", output()], column);
  if (role === "mode") return set(["log", "mode"], column);
  if (role === "time") {
    work.clockless = !signal;
    return set(["log", "columns", "t"], column);
  }
  const names = (work.problem[`${role}s`] ??= []), before = names[0];
  const taken = namesInUse();
  const setpoint = role === "output" ? get(["log", "setpoints", before]) : undefined;
  for (const table of byName) if (get([...table, before]) !== undefined) set([...table, before], undefined);
  for (names[0] = signal.name; names[0] !== before && taken.includes(names[0]); ) names[0] += "_";
  set(["log", "columns", names[0]], column);
  if (setpoint !== undefined) set(["log", "setpoints", names[0]], setpoint);
}

// choose gives a signal a role. If it had another, the signal that it replaces takes that one.
function choose(role, place) {
  const other = roles.find((own) => own !== role && place >= 0 && placeOf(own) === place), before = placeOf(role);
  if (other && (before >= 0 || mayLack(other))) {
    if (!mayLack(other)) work.problem[`${other}s`][0] += "_";
    assign(role, place);
    assign(other, before);
  } else {
    assign(role, place);
  }
  // The plant of an example, and its rest, were about the signals as they were.
  if (!mayLack(role)) for (const key of ["plant", "simulation", "operating_point"]) set([key], undefined);
  dropUnused();
  showClock(role === "time" ? place < 0 : undefined);
  commit("log.sample_time");
  commit("log.time_unit");
  fill();
  changed("log");
}

// dropUnused removes what the problem says of signals that it no longer has.
function dropUnused() {
  const names = ["t", ...namesInUse()];
  for (const table of byName) {
    for (const name of Object.keys(typeof get(table) === "object" ? get(table) : {})) if (!names.includes(name)) set([...table, name]);
  }
}

function showClock(clockless = placeOf("time") < 0) {
  $("#sample-time").hidden = !clockless;
  $("#time-unit").hidden = clockless;
}

// showFurther lists the signals beyond one loop, each with a button to drop it.
function showFurther() {
  const further = (list, from, what) => (work.problem[list] ?? []).slice(from).map((name) => {
    const drop = () => {
      const left = work.problem[list].filter((own) => own !== name);
      set([list], left.length > 0 ? left : undefined);
      dropUnused();
      changed("log");
    };
    return make("span", {}, `${name} is ${what}. `, button(`Leave ${name} out`, drop), " ");
  });
  $("#more-roles").replaceChildren(...further("outputs", 1, "another measurement"), ...further("controls", 1, "another control"),
    ...further("disturbances", 0, "a measured disturbance"));
}

// showRoles takes a log's listing, or nothing for one that cannot be read.
export function showRoles(listing) {
  signals = listing?.signals ?? [];
  for (const role of roles) {
    const select = $(`#role-${role}`), place = placeOf(role);
    const none = new Option(mayLack(role) ? "none" : "choose one", -1);
    none.disabled = !mayLack(role);
    select.replaceChildren(none, ...signals.map((signal, k) => new Option(signal.label, k)));
    select.value = place;
    select.disabled = signals.length === 0;
  }
  $("#sheet-label").hidden = !listing?.sheets;
  $("#sheet").replaceChildren(...(listing?.sheets ?? []).map((sheet) => new Option(sheet, sheet, false, sheet === get(["log", "sheet"]))));
  showClock(listing ? undefined : false);
  showFurther();
}

for (const role of roles) $(`#role-${role}`).onchange = ({ target }) => choose(role, Number(target.value));
