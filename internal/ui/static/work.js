// The work of this tab: its logs, and the keys of a problem file. It outlasts a reload, and no other tab shares it.

export const start = JSON.parse(document.body.dataset.start);

const saved = sessionStorage.getItem(location.pathname);

export const isNew = saved === null;

// drafts has what was typed and is not yet a whole value, and form is that of gains with no block. waiting is set for a problem
// that was opened without its log. Each log has its own zoom.
export const work = { logs: [], problem: {}, drafts: {}, form: "kc", goal: "", waiting: false, ...JSON.parse(saved) };

export const save = () => sessionStorage.setItem(location.pathname, JSON.stringify(work));

// changed reports a change in a step: "log", "model" or "tune".
export function changed(step, delay = 0) {
  save();
  document.dispatchEvent(new CustomEvent("work", { detail: { step, delay } }));
}

export const output = () => work.problem.outputs?.[0];
export const control = () => work.problem.controls?.[0];
export const isSingle = () => work.problem.outputs?.length === 1 && work.problem.controls?.length === 1;

export const shownLog = () => work.logs[work.shown ?? 0] ?? work.logs[0];
export const kind = () => start.blocks.find((block) => block.name === get(["block", "kind"])?.toLowerCase());

// pathOf splits a key, in which $u stands for the control and $y for the output.
export const pathOf = (key) => key.split(".").map((part) => ({ $u: control(), $y: output() })[part] ?? part);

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
  for (const key of ["carried", "action", "clock", "clockless", "firmware", "tag"]) delete work[key];
}
