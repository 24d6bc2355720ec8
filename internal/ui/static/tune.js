// The choices of the block, the goal and the speed.

import { $, $$ } from "./dom.js";
import { work, start, changed, get, set, isSingle, kind } from "./work.js";
import { commitAll, fill } from "./fields.js";
import { showGains, withGainsCarried } from "./gains.js";

// slidingPause is the milliseconds for which the slider must rest before the work starts.
const slidingPause = 60;

export function showSpeed() {
  const peak = get(["loop", "peak"]) ?? start.peak;
  $("#slider").value = peak;
  $("#peak").textContent = $("#slider").ariaValueText = `peak up to ${peak}`;
}

function showWhatApplies() {
  const asks = kind() ? ["any", ...kind().asks] : ["none"];
  for (const field of $$("[data-asks]")) field.hidden = !asks.includes(field.dataset.asks);
  for (const field of $$("[data-goal]")) field.hidden = field.dataset.goal !== work.goal;
  $("#settle").hidden = work.goal !== "move" && !asks.includes("settle") && get(["goal", "settle"]) === undefined;
  $("#goal").hidden = $("#current").hidden = $("#kind").parentNode.hidden = !isSingle();
  $("[value=free]").disabled = Boolean(kind() || work.goal);
}

function showVersions() {
  $("[data-key='block.version']").replaceChildren(new Option("any", ""),
    ...(kind()?.versions ?? []).map((name) => new Option(name)));
}

// showChoices copies the problem into every field.
export function showChoices() {
  $("#kind").value = kind()?.name ?? "";
  $("#goal-kind").value = work.goal;
  showGains();
  showVersions();
  fill();
  showWhatApplies();
  showSpeed();
}

// settle takes a group's fields once a choice has changed which apply. A block or a goal needs a PID.
function settle(group) {
  if ((kind() || work.goal) && get(["loop", "structure"]) !== "pi") set(["loop", "structure"], "pid");
  showWhatApplies();
  commitAll(group);
  changed("tune");
}

// What was said of one block's own workings does not hold for another.
$("#kind").onchange = ({ target }) => {
  const typed = $$("#block [data-key]").map((field) => [field, "own" in field.dataset ? "" : field.value]);
  withGainsCarried(() => set(["block"], target.value ? { kind: target.value } : undefined));
  showVersions();
  for (const [field, text] of typed) field.value = text;
  settle($("#block"));
};
$("#goal-kind").onchange = ({ target }) => {
  work.goal = target.value;
  settle($("#goal"));
};
$("#slider").oninput = ({ target }) => {
  set(["loop", "peak"], Number(target.value));
  $("[data-key='loop.peak']").value = target.value;
  changed("tune", slidingPause);
};
