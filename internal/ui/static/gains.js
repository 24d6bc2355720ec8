// The user's own gains: their fields for each block and form, and their conversion from one to another.

import { $, $$, make, button, refill, sentence } from "./dom.js";
import { work, changed, get, set, save, control, isOfLoop, kind, moved, ofLoop, several, shownLoop } from "./work.js";
import { ask } from "./server.js";
import { fill } from "./fields.js";

const forms = { kc: ["kc", "ti", "td"], kp: ["kp", "ki", "kd"] };
const labels = { filter: "Filter (s)", b: "Weight b", ti: "Ti (s)", td: "Td (s)" };

// recommended has the last accepted gains by loop and then by block or form, and plant the signs and the step that the last
// result found.
let recommended, recommendedFilters, plant;

// names returns those of the block, unless the problem has the present tuning in another form.
function names() {
  const given = Object.keys(get(ofLoop("current")) ?? {}).filter((name) => name !== "filters");
  const spelled = (name) => given.find((own) => own.toLowerCase() === name.toLowerCase());
  const count = (all) => all.filter(spelled).length;
  const best = [kind()?.fields ?? forms[work.form], forms.kc, forms.kp].reduce((a, b) => (count(b) > count(a) ? b : a));
  if (!kind()) work.form = best[0];
  return [...new Set([...[...best, ...(kind()?.further ?? ["filter", "b"])].map((name) => spelled(name) ?? name), ...given])];
}

// showAction is for the standard form, whose Kc is written with no sign. Until one is typed, the action is that which the
// plant needs.
function showAction() {
  $("#action").parentNode.hidden = Boolean(kind()) || work.form !== "kc";
  $("#action").value = Math.sign(get(ofLoop("current", "kc"))) || work.action || plant?.signs[shownLoop()] || $("#action").value;
}

const filterFields = { notch: { frequency_hz: "Notch (Hz)", depth_db: "Depth (dB)", width_hz: "Width (Hz)" },
  "low-pass": { frequency_hz: "Low-pass (Hz)" } };

const filters = () => get(ofLoop("current", "filters")) ?? [];

// mayFilter is true of the one loop that moves the only control.
const mayFilter = () => work.problem.controls?.length === 1 && moved(shownLoop()) === control();

function putFilters(all) {
  const { filters: before, ...gains } = get(ofLoop("current")) ?? {};
  put(all.length > 0 ? { ...gains, filters: all } : Object.keys(gains).length > 0 ? gains : undefined);
  changed("tune");
}

// showFilters gives a row to each that follows the user's own gains.
function showFilters() {
  const kinds = filters().map((own) => own.kind ?? "notch");
  $("#add-filter").hidden = !mayFilter();
  if ($("#own-filters").dataset.shown === String(kinds)) return;
  $("#own-filters").dataset.shown = kinds;
  refill($("#own-filters"), kinds.map((own, k) => make("div", { className: "row" },
    ...Object.entries(filterFields[own] ?? {}).map(([name, label]) => {
      const field = make("input", { inputMode: "decimal", required: true });
      field.dataset.key = `current.filters.${k}.${name}`;
      return make("label", {}, label, field);
    }),
    button("×", () => putFilters(filters().filter((_, at) => at !== k)), { ariaLabel: `Remove this ${own}` }))));
}

export function showGains() {
  showFilters();
  const all = names(), shown = JSON.stringify([all, kind()?.name]);
  $("#form").value = work.form;
  showAction();
  if ($("#gains").dataset.shown === shown) return;
  $("#gains").dataset.shown = shown;
  $("#gains").replaceChildren(...all.map((name) => {
    const field = make("input", { inputMode: "decimal" }), unit = kind()?.units[name];
    const own = unit ? `${name} (${unit})` : kind() ? name : sentence(name);
    field.dataset.key = `current.${name}`;
    if (!kind() && name === "kc") field.dataset.sign = "#action";
    return make("label", { className: name.length > 12 ? "wide" : "" }, labels[name] ?? own, field);
  }));
}

function put(current) {
  set(ofLoop("current"), current);
  for (const key of Object.keys(work.drafts)) if (key.startsWith("current.")) delete work.drafts[key];
  showGains();
  fill();
}

// withGainsCarried makes a change of block or form. The gains are put aside until they can be converted, which may need
// more fields.
export function withGainsCarried(change) {
  if (get(ofLoop("current"))) work.carried = structuredClone(work.problem);
  change();
  put(undefined);
}

export async function convertGains(delay) {
  const { current } = await ask("convert", "converting your gains",
    { name: shownLoop(), carried: { problem: work.carried, form: work.form, sign: plant?.signs[shownLoop()], step: plant?.step } },
    delay);
  $("#unconverted").hidden = Boolean(current);
  if (!current) return;
  const kept = ofLoop("current", "filters").reduce((table, name) => table?.[name], work.carried);
  work.carried = undefined;
  put({ ...current, ...(kept && { filters: kept }) });
  save();
}

// offerGains takes the view of a result, or nothing after a change in some step.
export function offerGains(view, step) {
  [recommended, recommendedFilters] = [view?.recommended, view?.filters];
  if (!view) $("#unconverted").hidden = true;
  if (view || step !== "tune") plant = view && { signs: view.signs, step: view.rowStep };
  showOffer();
}

const offered = () => recommended?.[shownLoop()]?.[kind()?.name ?? work.form];

export function showOffer() {
  $("#recommend").disabled = !offered();
  showAction();
}

// signGains gives a Kc that was typed before there was a model the action that it would have had after. It takes the view of a
// result, and reports whether that is now out of date.
export function signGains({ signs = {} }) {
  const known = (work.unsigned ?? []).filter((name) => signs[name]);
  const pathTo = (name) => [...(several().length > 0 ? ["loops", name] : []), "current", "kc"];
  const wrong = known.filter((name) => get(pathTo(name)) * signs[name] < 0);
  for (const name of wrong) set(pathTo(name), -get(pathTo(name)));
  work.unsigned = work.unsigned?.filter((name) => !known.includes(name));
  save();
  if (wrong.length > 0) showAction();
  return wrong.length > 0;
}

$("#gains").addEventListener("input", ({ target }) => {
  work.carried = undefined;
  const isFirst = target.dataset.sign && get(ofLoop("current", "kc")) === undefined && !work.action && !isOfLoop();
  if (isFirst && !plant?.signs[shownLoop()]) work.unsigned = [...new Set([...(work.unsigned ?? []), shownLoop()])];
});
$("#recommend").onclick = () => {
  work.carried = undefined;
  set(ofLoop("current"), { ...offered() });
  putFilters((mayFilter() ? recommendedFilters ?? [] : []).map((own) => ({ kind: own.kind,
    ...Object.fromEntries(Object.keys(filterFields[own.kind]).map((name) => [name, Number(own[name].toPrecision(5))])) })));
};
for (const own of $$("[data-filter]")) {
  own.onclick = () => {
    putFilters([...filters(), { kind: own.dataset.filter }]);
    $("#own-filters .row:last-child input").focus();
  };
}
$("#form").onchange = ({ target }) => {
  const form = target.value;
  withGainsCarried(() => (work.form = form));
  changed("tune");
};
$("#action").onchange = ({ target }) => {
  const kc = get(ofLoop("current", "kc"));
  work.action = Number(target.value);
  work.unsigned = work.unsigned?.filter((name) => name !== shownLoop());
  if (typeof kc === "number") set(ofLoop("current", "kc"), work.action * Math.abs(kc));
  fill();
  changed("tune");
};
