// Requests to the server. Each has a channel, on which a newer one cancels an older.

import { work } from "./work.js";

const running = new Map();

// Dropped is thrown in place of an answer that is no longer wanted.
export class Dropped extends Error {}

// Fault is the server's account of bad input, with the key that it is about if that is known.
export class Fault extends Error {
  constructor({ text, key }) {
    super(text);
    this.key = key;
  }
}

const tell = () => document.dispatchEvent(new CustomEvent("progress", { detail: [...running.values()].at(-1)?.stage }));

export const isRunning = (...channels) => channels.some((channel) => running.has(channel));

export function cancel(...channels) {
  for (const [channel, { controller }] of running) {
    if (channels.length > 0 && !channels.includes(channel)) continue;
    controller.abort();
    running.delete(channel);
  }
  tell();
}

async function* lines(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", chunk; !(chunk = await reader.read()).done; ) {
    const whole = (rest + chunk.value).split("\n");
    rest = whole.pop();
    yield* whole.map((line) => JSON.parse(line));
  }
}

// send posts what body returns, after a pause in which a newer request may take its place.
export async function send(channel, stage, address, body, delay = 0) {
  running.get(channel)?.controller.abort();
  const own = { controller: new AbortController(), stage };
  const { signal } = own.controller;
  running.set(channel, own);
  tell();
  let last = {};
  try {
    await new Promise((resolve) => setTimeout(resolve, delay));
    const response = await fetch(address, { method: "POST", body: await body(), signal });
    if (!response.ok) throw new Error(await response.text());
    for await (last of lines(response)) {
      own.stage = last.progress ?? own.stage;
      tell();
    }
  } catch (error) {
    last = error instanceof Fault ? { error: { text: error.message } } : {};
  }
  if (signal.aborted) throw new Dropped();
  running.delete(channel);
  // The caller may start the next request first.
  setTimeout(tell);
  if (last.value) return last.value;
  throw new Fault(last.error ?? { text: "alphapi gave no answer. If it was stopped, start it again and open the new address." });
}

// ask sends the tab's work, with some more fields.
export function ask(what, stage, more = {}, delay = 0, channel = what) {
  const body = () => JSON.stringify({ logs: work.logs.map((log) => log.id), problem: work.problem, ...more });
  return send(channel, stage, what, body, delay);
}

// unlessDropped passes a fault to its handler.
export const unlessDropped = (handle) => (error) => {
  if (error instanceof Fault) handle(error);
  else if (!(error instanceof Dropped)) throw error;
};
