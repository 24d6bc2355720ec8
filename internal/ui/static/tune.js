// The choices of the block, the goal and the speed.

import { $, $$, make, button, refill } from "./dom.js";
import { work, start, changed, get, set, save, isSingle, isTable, isOfLoop, inner, kind, moved, ofLoop, several, shownLoop } from "./work.js";
import { commitAll, fill } from "./fields.js";
import { showGains, showOffer, withGainsCarried } from "./gains.js";

// slidingPause is the milliseconds for which the slider must rest before the work starts.
const slidingPause = 60;

export function showSpeed() {
  const peak = get(["loop", "peak"]) ?? start.peak;
  $("#slider").value = peak;
  $("#peak").textContent = $("#slider").ariaValueText = `peak up to ${peak}`;
}

const hasFilters = () => Boolean(get(["loop", "notches"]) || get(["loop", "low_pass"]));
const needsPID = () => Boolean(kind() || work.goal) || hasFilters();

function showWhatApplies() {
  const asks = kind() ? ["any", ...kind().asks] : ["none"];
  for (const field of $$("[data-asks]")) field.hidden = !asks.includes(field.dataset.asks);
  for (const field of $$("[data-goal]")) field.hidden = field.dataset.goal !== work.goal;
  $("#settle").hidden = work.goal !== "move" && !asks.includes("settle") && get(["goal", "settle"]) === undefined;
  const areSeveral = several().length > 0;
  for (const field of $$("[data-several]")) field.hidden = !areSeveral;
  $("#terms").hidden = areSeveral;
  $("#goal").hidden = !isSingle();
  $("#current").hidden = $("#kind").parentNode.hidden = !isSingle() && !areSeveral;
  $("[value=free]").disabled = needsPID();
  $("#filters").hidden = work.problem.controls?.length > 1;
  $("#speed .slider").hidden = Boolean(get(["weights"]));
  for (const node of $$("[data-ran]")) node.hidden = (node.dataset.ran === "yes") !== isOfLoop();
  $("#current legend").textContent = isOfLoop() ? "The tuning that ran" : "Your own gains";
  // A table has no rows to take a period from.
  Object.assign($("[data-key='loop.period']"), { required: isTable(), placeholder: isTable() ? "" : "the log's" });
}

function showVersions() {
  $("[data-key='block.version']").replaceChildren(new Option("any", ""),
    ...(kind()?.versions ?? []).map((name) => new Option(name)));
}

// openLoop puts the block and the gains of another of several in the fields. No design is needed, unless a field was at fault.
function openLoop(name) {
  const isUnsettled = work.carried || $("#tune .side .error:not(:empty)");
  for (const key of Object.keys(work.drafts)) if (/^(block|current|limits|loops)\./.test(key)) delete work.drafts[key];
  Object.assign(work, { loop: name, carried: undefined, action: undefined });
  save();
  showChoices();
  showOffer();
  if (isUnsettled) changed("tune");
}

function showSeveral() {
  const all = several(), target = moved(shownLoop());
  const place = (k) => (inner().length === 0 ? "" : k === 0 ? "Outer: " : k === all.length - 1 ? "Inner: " : "Middle: ");
  $("#which").hidden = all.length === 0;
  refill($("#which ul"), all.map((name, k) => make("li", {},
    button(place(k) + name, () => openLoop(name), { ariaPressed: String(name === shownLoop()) }))));
  $("#which p").textContent = `This loop's control is ${inner().includes(target) ? "the setpoint of " : ""}${target}.`;
}

// showFeedforward offers it from each measured disturbance.
function showFeedforward() {
  const key = ["loop", "feedforward"], all = inner().length > 0 ? [] : work.problem.disturbances ?? [];
  const onchange = () => {
    const ticked = all.filter((_, k) => $$("#feedforward input")[k].checked);
    set(key, ticked.length > 0 ? ticked : undefined);
    changed("tune");
  };
  $("#feedforward").replaceChildren(...all.map((name) => make("label", { className: "tick" },
    make("input", { type: "checkbox", checked: Boolean(get(key)?.includes(name)), onchange }), `Feedforward from ${name}`)));
}

// showChoices copies the problem into every field.
export function showChoices() {
  $("#kind").value = kind()?.name ?? "";
  $("#goal-kind").value = work.goal;
  showSeveral();
  showFeedforward();
  if (hasFilters()) $("#filters").open = true;
  showGains();
  showVersions();
  fill();
  showWhatApplies();
  showSpeed();
}

// settle takes a group's fields once a choice has changed which apply. A block, a goal or a filter needs a PID.
function settle(group) {
  if (needsPID() && get(["loop", "structure"]) !== "pi") set(["loop", "structure"], "pid");
  showWhatApplies();
  commitAll(group);
  changed("tune");
}

// What was said of one block's own workings does not hold for another.
$("#kind").onchange = ({ target }) => {
  const typed = $$("#block [data-key]").map((field) => [field, "own" in field.dataset ? "" : field.value]);
  withGainsCarried(() => set(ofLoop("block"), target.value ? { kind: target.value } : undefined));
  showVersions();
  for (const [field, text] of typed) field.value = text;
  settle($("#block"));
};
$("#goal-kind").onchange = ({ target }) => {
  work.goal = target.value;
  settle($("#goal"));
};
for (const list of $$("#filters select")) list.onchange = () => {
  settle($("#filters"));
  fill();
};
$("#slider").oninput = ({ target }) => {
  set(["loop", "peak"], Number(target.value));
  $("[data-key='loop.peak']").value = target.value;
  changed("tune", slidingPause);
};
