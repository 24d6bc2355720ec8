// The loops of a plant's export, worst first. A click opens one.

import { $, $$, make, banner, button, facts, refill, sentence } from "./dom.js";
import { get, shownLog } from "./work.js";
import { ask, cancel, Dropped, Fault } from "./server.js";
import { placeOf } from "./roles.js";
import { showFindings } from "./plots.js";
import { download } from "./take.js";
import { worded } from "./words.js";

// listed has the tags of the shown log. ranking is the server's check of them, and asked stands for the reading that it is of.
let listed = [], ranking, asked;

function row({ tag, wrong = "", advice = "", retune }) {
  const own = listed.find((loop) => loop.tag === tag);
  const open = button(tag, () => document.dispatchEvent(new CustomEvent("loop", { detail: tag })),
    { disabled: !own, ariaPressed: String(own?.output === placeOf("output")) });
  return make("tr", {}, make("td", {}, open), ...[wrong, advice].map((text) => make("td", {}, sentence(worded(text)))),
    make("td", { title: retune?.reason ?? "" }, sentence(retune?.answer ?? "")));
}

function show(verdict) {
  if (verdict !== undefined) $("#export-verdict").replaceChildren(verdict);
  refill($("#loops"), (ranking?.loops ?? listed).map(row));
  for (const own of $$("[data-list]")) own.disabled = !ranking;
}

export function hideLoops() {
  cancel("loops");
  ranking = asked = undefined;
  $("#export").hidden = true;
}

// showLoops takes a log's listing. Its loops can be opened while they are being checked.
export async function showLoops({ loops }) {
  if (!loops) return hideLoops();
  const reading = ["sheet", "decimal", "encoding", "time_unit", "date_order", "sample_time"].map((key) => get(["log", key]));
  const key = JSON.stringify([shownLog().id, reading]);
  [listed, $("#export").hidden] = [loops, false];
  if (key === asked) return show();
  const own = ask("loops", "checking the loops", { logs: [shownLog().id] });
  [ranking, asked] = [undefined, key];
  show(make("p", { className: "quiet" }, "They are not checked yet, and so are in the log's order."));
  try {
    ranking = await own;
  } catch (error) {
    if (asked === key && error instanceof Dropped) asked = undefined;
    if (error instanceof Fault) show(banner("bad", "Not checked:", error.message));
    else if (!(error instanceof Dropped)) throw error;
    return;
  }
  const warnings = (ranking.warnings ?? []).map((Text) => ({ Label: "Warning", Text }));
  show(banner(ranking.found ? "warning" : "good", "Check of every loop:", `${sentence(ranking.verdict)}.`,
    facts([...(ranking.links ?? []), ...warnings])));
  // The open loop may have been cleared.
  if (placeOf("output") >= 0) showFindings(true);
}

for (const own of $$("[data-list]")) own.onclick = () => download(own.dataset.list, "#log-error", [shownLog().id]);
