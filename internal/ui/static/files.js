// Files that are dropped or chosen, and the examples.

import { $, $$, make, button, refill } from "./dom.js";
import { work, adopt, changed, get, output, isTable, shownLog } from "./work.js";
import { ask, send, unlessDropped, Fault } from "./server.js";
import { carry, whatIsKept } from "./carry.js";
import { forgetPlots } from "./plots.js";
import { withRuns } from "./stretches.js";
import { carryToTable } from "./table.js";
import { isRemoved, remember, resume } from "./undo.js";
import { worded } from "./words.js";

const logsOf = (opened) =>
  [...new Map(opened.flatMap(({ log, isTable }) => (log ? [[log.id, { ...log, isTable }]] : []))).values()];

// take starts from some files that the server has opened. New logs replace the old, and bring their own guess at the roles
// unless there is a problem for them.
export function take(opened, notice = "These files took the place of the earlier work.") {
  const logs = logsOf(opened), problem = opened.findLast((file) => file.problem)?.problem;
  resume();
  const completes = work.waiting && !problem && work.logs.length === 0;
  if (!completes && (work.logs.length > 0 || output())) remember(notice);
  delete work.shelf;
  if (problem || !work.waiting) adopt(problem ?? {});
  if (logs.length > 0) Object.assign(work, { logs, shown: 0, clock: undefined });
  work.waiting = logs.length === 0;
  changed("files");
}

const fail = unlessDropped((fault) => ($("#log-error").textContent = worded(fault.message)));

const inspect = ({ log }, options) => send("upload", "reading the log", "inspect",
  () => JSON.stringify({ logs: [log.id], problem: { log: options } }));

// replace takes new logs once they prove readable.
async function replace(opened) {
  const { name } = opened[0].log;
  try {
    const listing = await inspect(opened[0]);
    resume();
    const problem = output() && !isTable() && carry(listing);
    if (!problem) return take(opened, `Nothing was kept for ${name}, which seems to be of another loop. Its roles are a guess.`);
    const { drafts, goal, carried, action } = work;
    remember();
    adopt(problem);
    for (const key of Object.keys(drafts)) if (key.startsWith("log.")) delete drafts[key];
    Object.assign(work, { logs: logsOf(opened), shown: 0, firmware: listing.starter.block?.kind, drafts, goal, carried, action });
    work.undo.kept = true;
    work.undo.notice = `Kept for ${name}: ${whatIsKept()}. Its clock and its stretches were found afresh.`;
    changed("files");
  } catch (error) {
    unlessDropped(({ message }) => $("#log-error").replaceChildren(`${worded(message)}. `, output() ? "The work below is as it was. " : "",
      button("Open it anyway", () => take(opened))))(error);
  }
}

// replaceTable takes a file when that or the last is a table. Only another table can be of the same loop.
function replaceTable(opened) {
  const { name } = opened[0].log;
  resume();
  if (!opened[0].isTable || !isTable() || shownLog().isExample) return take(opened, `Nothing was kept for ${name}.`);
  remember(`Kept for ${name}: the choices under Tune, but not your own gains. What it is of was found afresh.`);
  adopt(carryToTable());
  Object.assign(work, { logs: logsOf(opened), shown: 0 });
  work.undo.kept = true;
  changed("files");
}

// add takes further runs. All are read alike, so one with a clock cannot join those that have none.
async function add(opened) {
  for (const file of get(["log", "sample_time"]) === undefined ? [] : opened) {
    const { decimal, encoding, sheet } = get(["log"]) ?? {}, hasClock = async (own) =>
      (await inspect(own, { decimal, encoding, sheet })).signals.some((signal) => signal.isTime);
    if (work.logs.length > 0 && !(await hasClock({ log: work.logs[0] })) && (await hasClock(file))) {
      throw new Fault({ text: `${file.log.name} has a time column and the other runs have none, so they cannot be read alike` });
    }
  }
  const further = logsOf(opened).filter(({ id }) => !work.logs.some((log) => log.id === id));
  if (further.length > 0) remember(`Added as a further run: ${further.map((log) => log.name).join(", ")}.`);
  withRuns([...work.logs, ...further]);
  changed("files");
}

async function upload(files, further) {
  const opened = [];
  for (const file of files) {
    const readable = () => file.slice(0, 1).arrayBuffer().then(() => file, () => {
      throw new Fault({ text: `${file.name}: the browser cannot read it; if it is a folder, drop the files in it` });
    });
    opened.push(await send("upload", `taking ${file.name}`, `upload?name=${encodeURIComponent(file.name)}`, readable));
  }
  if (opened.length === 0) return;
  if (opened.some((file) => file.problem)) take(opened);
  else if (further) await add(opened);
  else if (work.waiting) take(opened, "The log is read as the problem file says.");
  else if (!output() && !isRemoved()) take(opened);
  else if (isTable() || opened[0].isTable) replaceTable(opened);
  else await replace(opened);
}

function remove(log) {
  const passes = work.logs.length === 1 && output() && !work.waiting && !log.isExample;
  remember(`${log.name} was removed.${passes ? " Your choices will pass to the next log, if that is of the same loop." : ""}`);
  withRuns(work.logs.filter((own) => own.id !== log.id));
  if (work.logs.length === 0 && !work.waiting) adopt({});
  changed("files");
  $("#undo").focus();
}

function show(k) {
  work.shown = k;
  forgetPlots();
  changed("log");
}

export function showFiles() {
  refill($("#files"), work.logs.map((log, k) => make("li", {},
    work.logs.length > 1 ? button(log.name, () => show(k), { ariaPressed: String(log === shownLog()) }) : make("strong", {}, log.name),
    log.isExample && make("a", { href: `log/${log.id}`, download: log.name }, "Download"),
    button("×", () => remove(log), { ariaLabel: `Remove ${log.name}` }))));
  document.title = [...work.logs.slice(0, 1).map((log) => log.name), "alphapi"].join(" – ");
  $("#invitation").hidden = work.logs.length > 0;
  $("#add").hidden = work.logs.length === 0 || isTable();
  $("#choose").classList.toggle("primary", work.logs.length === 0);
}

for (const id of ["choose", "add"]) {
  $(`#${id}`).onclick = () => {
    $("#picker").dataset.by = id;
    $("#picker").click();
  };
}
$("#picker").onchange = ({ target }) => {
  upload([...target.files], target.dataset.by === "add").catch(fail);
  target.value = "";
};
for (const example of $$("[data-example]")) {
  example.onclick = () => ask("example", "making the example", { name: example.dataset.example }).then((opened) => {
    opened.log.isExample = true;
    take([opened], "The example took the place of the earlier work.");
  }, fail);
}
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") upload([...event.dataTransfer.files], false).catch(fail);
  });
}
