// Keeps the work on each loop of an export while another is open.

import { work, adopt, get, set, shownLog } from "./work.js";
import { carry } from "./carry.js";

// reading has the keys under log that say how a file is read, and so hold for all its loops.
export const reading = ["sheet", "decimal", "encoding", "time_unit", "date_order", "sample_time"];

// withReading makes a change of problem that leaves those keys as they are.
function withReading(change) {
  const values = reading.map((key) => get(["log", key]));
  change();
  reading.forEach((key, k) => set(["log", key], values[k]));
}

// isGuess reports whether the problem is still just what was guessed.
export const isGuess = () => work.guessed === JSON.stringify(work.problem);

// shelve keeps the open loop's work under its tag, if anything was chosen.
export function shelve(tag) {
  if (!tag || !work.problem.outputs) return;
  const { problem, drafts, goal, form, carried, action, loop, clock, earlier } = work;
  const own = { problem, drafts, goal, form, carried, action, loop, clock, earlier, id: shownLog().id };
  work.shelf = { ...work.shelf, [tag]: isGuess() ? undefined : structuredClone(own) };
}

// unshelve opens a loop, and reports whether there was work on it. Without any, its roles are left to be guessed.
export function unshelve(tag) {
  const { id, problem = {}, ...rest } = structuredClone((Object.hasOwn(work.shelf ?? {}, tag) && work.shelf[tag]) || {});
  withReading(() => adopt(problem));
  Object.assign(work, rest, { tag });
  if (id && id !== shownLog().id) work.earlier = true;
  return Boolean(id);
}

// followLog carries work that was shelved under an earlier log over to the one with a listing.
export function followLog(listing) {
  if (!work.earlier) return;
  const { drafts, goal, carried, action, tag } = work, problem = carry(listing);
  withReading(() => adopt(problem ?? {}));
  Object.assign(work, { tag }, problem && { drafts, goal, carried, action });
  if (!problem) work.undo.notice = `${tag} is open with a fresh guess, as this log lacks a signal that you chose for it.`;
}
