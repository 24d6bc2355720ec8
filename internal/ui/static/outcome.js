// A result in the steps Model and Tune: its verdict, its figures and its facts.

import { $, $$, make, banner, button, facts, link, markStale, sentence } from "./dom.js";
import { work, changed, get, set, isTable, isOfLoop, several } from "./work.js";
import { chart } from "./chart.js";
import { labelOf } from "./roles.js";
import { showChoices } from "./tune.js";
import { worded } from "./words.js";

export function staleOutcome(step) {
  for (const node of $$(step === "tune" ? "#tune .outcome" : "#model .outcome, #tune .outcome")) markStale(node, true);
  $("#model-verdict").replaceChildren();
}

function draw(place, figures, height) {
  $(place).replaceChildren(...(figures ?? []).map((f) => chart({ ...f, y: { ...f.y, label: labelOf(f.y.label) } }, { height })));
}

function offer({ label, settings }, className) {
  return button(label, () => {
    for (const { key, value } of settings) set(key, value);
    showChoices();
    changed(settings.every(({ key }) => ["loop", "goal", "block"].includes(key[0])) ? "tune" : "model");
  }, { className });
}

const adviceOf = (text) => text && make("p", {}, make("strong", {}, "What to try: "), worded(text));

// showRemedies completes a refusal, unless a change has taken that away.
export function showRemedies({ remedies, advice }) {
  $("#advice")?.replaceChildren(adviceOf(advice),
    make("p", { className: "row" }, ...(remedies ?? []).map((own) => offer(own, "primary"))));
}

// showNoisier completes an accepted design with any looser limit that was found to help.
export function showNoisier({ remedies, advice }) {
  $("#noisier")?.replaceChildren(advice, ...(remedies ?? []).map((own) => offer(own, "")));
}

const isTyped = () => get(["current"]) || several().some((name) => get(["loops", name, "current"]));

// showUnjudged says why typed gains have no verdict. The step is the one that stands in the way.
function showUnjudged(step) {
  const why = step === "tune" ? "These gains cannot be judged until what is marked in this step is mended." :
    "These gains cannot be judged: there is no model of the plant that can be trusted to try them on. ";
  const lacking = several().filter((name) => !get(["loops", name, "current"]));
  if (isTyped() && lacking.length > 0) {
    return $("#judged").replaceChildren(make("p", {}, `The loops are judged together, so type the gains of ${lacking.join(" and ")} too.`));
  }
  $("#judged").replaceChildren(isTyped() ? make("p", {}, why, step !== "tune" && link(step, `See ${sentence(step)}.`)) : "");
}

// refuse puts the reason for having no gains in one step, and points there from the other.
function refuse(step, reason) {
  const pointer = link(step, `See ${sentence(step)}.`);
  $("#model-verdict").replaceChildren(step === "model" && reason ? reason : "");
  $("#tune-verdict").replaceChildren(step === "tune" ? reason ?? "" : make("p", {}, "There are no gains yet. ", pointer));
  for (const place of ["#responses", "#tune-facts"]) $(place).replaceChildren();
  showUnjudged(step);
}

// showNoOutcome is for input that could not be used. Its fault is in a step, and the message is nothing if that step shows it.
export function showNoOutcome(step, message) {
  refuse(step, message && banner("bad", "No gains:", message));
  // A table's model rests on the period and the tuning.
  const lacksModel = step !== "tune" || isTable();
  if (lacksModel) for (const place of ["#model-figures", "#model-facts", "#response .notes"]) $(place).replaceChildren();
  if (lacksModel && step !== "model") {
    $("#model-verdict").append(make("p", {}, "There is no model yet. ", link(step, `See ${sentence(step)}.`)));
  }
  if (step === "model") $("#known").open = true;
  $("#frequency").hidden = true;
  for (const node of $$("#tune .outcome")) markStale(node, false);
  if (lacksModel) markStale($("#model .outcome"), false);
}

function showJudged({ judged, refusedIn }) {
  if (!judged) return showUnjudged(refusedIn || "tune");
  const reasons = make("details", {}, make("summary", {}, "The checks"),
    ...(judged.failures ?? []).map((text) => make("p", {}, worded(text))));
  const whose = isTyped() && !isOfLoop() ? "These gains" : "The gains that ran";
  const verdict = judged.passed ? ["good", `${whose} pass:`] : ["bad", `${whose} fail the checks:`];
  const text = work.form === "kc" ? judged.text.replace(/so write them negative .*? action/, "so check “Action”") : judged.text;
  $("#judged").replaceChildren(banner(...verdict, text, judged.failures && reasons));
}

// showOutcome takes the server's view of a result.
export function showOutcome(view) {
  draw("#model-figures", view.fit, 210);
  draw("#frequency-figures", view.frequency, 160);
  $("#frequency").hidden = !view.frequency;
  $("#model-facts").replaceChildren(facts(view.Model));
  $(isTable() ? "#response .notes" : "#roles .notes").replaceChildren(...(view.remarks ?? []).map((note) => make("li", {}, worded(note))));
  for (const node of $$("#model .outcome, #tune .outcome")) markStale(node, false);
  const warnings = (view.warnings ?? []).map((text) => banner("warning", "Warning:", text));
  const reason = view.Verdict.slice(view.Verdict.indexOf(":") + 2);
  if (!view.accepted) {
    const advice = make("div", { id: "advice" }, adviceOf(view.Next),
      make("p", { id: "trying", className: "quiet" }, "Any remedy gets a button here once it has been tried."));
    $("#model-facts").append(...warnings);
    refuse(view.refusedIn, banner("bad", "Refused:", reason, advice));
    return showJudged(view);
  }
  $("#model-verdict").replaceChildren();
  $("#tune-verdict").replaceChildren(banner("good", "Accepted:", reason));
  draw("#responses", view.responses, 140);
  $("#tune-facts").replaceChildren(...warnings, facts([...(view.Additions ?? []), ...(view.Effects ?? [])]),
    make("p", { id: "noisier", className: "row" }));
  showJudged(view);
}
