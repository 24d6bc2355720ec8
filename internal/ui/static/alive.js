// Tells the user as soon as the server has gone, while the work can still be saved.

import { $ } from "./dom.js";

// pause is the milliseconds between two calls.
const pause = 1000;

async function watch() {
  $("#gone").hidden = await fetch("alive").then((response) => response.ok, () => false);
  setTimeout(watch, pause);
}

setTimeout(watch, pause);
