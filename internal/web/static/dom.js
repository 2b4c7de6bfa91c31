// Building the page. Text only ever enters it as text nodes, never as markup.

import { sentence } from "./words.js";

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | undefined>} [attributes] false and undefined are left out
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) element.setAttribute(name, value === true ? "" : String(value));
  }
  fill(element, ...children);
  return element;
}

/**
 * @param {Element} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/**
 * Fills an element only if that changes it, so that a selection survives live updates.
 * @param {Element} element
 * @param {...Child} children
 */
export function refill(element, ...children) {
  const next = /** @type {Element} */ (element.cloneNode());
  fill(next, ...children);
  if (!next.isEqualNode(element)) element.replaceChildren(...next.childNodes);
}

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
export function find(selector, type) {
  const element = document.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
  return element;
}

/**
 * Runs an action for each click, one at a time.
 * @param {HTMLElement} element
 * @param {() => unknown} action
 * @param {(error: unknown) => void} [onError]
 */
export function onClick(element, action, onError = toastError) {
  element.addEventListener("click", async (event) => {
    event.preventDefault();
    if (element.hasAttribute("aria-busy")) return;
    element.setAttribute("aria-busy", "true");
    try {
      await action();
    } catch (error) {
      onError(error);
    } finally {
      element.removeAttribute("aria-busy");
    }
  });
}

/**
 * @param {string} label
 * @param {Record<string, string | boolean>} attributes
 * @param {() => unknown} action
 * @param {(error: unknown) => void} [onError]
 */
export function button(label, attributes, action, onError) {
  const element = el("button", { type: "button", ...attributes }, label);
  onClick(element, action, onError);
  return element;
}

/**
 * Opens a dialog, which on a phone is a sheet at the bottom. It leaves the page when it closes.
 * @param {string} id
 * @param {string} title
 */
export function openSheet(id, title) {
  const body = el("div", { class: "sheet-body stack" });
  const errors = el("div", { class: "stack sheet-errors", role: "alert" });
  const actions = el("div", { class: "actions" });
  const close = button("✕", { class: "quiet", "aria-label": "Close" }, () => dialog.close());
  const dialog = el("dialog", { id, "aria-label": title },
    el("form", { novalidate: true }, el("header", {}, el("h2", {}, title), close), body, el("footer", {}, errors, actions)));
  dialog.addEventListener("submit", (event) => event.preventDefault());
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return { dialog, body, errors, actions };
}

/**
 * A list row with a title, small print under it, and something at its right.
 * @param {string} title
 * @param {(string | false)[]} details
 * @param {Child} [end]
 */
export function row(title, details, end) {
  return el("li", {}, el("div", {}, el("strong", {}, title), ...details.map((line) => line && el("small", {}, line))), end);
}

/**
 * @param {"good" | "bad" | "test" | "idle"} tone
 * @param {string} text
 */
export const pill = (tone, text) => el("span", { class: `pill ${tone}` }, text);

/**
 * A message from the server with its fix.
 * @param {"bad" | "warn"} tone
 * @param {{message: string, fix?: string}} problem
 * @param {Child} [extra]
 */
export function notice(tone, { message, fix }, extra) {
  return el("div", { class: `notice ${tone}` }, el("p", {}, ...prose(message)), fix && el("p", {}, ...prose(fix)), extra);
}

/**
 * Sets the `quoted` parts of a message as code.
 * @param {string} text
 */
const prose = (text) => text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? el("code", {}, part) : part));

let toastTimer = 0;

/**
 * @param {string} message
 * @param {"good" | "bad"} [tone]
 */
export function toast(message, tone = "good") {
  const element = find("#toast", HTMLElement);
  element.className = tone;
  fill(element, ...prose(message));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(element), 2500 + 60 * message.length);
}

/** @param {unknown} error */
export const messageOf = (error) => sentence(error instanceof Error ? error.message : String(error));

/** @param {unknown} error */
export const toastError = (error) => toast(messageOf(error), "bad");
