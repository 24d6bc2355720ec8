// Ties each field that has a data-key to that key of the problem. Two with one key are the ends of a range.

import { $, $$, sentence } from "./dom.js";
import { work, changed, get, set, pathOf, several, shownLoop } from "./work.js";
import { groupName, nameOf, worded } from "./words.js";

// typingPause is the milliseconds for which typing must stop before the work starts.
const typingPause = 450;

const fieldsOf = (key) => $$("[data-key]").filter((field) => field.dataset.key === key);

// isOffered is false for a field that does not apply to the chosen block or goal.
const isOffered = (field) => !field.closest("label[hidden], .row[hidden], fieldset[hidden]");

// twoWays matches a number whose comma may part either thousands or decimals.
const twoWays = /^[-+]?[1-9]\d{0,2},\d{3}$/;

// parsed takes either decimal mark, and leaves what is no number as text.
export function parsed(text) {
  if (text === "true" || text === "false") return text === "true";
  const plain = twoWays.test(text) ? text : text.replace(",", ".").replace("−", "-");
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : text;
}

// pair splits a line at its spaces or, if it has none, at its comma.
const pair = (line) => line.split(/\s/.test(line) ? /\s*,\s+|\s+,?/ : ",").map(parsed);

// A field with a data-sign shows a size, and the list that this selects has its sign.
function valueOf(field) {
  const text = field.value.trim();
  if (field.tagName === "TEXTAREA") return text.split(/\s*[\n;]\s*/).map(pair);
  const value = "text" in field.dataset ? text : parsed(text);
  return field.dataset.sign && value > 0 ? value * $(field.dataset.sign).value : value;
}

// misread returns what is wrong with a field that should hold numbers and does not.
function misread(field) {
  const text = field.value.trim(), values = [valueOf(field)];
  if (text === "" || field.tagName === "SELECT" || "text" in field.dataset) return undefined;
  if (field.tagName === "TEXTAREA") {
    const at = values[0].findIndex((point) => point.length !== 2 || !point.every(Number.isFinite));
    return at < 0 ? undefined : `line ${at + 1} must have two numbers: seconds, and a setpoint`;
  }
  if (twoWays.test(text)) return `“${text}” can be read in two ways; write ${text.replace(",", "")} or ${text.replace(",", ".")}`;
  return Number.isFinite(values[0]) ? undefined : `“${nameOf(field)}” must be a number, with no unit`;
}

// commit copies a key's fields into the problem.
export function commit(key) {
  const fields = fieldsOf(key), given = fields.filter((field) => isOffered(field) && field.value.trim() !== "");
  const values = given.length === fields.length ? given.map(valueOf) : [];
  set(pathOf(key), values.length > 1 ? values : values[0]);
  work.drafts[key] = values.length > 0 ? undefined : fields.map((field) => field.value);
}

// commitAll leaves a list alone that only shows what is implied, and the period that several loops share.
export function commitAll(within) {
  const stays = (key) => key.startsWith("loops.") || (several().length > 0 && key.startsWith("loop."));
  for (const { dataset: { key } } of within.querySelectorAll("[data-key]")) if (!stays(key)) commit(key);
}

// implied is what a field shows if its key is left out.
function implied(key) {
  if (key === "loops.$y.structure") return get(["loop", "structure"]) === "pi" ? "pi" : "pid";
  return key !== "loop.structure" ? "" : get(["block"]) || work.goal ? "pid" : "free";
}

// fill copies the problem into the fields. A number that is half typed, such as "0.", stays as it is.
export function fill() {
  for (const field of $$("[data-key]")) {
    const { key } = field.dataset, fields = fieldsOf(key), at = fields.indexOf(field), value = get(pathOf(key));
    const own = fields.length > 1 ? value?.[at] : value;
    if (value === undefined) field.value = work.drafts[key]?.[at] ?? implied(key);
    else if (key === "loop.integral" ? value === true : /\.(keep|notches|low_pass)$/.test(key) && !value) field.value = "";
    else if (field.tagName === "TEXTAREA") field.value = value.map((point) => point.join(" ")).join("\n");
    else if (valueOf(field) !== own) field.value = String(field.dataset.sign && own < 0 ? -own : own ?? "");
  }
}

// unfinished returns a fault for a field that must be filled in before any design, if there is one.
export function unfinished() {
  const blank = (field) => field.value.trim() === "";
  const lacking = (field) => blank(field) && (field.required || !fieldsOf(field.dataset.key).every(blank));
  const field = $$("[data-key]").filter(isOffered).find(lacking);
  return field && { key: pathOf(field.dataset.key).join("."),
    message: field.dataset.lacking ?? `fill in “${field.closest("label").firstChild.textContent.trim()}”` };
}

export function clearFaults() {
  for (const place of $$("[data-about] > .error")) place.textContent = "";
  for (const field of $$("[aria-invalid]")) field.removeAttribute("aria-invalid");
}

// named gives a message such as "must be above 0" its subject.
function named(name, message) {
  const subject = name ? `“${name}”` : "this";
  return worded(/^(must|is|needs|has|lasts) /.test(message) ? `${subject} ${message}` : message);
}

// showFault puts a fault beside the fields of its key, and returns their step. It returns nothing if the key has none.
export function showFault({ key = "", message }) {
  const [, loop, ofLoop = key] = key.match(/^loops\.([^.]+)\.(.*)/) ?? [];
  const under = (own) => (outer) => own === outer || own.startsWith(`${outer}.`) || own.startsWith(`${outer}[`), within = under(key);
  const closeness = (group) => Math.max(0, ...group.dataset.about.split(" ").filter(under(ofLoop)).map((about) => about.length));
  const [group] = $$("[data-about]").filter(closeness).sort((a, b) => closeness(b) - closeness(a));
  if (!group || group.closest("[hidden]")) return undefined;
  const fields = $$("[data-key]").filter((field) => isOffered(field) && within(pathOf(field.dataset.key).join(".")));
  for (const field of fields) field.setAttribute("aria-invalid", "true");
  for (const node of [group, ...fields]) node.closest("details")?.setAttribute("open", "");
  const isHidden = loop && loop !== shownLoop();
  group.querySelector(":scope > .error").textContent = isHidden ? `In the loop of ${loop}, ${named(undefined, message)}` :
    sentence(fields.map(misread).find(Boolean) ?? named(fields[0] ? nameOf(fields[0]) : groupName(key), message));
  return group.closest("section").id;
}

document.addEventListener("input", ({ target }) => {
  if (!target.dataset.key) return;
  commit(target.dataset.key);
  changed(target.closest("section").id, target.tagName === "SELECT" ? 0 : typingPause);
});
