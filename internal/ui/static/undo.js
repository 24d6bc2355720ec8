// Says what a step did to the work, and lets the user take it back.

import { $, button } from "./dom.js";
import { work, changed } from "./work.js";

// remember keeps the work as it stands, or a copy from earlier, against a step that may lose some of it.
export function remember(notice = "", earlier = work) {
  const { undo, ...now } = earlier;
  work.undo = { notice, work: JSON.stringify(now) };
}

function restore() {
  const earlier = JSON.parse(work.undo.work);
  remember("The work is as it was.");
  const { undo } = work;
  for (const key of Object.keys(work)) delete work[key];
  Object.assign(work, earlier, { undo });
  changed("files");
}

export function showUndo() {
  $("#notice").hidden = !work.undo;
  $("#notice span").textContent = work.undo?.notice ?? "";
  $("#afresh").hidden = !work.undo?.kept;
}

$("#notice").append(button("Undo", restore, { id: "undo" }));
