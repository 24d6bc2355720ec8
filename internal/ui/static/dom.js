// Small builders. Every string becomes a text node, so a user's text is never markup.

import { worded } from "./words.js";

export const $ = (selector) => document.querySelector(selector);
export const $$ = (selector) => [...document.querySelectorAll(selector)];

export function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const short = (value) => String(Number(value.toPrecision(6)));

export function facts(all) {
  return make("dl", {}, ...(all ?? []).flatMap((fact) => [make("dt", {}, fact.Label), make("dd", {}, worded(fact.Text))]));
}

// banner returns a box that is "good", "bad" or "warning". Its heading says the same as its colour.
export function banner(kind, heading, text, ...more) {
  const words = typeof text === "string" ? worded(text) : text;
  return make("div", { className: `banner ${kind}` }, make("p", {}, make("strong", {}, `${heading} `), words), ...more);
}

export const button = (label, onclick, properties) => make("button", { onclick, ...properties }, label);

export const link = (place, text) => make("a", { href: `#${place}` }, text);

// refill replaces a node's children. If one of its buttons had the focus, the button that is then in its place gets it.
export function refill(node, children) {
  const buttons = () => [...node.querySelectorAll("button")], at = buttons().indexOf(document.activeElement);
  node.replaceChildren(...children);
  if (at >= 0) (buttons()[at] ?? buttons().at(-1))?.focus({ preventScroll: true });
}

let focused, nearby;

document.addEventListener("focusin", ({ target }) => {
  [focused, nearby] = [target, target.closest("section")?.querySelector("h2") ?? $("#status")];
});

// keepFocus gives it to the nearest heading, if what had it has gone or been turned off.
export function keepFocus() {
  const lost = focused && (!focused.isConnected || focused.disabled || focused.closest("[hidden], [inert]"));
  if (lost && [document.body, focused].includes(document.activeElement)) nearby.focus({ preventScroll: true });
}

export function markStale(node, stale) {
  node.classList.toggle("stale", stale);
  node.inert = stale;
}
