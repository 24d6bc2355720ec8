// What a new log takes over from the last. The clock, the columns, the stretches and the zoom belong to a file, and never pass
// to another. The roles, the block, the limits, the goal and the gains belong to the loop, and pass to any log of that loop.

import { work, get } from "./work.js";
import { columnOf, namesInUse, signalOf } from "./roles.js";

const withoutUnit = (label) => label.replace(/\s*[([].*[)\]]\s*$/, "");

// twin returns the column of some signals that stands for one of the present log. Two units that differ are two signals.
function twin(column, signals) {
  if (column === undefined) return undefined;
  const label = signalOf(column)?.label ?? (typeof column === "number" ? `column ${column}` : column);
  const alike = (other) => withoutUnit(other).toLowerCase() === withoutUnit(label).toLowerCase() &&
    [label, other].some((own) => own === withoutUnit(own));
  const signal = signals.find((s) => s.label === label) ?? signals.find((s) => alike(s.label));
  return signal?.heading ?? signal?.position;
}

// carry returns the problem for a new log's listing, or nothing if that log is of another loop. An example is nobody's.
export function carry({ starter, signals }) {
  const firmware = starter?.block?.kind, names = namesInUse();
  const columns = Object.fromEntries(names.map((name) => [name, twin(columnOf(name), signals)]));
  if (!starter || work.logs.some((log) => log.isExample) || Object.values(columns).includes(undefined)) return undefined;
  if (firmware && work.firmware && firmware !== work.firmware) return undefined;

  // A model and a title describe the earlier test.
  const { log: before, plant, simulation, uncertainty, title, ...loop } = work.problem;
  const { columns: guessed, setpoints, mode, initial, ...file } = starter.log;
  const renamed = (table) => Object.fromEntries(names.flatMap((name) =>
    Object.entries(table ?? {}).filter(([own]) => guessed[own] === columns[name]).map(([, value]) => [name, value])));
  // Which loops of a cascade were closed belongs to the file.
  const kept = Object.entries((!starter.loop?.inner && before?.setpoints) || {}).map(([name, column]) => [name, twin(column, signals)])
    .filter(([, column]) => column);
  const isGuessed = loop.outputs.length === 1 && guessed[starter.outputs[0]] === columns[loop.outputs[0]];
  const problem = {
    ...loop,
    limits: { ...renamed(starter.limits), ...loop.limits },
    known: { ...(isGuessed && starter.known), ...loop.known },
    log: {
      ...file, columns: { t: guessed.t, ...columns }, initial: renamed(initial),
      setpoints: { ...renamed(setpoints), ...Object.fromEntries(kept) },
      mode: twin(before?.mode, signals) ?? (isGuessed && !loop.loop?.inner ? mode : undefined),
    },
  };
  if (starter.block?.version && firmware === get(["block", "kind"])) {
    problem.block = { ...loop.block, version: starter.block.version };
  }
  const isEmpty = (value) => value?.constructor === Object && Object.keys(value).length === 0;
  return JSON.parse(JSON.stringify(problem, (_, value) => (isEmpty(value) ? undefined : value)));
}

// whatIsKept lists that of the present problem, in words.
export function whatIsKept() {
  const parts = { block: "the block", limits: "the limits", goal: "the goal", current: "your own gains",
    loops: "each loop's controller", loop: "the terms and speed", known: "what is known of the plant", operating_point: "the operating point" };
  return ["the roles", ...Object.keys(parts).filter((key) => work.problem[key]).map((key) => parts[key])].join(", ");
}
