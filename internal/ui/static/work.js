// The work of this tab: its logs, and the keys of a problem file. It outlasts a reload, and no other tab shares it.

export const start = JSON.parse(document.body.dataset.start);

const saved = sessionStorage.getItem(location.pathname);

export const isNew = saved === null;

// drafts has what was typed and is not yet a whole value, and form is that of gains with no block. waiting is set for a problem
// that was opened without its log. Each log has its own zoom. shelf has the work on an export's other loops, by tag.
export const work = { logs: [], problem: {}, drafts: {}, form: "kc", goal: "", waiting: false, ...JSON.parse(saved) };

export const save = () => sessionStorage.setItem(location.pathname, JSON.stringify(work));

// changed reports a change in a step: "log", "model" or "tune".
export function changed(step, delay = 0) {
  save();
  document.dispatchEvent(new CustomEvent("work", { detail: { step, delay } }));
}

export const output = () => work.problem.outputs?.[0];
export const control = () => work.problem.controls?.[0];
export const isSingle = () => work.problem.outputs?.length === 1 && work.problem.controls?.length === 1 && inner().length === 0;

export const inner = () => work.problem.loop?.inner ?? [];

// several returns the outputs of loops that each have their own block and gains: a cascade's from the outside in, or paired ones.
export const several = () => (inner().length > 0 ? [output(), ...inner()] : (get(["loop", "pairs"]) && work.problem.outputs) ?? []);

// shownLoop returns the output of the one whose block and gains are in the fields.
export const shownLoop = () => (several().includes(work.loop) ? work.loop : output());

// moved returns what a loop moves: a control, or the signal whose setpoint it gives.
export const moved = (name) => inner()[several().indexOf(name)] ?? get(["loop", "pairs", name]) ?? control();

// ofLoop returns the path of the shown loop's own block or gains.
export const ofLoop = (...path) => (several().length > 0 ? ["loops", shownLoop(), ...path] : path);

export const shownLog = () => work.logs[work.shown ?? 0] ?? work.logs[0];

// isTable reports whether the file is a frequency response, and isOfLoop whether that was measured with a controller running.
export const isTable = () => work.logs.length > 0 && Boolean(shownLog().isTable || get(["response"]));
export const isOfLoop = () => isTable() && /loop$/.test(get(["response", "of"]));

export function kind() {
  const own = start.blocks.find((block) => block.name === get(ofLoop("block", "kind"))?.toLowerCase());
  return (inner().includes(moved(shownLoop())) && own?.outer) || own;
}

// pathOf splits a key, in which $y stands for the shown loop's output and $u for what that moves. In the log, $u is the control.
export function pathOf(key) {
  const names = { $u: key.startsWith("log.") ? control() : moved(shownLoop()), $y: shownLoop() };
  const path = key.split(".").map((part) => names[part] ?? part);
  return ["block", "current"].includes(path[0]) ? ofLoop(...path) : path;
}

export const get = (path) => path.reduce((table, name) => (Object.hasOwn(table ?? {}, name) ? table[name] : undefined), work.problem);

// set gives a key a value. With none, it removes the key and any table that is then empty.
export function set(path, value, table = work.problem) {
  const [name, ...rest] = path;
  if (rest.length > 0) {
    const inner = Object.hasOwn(table, name) ? table[name] : {};
    set(rest, value, inner);
    value = Object.keys(inner).length > 0 ? inner : undefined;
  }
  if (value === undefined || value === null) delete table[name];
  else table[name] = value;
}

// adopt replaces the problem. Its format is left out, as the page may add keys of a later one.
export function adopt(problem) {
  const { format, ...keys } = problem;
  const goal = ["move", "profile", "band", "response_time"].find((key) => keys.goal?.[key] !== undefined) ?? "";
  Object.assign(work, { problem: keys, drafts: {}, goal });
  for (const key of ["carried", "action", "clock", "clockless", "firmware", "tag", "loop", "guessed", "earlier", "unsigned"]) {
    delete work[key];
  }
  shareBlock();
}

// shareBlock gives each of several loops its own copy of a block that they share. A full power and a relay are the control's.
export function shareBlock() {
  const shared = get(["block"]);
  if (!shared || several().length === 0) return;
  for (const name of several().filter((own) => !get(["loops", own, "block"]))) {
    const { spans, full_power, window, ...rest } = shared, path = ["loops", name, "block"];
    set(path, rest);
    for (const own of [name, moved(name)]) set([...path, "spans", own], spans?.[own]);
    if (inner().includes(moved(name))) continue;
    set([...path, "full_power"], full_power);
    set([...path, "window"], window);
  }
  set(["block"], undefined);
}
