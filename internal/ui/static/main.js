// Brings the four steps up to date after each change in the work.

import { $, $$, keepFocus, link, sentence } from "./dom.js";
import { work, start, isNew, adopt, changed, get, set, save, output, control, inner, isSingle, isTable, shownLog } from "./work.js";
import { ask, cancel, unlessDropped } from "./server.js";
import { clearFaults, showFault, unfinished } from "./fields.js";
import { showFiles, take } from "./files.js";
import { hideLoops, showLoops } from "./loops.js";
import { followLog } from "./shelf.js";
import { placeOf, showRoles } from "./roles.js";
import { setFound } from "./stretches.js";
import { draw, forgetPlots, showFindings, showSignals, staleFindings } from "./plots.js";
import { forgetTable, showTable, showWhichKind } from "./table.js";
import { showChoices, showSpeed } from "./tune.js";
import { convertGains, offerGains, signGains } from "./gains.js";
import { showNoisier, showNoOutcome, showOutcome, showRemedies, staleOutcome } from "./outcome.js";
import { showTake, withhold } from "./take.js";
import { remember, showUndo } from "./undo.js";
import { worded } from "./words.js";
import "./alive.js";

// summary is what the header says once nothing is running. logIsShown is false until the Log step is up to date.
let summary = "", logIsShown = false, logIsReadable = true;

function showSteps(shown) {
  for (const node of $$(".waiting, .body")) node.hidden = node.matches(".body") !== shown;
}

// guess takes the roles from a log's starter, and keeps what was said of how to read it.
function guess({ starter }) {
  if (!starter) return;
  const { tag } = work;
  adopt({ ...starter, log: { ...starter.log, ...get(["log"]) } });
  Object.assign(work, { firmware: starter.block?.kind, tag });
  if (isSingle() || inner().length > 0) set(["loop", "structure"], "pid");
  if (isSingle() && !starter.block) set(["loop", "feedforward"], starter.disturbances?.slice());
  work.guessed = JSON.stringify(work.problem);
  save();
}

async function showLog(delay) {
  if (isTable()) {
    await showTable(delay);
    showSteps(true);
    logIsReadable = logIsShown = true;
    return;
  }
  const listing = await ask("inspect", "reading the log", { logs: [shownLog().id], name: work.tag }, delay);
  followLog(listing);
  if (!output() && !control()) guess(listing);
  showUndo();
  showSteps(Boolean(output()));
  showRoles(listing);
  showLoops(listing);
  showChoices();
  const hasRoles = placeOf("output") >= 0 && placeOf("control") >= 0;
  if (hasRoles) work.waiting = false;
  logIsReadable = (await showSignals()) && hasRoles;
  logIsShown = true;
  showFindings(work.problem.outputs?.length === 1);
}

function fail(fault, step) {
  const beside = showFault(fault), message = fault.key ? `${fault.key}: ${fault.message}` : fault.message;
  step = beside ?? (logIsReadable ? step : "log");
  if (step === "log" && !beside) {
    $("#log-error").textContent = worded(message);
    $("#reading").open = true;
  }
  showNoOutcome(step, beside ? undefined : message);
  withhold("There is nothing to copy yet.");
  summary = link(step, `No gains yet: see ${sentence(step)}`);
  cancel("design");
}

async function design(step, delay) {
  const lacksRole = work.logs.length > 0 && !(output() && control());
  const fault = lacksRole ? { key: "outputs", message: "choose a measurement and a control that both vary" } : unfinished();
  if (fault) return fail(fault, step);
  if (work.carried) await convertGains(delay);
  const view = await ask("design", "designing", {}, delay);
  if (signGains(view)) return changed("tune");
  setFound(view.stretches?.filter((stretch) => stretch.log === shownLog().name));
  draw();
  showOutcome(view);
  offerGains(view);
  showTake(view);
  summary = view.accepted ? link("take", "Accepted: get the settings") :
    link(view.refusedIn, `Refused: see ${sentence(view.refusedIn)}`);
  if (!view.accepted) showRemedies(await ask("remedies", "refused; trying remedies", {}, 0, "design"));
  if (view.heldByNoise) showNoisier(await ask("remedies", "accepted; trying twice the noise", {}, 0, "design"));
}

async function refresh({ step, delay }) {
  const hasWork = work.logs.length > 0 || get(["plant"]) !== undefined;
  if (step === "files") {
    forgetPlots();
    showRoles();
    hideLoops();
    forgetTable();
    showChoices();
  }
  if (step !== "tune") {
    logIsShown = false;
    setFound();
    staleFindings();
  }
  cancel("design", "convert", ...(logIsShown ? [] : ["inspect", "response", "signals", "zoom", "check"]));
  summary = work.waiting && !hasWork ? "Now drop the problem's log" : "";
  $("#resume").hidden = true;
  $("#log-error").textContent = "";
  $("#log-body").hidden = work.logs.length === 0;
  showSteps(hasWork && Boolean(output()));
  showFiles();
  showWhichKind();
  showUndo();
  showSpeed();
  offerGains(undefined, step);
  clearFaults();
  staleOutcome(step);
  withhold("The settings will show once the design is up to date.");
  if (work.logs.length === 0) logIsReadable = logIsShown = true;
  if (!hasWork) return cancel();
  if (!logIsShown) {
    logIsReadable = false;
    await showLog(delay);
    delay = 0;
  }
  await design(step === "tune" ? step : "model", delay);
}

document.addEventListener("work", ({ detail }) => {
  refresh(detail).catch(unlessDropped((fault) => fail(fault, detail.step === "tune" ? "tune" : "model")));
});

document.addEventListener("progress", ({ detail: stage }) => {
  $("#busy").hidden = $("#cancel").hidden = !stage;
  $("#status").replaceChildren(stage ? `${sentence(stage)}…` : summary);
  document.body.ariaBusy = String(Boolean(stage));
  keepFocus();
});

$("#cancel").onclick = () => {
  summary = "Cancelled";
  cancel();
  $("#resume").hidden = false;
  $("#resume").focus();
};
$("#resume").onclick = () => {
  changed("log");
  $("#cancel").focus();
};

// guessAgain forgets the roles, and all that goes by their names. Another sheet has another clock.
function guessAgain(sheet) {
  remember("The roles are a fresh guess, and the choices for the loop were dropped.");
  const { decimal, date_order, encoding, time_unit, sample_time } = get(["log"]) ?? {};
  const clock = sheet === get(["log", "sheet"]) && { date_order, time_unit, sample_time };
  adopt(JSON.parse(JSON.stringify({ log: { sheet, decimal, encoding, ...clock } })));
  for (const log of clock ? [] : work.logs) delete log.zoom;
  changed("files");
}

$("#guess").onclick = () => guessAgain(get(["log", "sheet"]));
$("#afresh").onclick = $("#guess").onclick;
$("#sheet").onchange = ({ target }) => guessAgain(target.value);

if (isNew && start.opened) take(start.opened);
else changed("files");
