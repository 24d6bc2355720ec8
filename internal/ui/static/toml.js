// Writes a problem file. It needs no server, so that the work can be saved after that has gone.

const isTable = (value) => value?.constructor === Object;

const quoted = (text) => JSON.stringify(text).replaceAll("\x7f", "\\u007f");

const key = (name) => (/^[\w-]+$/.test(name) ? name : quoted(name));

const entry = ([name, value]) => `${key(name)} = ${written(value)}`;

function written(value) {
  if (Array.isArray(value)) return `[${value.map(written).join(", ")}]`;
  if (isTable(value)) return `{ ${Object.entries(value).map(entry).join(", ")} }`;
  if (typeof value === "string") return quoted(value);
  // A whole number must fit in 64 bits.
  return Math.abs(value) >= 1e15 ? value.toExponential() : String(value);
}

export function toml(problem) {
  const all = Object.entries(problem), lines = all.filter(([, value]) => !isTable(value)).map(entry);
  for (const [name, table] of all.filter(([, value]) => isTable(value))) {
    lines.push("", `[${key(name)}]`, ...Object.entries(table).map(entry));
  }
  return `${lines.join("\n")}\n`;
}
