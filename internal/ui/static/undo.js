// Says what a step did to the work, and lets the user take steps back and make them again.

import { $, button } from "./dom.js";
import { work, changed, output } from "./work.js";

// mostSteps is the number that can be taken back.
const mostSteps = 30;

const copy = ({ undo, ...rest }) => JSON.stringify(rest);

// remember keeps the work as it stands, or a copy from earlier, against a step that may lose some of it.
export function remember(notice = "", earlier = work) {
  work.undo = { notice, back: [...(work.undo?.back ?? []), copy(earlier)].slice(-mostSteps), forth: [] };
}

// move takes the last work of one list, and puts the present one on the other.
function move(from, to) {
  const { back, forth } = work.undo, undo = { back, forth };
  undo[to].push(copy(work));
  for (const key of Object.keys(work)) delete work[key];
  Object.assign(work, JSON.parse(undo[from].pop()), { undo });
}

// isRemoved reports whether the page is empty because its last log was removed.
export const isRemoved = () => work.logs.length === 0 && !output() && work.undo?.back.length > 0;

// resume takes such a removal back, so that a file which follows it does just what it would have done without it.
export function resume() {
  if (isRemoved()) move("back", "forth");
}

const step = (from, to, done) => () => {
  move(from, to);
  const what = [work.tag, ...work.logs.slice(0, 1).map((log) => log.name)].filter(Boolean).join(" in ") || (output() && "the problem");
  work.undo.notice = what ? `${done}: this is your work on ${what}, as you left it.` : `${done}: there is no log.`;
  changed("files");
  if (work.undo[from].length === 0) $(from === "back" ? "#redo" : "#undo").focus();
};

export function showUndo() {
  $("#notice").hidden = !work.undo;
  $("#notice span").textContent = work.undo?.notice ?? "";
  $("#afresh").hidden = !work.undo?.kept;
  $("#undo").hidden = !work.undo?.back.length;
  $("#redo").hidden = !work.undo?.forth.length;
}

$("#notice").append(button("Undo", step("back", "forth", "Undone"), { id: "undo" }),
  button("Redo", step("forth", "back", "Redone"), { id: "redo" }));
