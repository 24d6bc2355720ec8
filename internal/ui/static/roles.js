// Which of a log's signals has which role in the problem.

import { $, make, banner, button } from "./dom.js";
import { work, changed, get, set, inner, isSingle, several, shareBlock } from "./work.js";
import { commit, fill } from "./fields.js";
import { remember } from "./undo.js";

// named has the roles whose signals have names, each with its list and its place there. setpoints says whose each of those is.
const named = { output: [["outputs"], 0], control: [["controls"], 0], inner: [["loop", "inner"], 0],
  innermost: [["loop", "inner"], 1], disturbance: [["disturbances"], 0] };
const setpoints = { setpoint: "output", "inner-setpoint": "inner", "innermost-setpoint": "innermost" };
const roles = [...Object.keys(named), ...Object.keys(setpoints), "mode", "time"];
const feedforward = ["loop", "feedforward"];

const nameOf = (role) => get(named[role][0])?.[named[role][1]];
const mayLack = (role) => role !== "output" && role !== "control";

// byName has the tables whose keys are the names of signals.
const byName = ["log.columns", "log.setpoints", "log.initial", "limits", "operating_point", "block.spans", "known.rate_limit",
  "loop.valid", "loop.safe", "loops"].map((key) => key.split("."));

let signals = [];

export const listed = () => signals;

export const namesInUse = () => [...["outputs", "controls", "disturbances"].flatMap((list) => work.problem[list] ?? []), ...inner()];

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
  if (role in named) return nameOf(role) === undefined ? -1 : find(columnOf(nameOf(role)));
  if (role in setpoints) return nameOf(setpoints[role]) === undefined ? -1 : find(get(["log", "setpoints", nameOf(setpoints[role])]));
  const place = find(get(role === "time" ? ["log", "columns", "t"] : ["log", "mode"]));
  const usual = role === "time" && place < 0 && !work.clockless;
  return usual ? signals.findIndex((signal) => signal.isTime) : place;
}

// labelOf returns a signal's heading in the log, which has its unit.
export const labelOf = (name) => signals[find(columnOf(name))]?.label.match(/.*[([].*[)\]].*/)?.[0] ?? name;

function assign(role, place) {
  const signal = signals[place], column = signal?.heading ?? signal?.position;
  if (role in setpoints) return set(["log", "setpoints", nameOf(setpoints[role])], column);
  if (role === "mode") return set(["log", "mode"], column);
  if (role === "time") {
    work.clockless = !signal;
    return set(["log", "columns", "t"], column);
  }
  const [list, at] = named[role], names = get(list) ?? [], before = names[at], taken = namesInUse();
  const setpoint = get(["log", "setpoints", before]), isFed = get(feedforward)?.includes(before);
  for (const table of byName) if (get([...table, before]) !== undefined) set([...table, before], undefined);
  if (!signal) {
    names.splice(at, 1);
    return set(list, names.length > 0 ? names : undefined);
  }
  for (names[at] = signal.name; names[at] !== before && taken.includes(names[at]); ) names[at] += "_";
  set(list, names);
  set(["log", "columns", names[at]], column);
  if (setpoint !== undefined) set(["log", "setpoints", names[at]], setpoint);
  // Feedforward is what a disturbance is mostly chosen for.
  if (role === "disturbance" && (isFed || !before) && inner().length === 0) set(feedforward, [...(get(feedforward) ?? []), names[at]]);
}

// recast drops what a single loop has and a cascade has not, or the other way about.
function recast() {
  const isCascade = inner().length > 0;
  const lost = isCascade ? ["goal", "current", "uncertainty", "log.mode", "loop.feedforward", "loop.integral"] : ["loops"];
  for (const key of lost) set(key.split("."), undefined);
  if (isCascade && get(["loop", "structure"]) !== "pi") set(["loop", "structure"], "pid");
  Object.assign(work, { goal: "", drafts: {}, carried: undefined });
  shareBlock();
}

// choose gives a signal a role. If it had another, the signal that it replaces takes that one.
// Earlier is the work that Undo would bring back.
function choose(role, place, earlier = structuredClone(work)) {
  $("#doubts").replaceChildren();
  const other = roles.find((own) => own !== role && place >= 0 && placeOf(own) === place), before = placeOf(role);
  const wasCascade = inner().length > 0;
  if (other && before < 0 && !mayLack(other) && role in named && mayLack(role)) {
    $(`#role-${role}`).value = -1;
    $("#roles > .error").textContent = `${signals[place].label} is the ${other === "output" ? "measurement" : other}; change that first.`;
    return;
  }
  if (other && (before >= 0 || mayLack(other))) {
    // Its name is free for the other role.
    if (other in named) rename(other, `${nameOf(other)}_`);
    assign(role, place);
    assign(other, before);
  } else {
    assign(role, place);
  }
  // The plant of an example, and its rest, were about the signals as they were.
  if (role in named) for (const key of ["plant", "simulation", "operating_point"]) set([key], undefined);
  if (wasCascade !== inner().length > 0) {
    remember(wasCascade ? "It is a single loop now, without the blocks and gains of the cascade." :
      "It is a cascade now, without the goal, the mode, the feedforward and the gains of the single loop.", earlier);
    recast();
  }
  dropUnused();
  showClock(role === "time" ? place < 0 : undefined);
  commit("log.sample_time");
  commit("log.time_unit");
  fill();
  changed("log");
}

// rename gives the signal with a role another name, which takes over only its setpoint and its feedforward.
function rename(role, name) {
  const [list, at] = named[role], setpoint = get(["log", "setpoints", nameOf(role)]);
  set(feedforward, get(feedforward)?.map((own) => (own === nameOf(role) ? name : own)));
  set(["log", "setpoints", nameOf(role)], undefined);
  set(["log", "setpoints", (get(list)[at] = name)], setpoint);
}

// dropUnused removes what the problem says of signals that it no longer has.
function dropUnused() {
  const names = ["t", ...namesInUse()];
  for (const table of [...byName, ...several().map((name) => ["loops", name, "block", "spans"])]) {
    for (const name of Object.keys(typeof get(table) === "object" ? get(table) : {})) if (!names.includes(name)) set([...table, name]);
  }
  const fed = work.problem.disturbances?.filter((name) => get(feedforward)?.includes(name));
  set(feedforward, fed?.length > 0 ? fed : undefined);
  const { outputs = [], controls = [], loop } = work.problem;
  if (loop?.pairs && (outputs.length < 2 || !outputs.every((name) => controls.includes(loop.pairs[name])))) {
    for (const key of [["loop", "pairs"], ["loops"]]) set(key, undefined);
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
    ...further("disturbances", 1, "another measured disturbance"));
}

// showDoubts asks what the log leaves open, for as long as the roles are among those that it is about.
function showDoubts({ inputs, twins, chain } = {}) {
  const label = (place) => signals[place].label, [y, u, d] = ["output", "control", "disturbance"].map(placeOf), all = [];
  if (y >= 0 && inputs?.includes(u) && inputs.includes(d)) {
    all.push(banner("warning", "Check the control:",
      `both ${label(u)} and ${label(d)} move ${label(y)}, and the log cannot show which your controller sets. This takes ${label(u)}.`,
      button(`It sets ${label(d)}`, () => choose("control", d))));
  }
  if (twins?.includes(u)) {
    const other = twins.find((place) => place !== u);
    all.push(banner("warning", "Check the control:", `${label(other)} moves just as ${label(u)} does. Take the one that your ` +
      `controller sets: a reading of it comes later, which makes the gains too high. This takes ${label(u)}.`,
      button(`It sets ${label(other)}`, () => choose("control", other))));
  }
  if (chain?.includes(y) && isSingle() && !chain.includes(u) && d < 0) {
    const [outer, within] = chain, makeCascade = () => {
      const earlier = structuredClone(work);
      if (y !== outer) assign("output", outer);
      choose("inner", within, earlier);
    };
    all.push(banner("warning", "Is it a cascade?", `${label(outer)} follows ${label(within)}. This tunes one loop, for ${label(y)}.`,
      button(`Tune a cascade: ${label(outer)} outside, ${label(within)} inside`, makeCascade)));
  }
  $("#doubts").replaceChildren(...all);
}

// showWhichApply offers a further role only if the log has a signal to spare for it.
function showWhichApply() {
  const taken = roles.map(placeOf), isSpare = signals.some((signal, k) => !taken.includes(k) && !signal.modes);
  const isOne = work.problem.outputs?.length === 1 && work.problem.controls?.length === 1, depth = inner().length;
  const applies = { inner: isOne, "inner-setpoint": depth > 0, innermost: depth > 0, "innermost-setpoint": depth > 1,
    disturbance: depth === 0 };
  for (const [role, does] of Object.entries(applies)) {
    $(`#role-${role}`).parentNode.hidden = !(role in named ? nameOf(role) : placeOf(role) >= 0) && !(does && isSpare);
  }
  $("#role-mode").parentNode.hidden = depth > 0 && placeOf("mode") < 0;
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
  showWhichApply();
  $("#sheet-label").hidden = !listing?.sheets;
  $("#sheet").replaceChildren(...(listing?.sheets ?? []).map((sheet) => new Option(sheet, sheet, false, sheet === get(["log", "sheet"]))));
  showClock(listing ? undefined : false);
  showFurther();
  showDoubts(listing);
}

for (const role of roles) $(`#role-${role}`).onchange = ({ target }) => choose(role, Number(target.value));
