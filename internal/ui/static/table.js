// A table of a frequency response in place of a log: its Bode plot, and what it is of.

import { $, $$, banner, sentence } from "./dom.js";
import { work, adopt, changed, get, set, save, kind, output, isTable, isOfLoop, shownLog } from "./work.js";
import { ask, Fault } from "./server.js";
import { chart } from "./chart.js";
import { showChoices } from "./tune.js";
import { remember } from "./undo.js";

// showWhichKind offers the fields for a table, or those for a log.
export function showWhichKind() {
  for (const node of $$("[data-for]")) node.hidden = (node.dataset.for === "table") !== isTable();
  $("[data-key='response.sign']").parentNode.hidden = !isOfLoop();
  const hasPeriod = get(["loop", "period"]) || get(["block", "period"]) || (kind() && !kind().asks.includes("period"));
  const lacking = [!hasPeriod && "the controller's period", isOfLoop() && !get(["current"]) && "the tuning that ran"].filter(Boolean);
  $("#table-next").textContent = lacking.join(" and ");
  $("#table-needs").hidden = lacking.length === 0;
}

export function forgetTable() {
  $("#table-plots").replaceChildren();
  $("#table-read").replaceChildren();
}

export async function showTable(delay) {
  if (!output()) {
    adopt({ ...work.problem, outputs: ["y"], controls: ["u"], loop: { structure: "pid", notches: 1 } });
  }
  work.waiting = false;
  showChoices();
  const table = await ask("response", "reading the table", { logs: [shownLog().id] }, delay).catch((error) => {
    if (error instanceof Fault) {
      forgetTable();
      $("#table-reading").open = true;
      error.key ??= "response";
    }
    throw error;
  });
  // What is only assumed of a file is left for its user to say.
  const assumptions = table.assumptions ?? [];
  if (table.of && !assumptions.some((text) => text.includes("state response.of"))) set(["response", "of"], table.of);
  save();
  showWhichKind();
  showChoices();
  $("#table-plots").replaceChildren(...table.figures.map((figure) => chart(figure, { height: 190 })));
  $("#table-read").replaceChildren(`${sentence(table.read)}.`, ...assumptions.map((text) => banner("warning", "Assumed:", text)));
}

// carryToTable returns the problem for another table. What a table is of, and any tuning that ran, belong to its file.
export function carryToTable() {
  const { response, current, plant, title, ...loop } = work.problem;
  return loop;
}

$("[data-key='response.of']").addEventListener("input", ({ target }) => {
  if (!target.value.endsWith("loop")) set(["response", "sign"], undefined);
});

// The headings tell a table from a log, so one that has none is first taken for a log.
$("#as-table").onclick = () => {
  remember("The file is read as a frequency response, from its first three columns.");
  adopt({ response: { columns: { frequency: 1, gain: 2, phase: 3 } } });
  $("#table-reading").open = true;
  changed("files");
};
