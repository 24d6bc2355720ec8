// The settings to copy, and the files to download. Nothing is offered unless it is for the work as it stands.

import { $, $$, make, banner, facts, link, sentence } from "./dom.js";
import { ask, cancel, unlessDropped } from "./server.js";
import { work } from "./work.js";
import { toml } from "./toml.js";

const needsGains = (name) => name.startsWith("loop.");

// withhold takes back all but the problem file, and says why.
export function withhold(why) {
  cancel("download");
  for (const place of ["#delivered", "#settings", "#copied", "#unlimited", "#take-error"]) $(place).textContent = "";
  $("#take-facts").replaceChildren(make("p", { className: "quiet" }, why));
  $("#copy").disabled = true;
  for (const own of $$("[data-download]")) own.disabled = own.dataset.download !== "problem.toml";
}

export function showTake(view) {
  withhold("There is nothing to copy, as the design was refused.");
  for (const own of $$("[data-download]")) own.disabled = !view.accepted && needsGains(own.dataset.download);
  if (!view.accepted) return;
  $("#settings").textContent = view.copy;
  $("#copy").disabled = !view.copy;
  $("#unlimited").replaceChildren(view.unlimited ? banner("warning", "Warning:",
    `the code puts no limits on ${view.unlimited.join(" or ")}, so it winds up once the actuator is at one. ` +
    "Give them under Tune.") : "");
  $("#delivered").replaceChildren(facts(view.Controller));
  const count = view.warnings?.length;
  $("#take-facts").replaceChildren(facts([...(view.beside ?? []), { Label: "Next", Text: sentence(view.next) }]),
    count ? banner("warning", "Warning:", link("tune-facts", `read the ${count > 1 ? "warnings" : "warning"} under Tune first.`)) : "");
}

$("#copy").onclick = async () => {
  try {
    await navigator.clipboard.writeText($("#settings").textContent);
    $("#copied").textContent = "Copied.";
  } catch {
    getSelection().selectAllChildren($("#settings"));
    $("#copied").textContent = "The browser would not copy them. They are selected, so press its keys for copying.";
  }
};

function hand(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// stem starts the name of each download. It suits a module or a class, as it does a file.
function stem() {
  const name = (work.logs[0]?.name ?? "model").replace(/\.\w+$/, "").replace(/\W+/g, "_").replace(/^_|_$/g, "").slice(0, 36);
  return /^[a-z]/i.test(name) ? name : `log${name}`;
}

const saveProblem = () => hand(`${stem()}_problem.toml`, toml(work.problem));

export function download(name, place = "#take-error", logs = work.logs.map((log) => log.id)) {
  const file = `${stem()}_${name}`;
  $(place).textContent = "";
  // MATLAB's class must have its file's name.
  ask("download", `writing ${file}`, { name, logs, stem: name === "loop.m" ? `${stem()}_loop` : "" })
    .then(({ text }) => hand(file, text), unlessDropped((fault) => ($(place).textContent = fault.message)));
}

for (const own of $$("[data-download]")) {
  own.onclick = own.dataset.download === "problem.toml" ? saveProblem : () => download(own.dataset.download);
}
$("#gone button").onclick = saveProblem;
