// The test patterns of one output.

import { change } from "./account.js";
import { button, el, refill, toastError } from "./dom.js";
import { duration } from "./words.js";

/** Name, label, and what to look for. */
const patterns = [
  ["rainbow", "Rainbow", "Every colour, turning slowly."],
  ["chase", "Chase", "Dots run from the first pixel to the last."],
  ["rgb", "R G B", "One red, two green, three blue."],
  ["count", "Count", "Every tenth pixel is green and the last is red."],
  ["identify", "Blink", "Blinks white once a second."],
  ["ports", "Which cable?", "The first output lights one pixel, the second two, and so on."],
];

const colours = [["#ff0000", "Red"], ["#00ff00", "Green"], ["#0000ff", "Blue"], ["#ffffff", "White"]];

/** @param {string} output */
const testRoute = (output) => `outputs/${encodeURIComponent(output)}/test`;

/**
 * @param {string} output
 * @param {string} pattern
 * @param {number} [brightness]
 */
export const startTest = (output, pattern, brightness) => change("PUT", testRoute(output), JSON.stringify({ pattern, brightness }));

/** @param {string} output */
export const stopTest = (output) => change("DELETE", testRoute(output));

/** @param {string} colour */
export function swatch(colour) {
  const dot = el("span", { class: "swatch" });
  dot.style.setProperty("--colour", colour);
  return dot;
}

export class TestPanel {
  /** @param {string} output */
  constructor(output) {
    this.output = output;
    this.running = "";
    this.brightness = el("input", { type: "range", min: 1, max: 100, value: 25 });
    this.caption = el("p", { class: "hint" });
    this.choices = [...patterns, ...colours].map(([pattern, label]) => {
      const isColour = pattern.startsWith("#");
      const choice = button(isColour ? "" : label, { "data-pattern": pattern, "aria-label": label }, () => this.start(pattern));
      if (isColour) choice.append(swatch(pattern));
      return choice;
    });
    const picker = el("input", { type: "color", value: "#ff8000", "aria-label": "Another colour" });
    const percent = el("output", {}, "25%");
    picker.addEventListener("change", () => this.start(picker.value).catch(toastError));
    this.brightness.addEventListener("input", () => refill(percent, `${this.brightness.value}%`));
    this.brightness.addEventListener("change", () => this.running && this.start(this.running).catch(toastError));
    this.element = el("div", { class: "tests", hidden: true },
      el("div", { class: "choices" }, ...this.choices, picker),
      el("label", { class: "slider" }, "Brightness", this.brightness, percent),
      this.caption);
  }

  /** @param {string} pattern */
  start(pattern) {
    return startTest(this.output, pattern, this.brightness.valueAsNumber);
  }

  /** @param {import("./types.js").Output["test"]} test */
  show(test) {
    this.running = test?.pattern ?? "";
    for (const choice of this.choices) choice.setAttribute("aria-pressed", String(choice.dataset.pattern === this.running));
    const lookFor = patterns.find(([name]) => name === this.running)?.[2] ?? "";
    refill(this.caption, test ? `${lookFor} Ends by itself in ${duration(test.seconds)}.` : "A test overrides the sender. Raise the brightness only if the power supply can take it.");
  }
}
