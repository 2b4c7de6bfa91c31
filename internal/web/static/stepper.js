// A number with step buttons that a thumb can hit.

import { el } from "./dom.js";

export class Stepper {
  /**
   * @param {string} label
   * @param {string} name
   * @param {number} most the least is 1
   * @param {(value: number) => void} onChange
   */
  constructor(label, name, most, onChange) {
    this.most = most;
    this.input = el("input", { name, value: 1, inputmode: "numeric", autocomplete: "off" });
    /** @param {number} by */
    const move = (by) => {
      this.value += by;
      onChange(this.value);
    };
    /** @param {number} by */
    const step = (by) => {
      const text = `${by < 0 ? "−" : "+"}${Math.abs(by)}`;
      const button = el("button", { type: "button", "data-step": `${name}:${by}`, "aria-label": `${label} ${text}` }, text);
      button.addEventListener("click", () => move(by));
      return button;
    };
    this.input.addEventListener("change", () => move(0));
    this.element = el("div", { class: "stepper" }, step(-10), step(-1), el("label", {}, label, this.input), step(1), step(10));
  }

  get value() {
    return this.within(parseInt(this.input.value, 10) || 1);
  }

  set value(value) {
    this.input.value = `${this.within(value)}`;
  }

  /** @param {number} value */
  within(value) {
    return Math.max(1, Math.min(this.most, value));
  }
}
