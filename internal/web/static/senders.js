// Who is sending, who wins, and what the listeners have heard.

/** @import { Input, Sender, Status } from "./types.js" */
import { el, find, pill, refill, row } from "./dom.js";
import { count, protocolName, universeList } from "./words.js";

const maxRows = 50;

/** @typedef {{sender: Sender, universes: number[], won: number[], shared: boolean, rate: number}} Source */

/**
 * Status lists senders under each universe; people think of one desk with many universes.
 * @param {Status} status
 */
function sources(status) {
  /** @type {Map<string, Source>} */
  const found = new Map();
  for (const { universe, senders } of status.universes ?? []) {
    const winners = senders?.filter((sender) => sender.winning).length ?? 0;
    for (const sender of senders ?? []) {
      const key = [sender.protocol, sender.address, sender.cid, sender.priority].join(" ");
      const source = found.get(key) ?? { sender, universes: [], won: [], shared: false, rate: 0 };
      found.set(key, source);
      source.universes.push(universe);
      source.rate = Math.max(source.rate, sender.rate);
      if (sender.winning) source.won.push(universe);
      if (sender.winning && winners > 1) source.shared = true;
    }
  }
  return [...found].sort(([a, x], [b, y]) => y.sender.priority - x.sender.priority || a.localeCompare(b)).map(([, source]) => source);
}

/** @param {Source} source */
function senderRow({ sender, universes, won, shared, rate }) {
  const winsSome = won.length > 0 && won.length < universes.length;
  return row(sender.name || sender.address, [
    [protocolName(sender.protocol), sender.name && sender.address, `priority ${sender.priority}`].filter(Boolean).join(" · "),
    [universeList(universes), `${Math.round(rate)} Hz`, sender.syncing && "synced"].filter(Boolean).join(" · "),
    winsSome && `wins only ${universeList(won)}`,
  ], won.length === 0 ? pill("idle", "Outranked") : pill("good", shared ? "Merged" : "Winning"));
}

/** @param {Status} status */
export function showSenders(status) {
  const all = sources(status);
  refill(find("#senders", HTMLElement),
    ...all.slice(0, maxRows).map(senderRow),
    all.length > maxRows && el("li", { class: "hint" }, `and ${all.length - maxRows} more`),
    all.length === 0 && el("li", { class: "hint" }, `Nobody is sending. Point your sender at ${location.hostname}.`));
}

/**
 * @param {string} fate
 * @param {Record<string, number> | null} reasons
 */
function tally(fate, reasons) {
  const parts = Object.entries(reasons ?? {}).filter(([, n]) => n > 0)
    .map(([reason, n]) => `${n.toLocaleString("en")} ${reason.replaceAll("_", " ")}`);
  return parts.length > 0 && `${fate}: ${parts.join(", ")}`;
}

/** @param {Input} input */
function inputRow(input) {
  if (!input.enabled) return row(protocolName(input.protocol), [], pill("idle", "Off"));
  return row(protocolName(input.protocol), [
    `port ${input.port} · ${count(input.packets, "packet")}`, tally("dropped", input.dropped), tally("ignored", input.ignored),
  ], input.up ? pill("good", "On") : pill("bad", "Down"));
}

/** @param {Input[]} inputs */
export const showInputs = (inputs) => refill(find("#inputs", HTMLElement), ...inputs.map(inputRow));
