// Numbers and names as people read them.

/** @type {Record<string, string>} */
const protocols = { sacn: "sACN", artnet: "Art-Net", ddp: "DDP" };

/** @param {string} protocol */
export const protocolName = (protocol) => protocols[protocol] ?? protocol;

/**
 * @param {number} n
 * @param {string} noun
 */
export const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

/**
 * @param {number} first
 * @param {number} last
 */
export const span = (first, last) => (first === last ? `${first}` : `${first}–${last}`);

/**
 * Turns 1, 2, 3, 7 into "universes 1–3, 7".
 * @param {number[]} numbers
 */
export function universeList(numbers) {
  /** @type {[number, number][]} */
  const runs = [];
  for (const n of [...numbers].sort((a, b) => a - b)) {
    const last = runs[runs.length - 1];
    if (last && last[1] === n - 1) last[1] = n;
    else runs.push([n, n]);
  }
  const shown = runs.slice(0, 8).map((run) => span(...run)).join(", ");
  return `${numbers.length === 1 ? "universe" : "universes"} ${shown}${runs.length > 8 ? ", …" : ""}`;
}

/**
 * Errors and faults come in lower case. A first word that is a key or a name, as in "gamma:", stays so.
 * @param {string} text
 */
export const sentence = (text) => text.replace(/^[a-z](?=[a-z]*[ ,])/, (letter) => letter.toUpperCase());

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 60) return `${Math.ceil(seconds)} s`;
  if (seconds < 2 * 3600) return `${Math.round(seconds / 60)} min`;
  if (seconds < 2 * 86400) return `${Math.round(seconds / 3600)} h`;
  return count(Math.round(seconds / 86400), "day");
}

/** @param {import("./types.js").Output} output */
export const describe = (output) => `${output.chip.toUpperCase()} · ${count(output.leds, "LED")} · ${output.device}`;
