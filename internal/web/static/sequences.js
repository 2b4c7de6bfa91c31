// The Sequences page: upload, play and remove, and choose what loops while nobody sends.

import { change, credentials, signIn } from "./account.js";
import { draft, save, startDraft } from "./config.js";
import { button, el, fill, find, openSheet, pill, refill } from "./dom.js";
import { errorNotices, send } from "./http.js";

/** @typedef {{name: string, bytes: number, frames: number, step_ms: number, seconds: number, error?: string}} Sequence */
/** @typedef {{mode: string, sequence: string, loop: boolean, frame: number, frames: number, idle_list: string[], pattern: string}} Player */

const maxBytes = 2 * 2 ** 30;

const page = find("#sequences", HTMLElement);
const nowPlaying = el("div", { class: "now" });
const position = el("progress", { "aria-label": "Position" });
const stop = button("Stop", { id: "player-stop" }, () => command("DELETE"));
const resume = button("Play the idle list", { id: "player-idle" }, () => command("PUT", { idle: true }));
const playerCard = el("section", { id: "player", class: "card", hidden: true }, nowPlaying, position,
  el("div", { class: "actions" }, stop, resume));
const list = el("ul", { id: "sequence-list", class: "rows" });
const listHint = el("p", { class: "hint", hidden: true }, "Those marked Idle loop in that order, from boot, whenever nobody sends.");
const picker = el("input", { id: "sequence-files", type: "file", multiple: true });
const uploads = el("div", { id: "uploads", class: "stack", "aria-live": "polite" });

/** What the list was built from. It is rebuilt only on a change, so that a button keeps its focus. */
let listed = "";
let isRefreshing = false;
/** Uploads take turns, so that the first is ready to play soonest. */
let lastUpload = Promise.resolve();

/** @param {number} seconds */
const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

/** @param {number} bytes */
const size = (bytes) => (bytes < 2 ** 20 ? `${Math.ceil(bytes / 1024)} KiB` : `${(bytes / 2 ** 20).toFixed(1)} MiB`);

/** @param {string} name */
const routeOf = (name) => `sequences/${encodeURIComponent(name)}`;

/**
 * @param {string} a
 * @param {string} b
 */
const isSameName = (a, b) => a.toLowerCase() === b.toLowerCase();

/**
 * @param {string} method
 * @param {object} [order]
 */
async function command(method, order) {
  await change(method, "player", order && JSON.stringify(order));
  await refresh();
}

/**
 * Puts a name at the end of `sequences.idle`, or takes it out.
 * @param {string} name
 * @param {boolean} isIdle
 */
async function setIdle(name, isIdle) {
  const file = await startDraft();
  /** @type {Player} */
  const player = await (await send("player")).json();
  const names = player.idle_list.filter((other) => !isSameName(other, name)).concat(isIdle ? [name] : []);
  const edited = await draft(file.text, [{ path: ["sequences", "idle"], value: names }]);
  await save(edited.text, file.etag, `${name} is ${isIdle ? "on" : "off"} the idle list.`);
  await refresh();
  list.querySelectorAll("button").forEach((toggle) => toggle.dataset.idle === name && toggle.focus()); // its row was rebuilt
}

/**
 * @param {string} name
 * @param {boolean} isIdle
 */
function askToRemove(name, isIdle) {
  const { dialog, body, errors, actions } = openSheet("remove-sequence", "Remove this sequence?");
  const remove = async () => {
    await change("DELETE", routeOf(name));
    dialog.close();
    await (isIdle ? setIdle(name, false) : refresh());
  };
  fill(body, el("p", {}, el("strong", {}, name), ` is deleted from this node${isIdle ? ", and taken off the idle list" : ""}.`));
  fill(actions,
    button("Remove", { class: "danger" }, remove, (error) => fill(errors, ...errorNotices(error))),
    button("Keep", {}, () => dialog.close()));
}

/**
 * @param {Sequence} sequence
 * @param {string[]} idleList
 */
function sequenceRow({ name, bytes, seconds, step_ms: step, error }, idleList) {
  const place = idleList.findIndex((other) => isSameName(other, name)) + 1;
  const isIdle = place > 0;
  const isBad = error !== undefined;
  return el("li", { "data-sequence": name },
    el("div", {}, el("strong", {}, name),
      el("small", { class: isBad && "danger" }, error ?? `${clock(Math.ceil(seconds))} · ${Math.round(1000 / step)} fps · ${size(bytes)}`)),
    el("div", { class: "actions" },
      button("Play", { name: "play", disabled: isBad }, () => command("PUT", { sequence: name })),
      button("Loop", { name: "loop", disabled: isBad }, () => command("PUT", { sequence: name, loop: true })),
      button(isIdle ? `Idle ${place}` : "Idle", { "data-idle": name, "aria-pressed": String(isIdle) }, () => setIdle(name, !isIdle)),
      button("Remove", { name: "remove", class: "danger" }, () => askToRemove(name, isIdle))));
}

/**
 * @param {Player} player
 * @param {Sequence[]} sequences
 */
function showPlayer(player, sequences) {
  const playing = sequences.find((sequence) => isSameName(sequence.name, player.sequence));
  const kind = { idle: "Idle list", multisync: "MultiSync", requested: player.loop ? "Looping" : "Playing" }[player.mode];
  const time = playing && `${clock(player.frame * playing.step_ms / 1000)} of ${clock(Math.ceil(playing.seconds))}`;
  const instead = player.pattern && `${player.pattern} shows while nobody sends`;
  refill(nowPlaying,
    el("div", {}, el("h2", {}, player.sequence || "Nothing plays"), el("small", {}, time ?? instead)),
    playing && kind ? pill("good", kind) : pill("idle", "Stopped"));
  position.hidden = stop.hidden = !playing;
  position.value = (player.frame + 1) / Math.max(player.frames, 1);
  resume.hidden = player.idle_list.length === 0 || player.mode === "idle" || player.mode === "multisync";
}

async function refresh() {
  /** @type {[{sequences: Sequence[]}, Player]} */
  const [{ sequences }, player] = await Promise.all([(await send("sequences")).json(), (await send("player")).json()]);
  playerCard.hidden = listHint.hidden = sequences.length === 0;
  showPlayer(player, sequences);
  const facts = JSON.stringify([sequences, player.idle_list]);
  if (facts !== listed) fill(list, ...sequences.map((sequence) => sequenceRow(sequence, player.idle_list)));
  listed = facts;
}

/**
 * Uses XMLHttpRequest, since fetch does not tell how far an upload has got.
 * @param {File} file
 * @param {XMLHttpRequest} request
 * @param {HTMLProgressElement} bar
 * @returns {Promise<void>}
 */
function transfer(file, request, bar) {
  return new Promise((resolve, reject) => {
    request.open("PUT", `api/v1/${routeOf(file.name)}`);
    request.responseType = "json";
    for (const [header, value] of Object.entries(credentials())) request.setRequestHeader(header, value);
    request.upload.addEventListener("progress", (event) => (bar.value = event.loaded));
    request.addEventListener("loadend", () => {
      if (request.status === 200) resolve();
      else reject(new Error(request.response?.error ?? `"${file.name}" did not arrive whole. Check the network, and send it again.`));
    });
    request.send(file);
  });
}

/** @param {File} file */
function queueUpload(file) {
  const request = new XMLHttpRequest();
  const bar = el("progress", { max: Math.max(file.size, 1), value: 0, "aria-label": `Upload of ${file.name}` });
  const cancel = button("Cancel", { class: "quiet" }, () => {
    item.remove();
    request.abort();
  });
  const item = el("div", { class: "upload" }, el("div", {}, el("strong", {}, file.name), el("small", {}, size(file.size)), bar), cancel);
  uploads.append(item);
  lastUpload = lastUpload.then(async () => {
    if (file.size > maxBytes) throw new Error(`"${file.name}" is over the limit of 2 GiB. Have xLights save it compressed or sparse.`);
    await signIn(); // before the upload, not after it
    if (item.isConnected) await transfer(file, request, bar);
    await refresh();
    item.remove();
  }).catch((error) => item.replaceWith(...errorNotices(error)));
}

/** Called with each status. It asks the server for nothing while another page is shown. */
export function showSequences() {
  if (location.hash !== "#sequences" || isRefreshing) return;
  isRefreshing = true;
  refresh().catch((error) => {
    listed = "";
    fill(list, el("li", {}, ...errorNotices(error)));
  }).finally(() => (isRefreshing = false));
}

export function startSequences() {
  fill(page, playerCard, el("section", { class: "card" },
    el("h2", {}, "Sequences"),
    el("p", { class: "hint" }, "Play a rendered show with no computer on. A live sender takes over at once."),
    list, listHint, uploads,
    el("label", { class: "drop" }, picker, el("strong", {}, "Upload sequences"),
      el("span", {}, "The ", el("code", {}, ".fseq"), " files from the xLights show folder"))));
  picker.addEventListener("change", () => {
    for (const refusal of uploads.querySelectorAll(".notice")) refusal.remove();
    for (const file of picker.files ?? []) queueUpload(file);
    picker.value = ""; // or choosing the same file again would be no change
  });
  addEventListener("hashchange", showSequences);
}
