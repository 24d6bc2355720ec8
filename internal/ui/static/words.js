// Puts the server's advice, which is about the keys of a problem file, in terms of the page's fields.

// phrases has what is more than a key's name. They are applied in order.
const phrases = [
  [/add initial = \{ \w+ = 0 \} under \[log\], with (the value before|that value) for 0/g, "give log.initial"],
  [/add move = \[(\S+), (\S+)\] and an overshoot under \[goal\]/g, "tune for “little overshoot”, from $1 to $2"],
  [/under \[known\], sign = 1 if .*? -1 if it lowers it/g, "choose known.sign"],
  [/(\w+)( = \S+)? (?:in|under) (?:the problem file's )?\[(log|known|loop|block|goal)\]/g, "$3.$1$2"],
  [/(?<![\w."])(sample_time|time_unit|date_order)\b(?![="])/g, "log.$1"],
  [/in (the problem file's )?\[log\.columns\](, as alphapi inspect lists them)?/g, "under “What is what”"],
  [/log\.stretches\[(\d+)\] of the settings/g, "stretch $1"],
  [/\[current\] is/g, "your own tuning is"],
  [/\[block\] and \[goal\]/g, "a block and a goal"],
  [/\boperating_point\b/g, "the operating point"],
  [/\{ (frequency = \d[^}]*) \}/g, (_, columns) => `(${columns.replaceAll(" =", "")})`],
  [/to confirm that, or 1 if it is wrong/, "to confirm that, or to “as usual” if it is wrong"],
  [/retune it with alphapi learn, from a record that has/g, "retune it under Tune, for which the log needs"],
  [/alphapi learn (can tune|will tell)/g, (_, what) => (what === "can tune" ? "this page can tune" : "open it to find out")],
  [/,? with alphapi learn/g, ""],
  [/^the settings: /, ""],
];

const unlabelled = { "log.setpoints": "Setpoint", "log.mode": "Auto or manual", "log.sheet": "Sheet", "block.kind": "Block",
  "response.columns": "Columns", "loop.inner": "Inner measurement", "loop.feedforward": "Feedforward" };

// groupName returns that of a key with no one field, if it has one.
export const groupName = (key) => unlabelled[key];

const fieldOf = (key) => document.querySelector(`[data-key="${key}"], [data-key^="${key}.$"]`);

// nameOf returns that by which a field is known.
export const nameOf = (field) => field.dataset.name ?? field.closest("label").firstChild.textContent.trim();

function relabelled(whole, verb, key, value) {
  const field = fieldOf(key), name = field ? nameOf(field) : unlabelled[key];
  if (!name) return whole;
  if (!value) return `${verb ?? ""}“${name}”`;
  const option = [...(field?.options ?? [])].find((own) => own.value === value.replaceAll('"', ""));
  const before = { "add ": "set ", "give it as ": "set ", "say so with ": "set " }[verb] ?? verb ?? "";
  return `${before}“${name}” ${/^(set|and) $/.test(before) ? "to" : "at"} ${option ? `“${option.text}”` : value}`;
}

const keyed =
  /\b(add |set |and |give it as |say so with )?((?:log|loop|block|goal|known|response)\.[a-z_]+)\b(?: = ("[\w/-]+"|-?[\w.+-]*\w))?/g;

// worded leaves any key that has no field as it is, and so it does with a file's name such as log.csv.
export const worded = (text) => phrases.reduce((own, [from, to]) => own.replace(from, to), text).replace(keyed, relabelled);
