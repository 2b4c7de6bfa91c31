// A card for each output: its LEDs, its figures, what to type into the sender, and its tools.

/** @import { Output, Pixels, Segment, Status } from "./types.js" */
import { button, el, find, pill, refill } from "./dom.js";
import { editOutput } from "./editor.js";
import { Stage } from "./leds.js";
import { findColourOrder } from "./order.js";
import { TestPanel, stopTest } from "./patterns.js";
import { count, describe, span } from "./words.js";

const maxOpenSegments = 4;
const scrollSettleMs = 100;

/** @param {Output} output */
function state(output) {
  if (!output.up) return pill("bad", "Down");
  if (output.test) return pill("test", "Testing");
  return output.showing === "input" ? pill("good", "Receiving") : pill("idle", "No sender");
}

/**
 * @param {string} label
 * @param {string} value
 * @param {string} [tone]
 */
const figure = (label, value, tone) => el("div", { class: tone }, el("dt", {}, label), el("dd", {}, value));

/** @param {Output} output */
function figures({ fps, amps, max_amps, limited, segments }) {
  const orders = new Set(segments.map((segment) => segment.order));
  const current = `${amps < 100 ? amps.toFixed(amps < 10 ? 2 : 1) : Math.round(amps)} A`;
  return [
    figure("Frame rate", `${Math.round(fps)} fps`),
    limited ? figure(`Held to ${max_amps} A`, current, "warn") : figure(max_amps ? `Current (max ${max_amps})` : "Current", current),
    figure("Order", orders.size === 1 ? segments[0].order : "mixed"),
  ];
}

/**
 * @param {Segment[]} segments
 * @param {number | undefined} artNetOffset undefined while Art-Net is off
 */
function addresses(segments, artNetOffset) {
  const isSplit = segments.length > 1;
  const heads = [...(isSplit ? ["Segment"] : []), "Universe", "Start ch.", "Channels", "DDP ch."];
  const rows = segments.map((s, i) => el("tr", {},
    isSplit && el("th", { scope: "row" }, s.name || `${i + 1}`),
    ...[span(s.universe, s.last_universe), s.channel, s.channels, s.ddp_channel].map((value) => el("td", {}, `${value}`))));
  const sizes = [...new Set(segments.map((s) => s.universe_size))].join(" or ");
  const first = segments[0].universe;
  const artNet = artNetOffset ? ` Universe ${first} is Art-Net’s ${first - artNetOffset}.` : "";
  return el("details", { class: "addresses", open: segments.length <= maxOpenSegments },
    el("summary", {}, "Type into your sender", segments.length > maxOpenSegments && ` (${count(segments.length, "segment")})`),
    el("table", {}, el("thead", {}, el("tr", {}, ...heads.map((head) => el("th", { scope: "col" }, head)))), el("tbody", {}, ...rows)),
    el("p", { class: "hint" }, `${sizes} channels in each universe.${artNet}`));
}

class Card {
  /**
   * @param {Output} output
   * @param {number | undefined} artNetOffset
   */
  constructor(output, artNetOffset) {
    this.stage = new Stage(output);
    this.tests = new TestPanel(output.name);
    this.state = el("div");
    this.figures = el("dl", { class: "figures" });
    this.stop = button("Stop test", { class: "primary", "data-action": "stop" }, () => stopTest(output.name));
    const toggle = button("Test", { "aria-expanded": "false", "data-action": "test" }, () => {
      toggle.setAttribute("aria-expanded", String(!this.tests.element.toggleAttribute("hidden")));
      this.tests.element.scrollIntoView({ block: "nearest" });
    });
    this.element = el("article", { class: "card output", "data-output": output.name },
      el("header", {}, el("h2", {}, output.name), this.state, el("small", {}, describe(output))),
      this.stage.element,
      this.figures,
      el("div", { class: "actions" },
        toggle,
        button("Colour order", { "data-action": "order" }, () => findColourOrder(output)),
        button("Edit", { "data-action": "edit" }, () => editOutput(output.name))),
      this.tests.element,
      this.stop,
      addresses(output.segments, artNetOffset));
  }

  /** @param {Output} output */
  show(output) {
    refill(this.state, state(output));
    refill(this.figures, ...figures(output));
    this.tests.show(output.test);
    this.stop.hidden = !output.test;
    this.element.classList.toggle("down", !output.up);
  }
}

export class Outputs {
  /** @param {(outputs: string[]) => void} onView is told which outputs are on or near the screen */
  constructor(onView) {
    this.list = find("#outputs", HTMLElement);
    /** @type {Map<string, {card: Card, shape: string}>} */
    this.cards = new Map();
    /** @type {WeakMap<Element, boolean>} */
    const inView = new WeakMap();
    let settling = 0;
    this.observer = new IntersectionObserver((entries) => {
      for (const entry of entries) inView.set(entry.target, entry.isIntersecting);
      clearTimeout(settling);
      settling = setTimeout(() => onView([...this.cards].filter(([, { card }]) => inView.get(card.element)).map(([name]) => name)), scrollSettleMs);
    }, { rootMargin: "50% 0px" });
  }

  /**
   * A card is built again only when its layout changes, so focus and open panels survive updates.
   * @param {Status} status
   */
  show(status) {
    const artNetOffset = status.inputs?.find((input) => input.protocol === "artnet" && input.enabled)?.offset;
    const before = this.cards;
    this.cards = new Map();
    for (const output of status.outputs ?? []) {
      const shape = JSON.stringify([describe(output), output.segments, artNetOffset]);
      const old = before.get(output.name);
      const card = old?.shape === shape ? old.card : new Card(output, artNetOffset);
      // A still picture is not sent again.
      if (old && old.card !== card) card.stage.continueFrom(old.card.stage);
      card.show(output);
      this.cards.set(output.name, { card, shape });
    }
    const elements = [...this.cards.values()].map(({ card }) => card.element);
    if (elements.length === this.list.children.length && elements.every((element, i) => element === this.list.children[i])) return;
    this.list.replaceChildren(...elements);
    this.observer.disconnect();
    for (const element of elements) this.observer.observe(element);
  }

  /** @param {Pixels} pixels */
  draw(pixels) {
    this.cards.get(pixels.output)?.card.stage.draw(pixels);
  }
}
