// The loops of a plant's export, worst first. A click opens one.

import { $, $$, make, banner, button, facts, refill, sentence } from "./dom.js";
import { work, changed, get, shownLog } from "./work.js";
import { ask, cancel, Dropped, Fault } from "./server.js";
import { placeOf } from "./roles.js";
import { forgetPlots, showFindings } from "./plots.js";
import { isGuess, reading, shelve, unshelve } from "./shelf.js";
import { remember } from "./undo.js";
import { download } from "./take.js";
import { worded } from "./words.js";

// listed has the tags of the shown log. ranking is the server's check of them, and asked stands for the reading that it is of.
let listed = [], ranking, asked;

// isOpening is set from the choice of a loop until its listing has come.
let isOpening = false;

// openTag returns that of the loop whose measurement is in use. While another is being opened, that is the one.
const openTag = () => (isOpening ? work.tag : listed.find((loop) => loop.output === placeOf("output"))?.tag ?? work.tag);

function enter(tag) {
  const hadWork = unshelve(tag);
  isOpening = true;
  forgetPlots();
  return hadWork;
}

function openLoop(tag) {
  const last = openTag();
  if (tag === last && (isOpening || placeOf("output") === listed.find((loop) => loop.tag === tag).output)) return;
  remember();
  if (tag !== last) shelve(last);
  const kept = tag !== last && work.shelf?.[last] ? ` Your choices for ${last} come back when you open that again.` : "";
  work.undo.notice = `${tag} is open, ${enter(tag) ? "as you left it" : "with its roles from its tags"}.${kept}`;
  changed("log");
}

// openWorst takes the place of the first guess, unless the user has begun to work on that. It reports whether it did.
function openWorst() {
  const { tag } = ranking.loops[0] ?? {};
  if (!ranking.found || work.tag || !isGuess() || tag === openTag() || !listed.some((loop) => loop.tag === tag)) return false;
  enter(tag);
  changed("log");
  return true;
}

function row({ tag, wrong = "", advice = "", retune }) {
  const own = listed.find((loop) => loop.tag === tag);
  const open = button(tag, () => openLoop(tag),
    { disabled: !own, ariaPressed: String(own?.output === placeOf("output")) });
  return make("tr", {}, make("td", {}, open), ...[wrong, advice].map((text) => make("td", {}, sentence(worded(text)))),
    make("td", { title: worded(retune?.reason ?? "") }, sentence(retune?.answer ?? "")));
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
  isOpening = false;
  if (!loops) return hideLoops();
  const key = JSON.stringify([shownLog().id, reading.map((own) => get(["log", own]))]);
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
  if (!openWorst() && placeOf("output") >= 0) showFindings(true);
}

for (const own of $$("[data-list]")) own.onclick = () => download(own.dataset.list, "#log-error", [shownLog().id]);
