// Joins the parts of the page to the live stream and to the address bar.

/** @import { Status } from "./types.js" */
import { followSignInLink, startAccount } from "./account.js";
import { find, refill } from "./dom.js";
import { Stream } from "./events.js";
import { startImport } from "./import.js";
import { Outputs } from "./outputs.js";
import { showProblems } from "./problems.js";
import { showInputs, showSenders } from "./senders.js";
import { refreshSettings, showOutputList, startSettings } from "./settings.js";
import { count, duration } from "./words.js";

const offline = find("#offline", HTMLElement);
let isConnected = false;
let source = "file";

/**
 * @param {"good" | "warn" | "bad"} tone
 * @param {string} text
 */
function showConnection(tone, text) {
  const line = find("#connection", HTMLElement);
  line.className = tone;
  refill(line, text);
  isConnected = tone !== "bad";
  offline.hidden = isConnected;
  document.body.classList.toggle("stale", !isConnected);
}

/** A failure needs no message here: the stream is failing too, and says so. */
async function refreshConfig() {
  source = await refreshSettings().catch(() => source);
}

/** @param {Status} status */
async function showStatus(status) {
  const isFirst = !isConnected;
  const problems = status.problems ?? [];
  showConnection(problems.length ? "warn" : "good", problems.length ? count(problems.length, "problem") : "No problems");
  document.title = `${status.name} · pixelbridge`;
  refill(find("#name", HTMLElement), status.name);
  refill(find("#about", HTMLElement), `pixelbridge ${status.version} · up ${duration(status.uptime_seconds)}`);
  outputs.show(status);
  showSenders(status);
  showInputs(status.inputs ?? []);
  showOutputList(status.outputs ?? []);
  if (isFirst) await refreshConfig();
  showProblems(problems, source === "demo");
}

/** @param {string} reason */
function showLost(reason) {
  showConnection("bad", "Not connected");
  refill(offline, `Not connected${reason && `: ${reason}`}. Trying again…`);
}

function showPage() {
  followSignInLink();
  const wanted = ["#settings", "#import"].includes(location.hash) ? location.hash : "#live";
  for (const page of document.querySelectorAll("[data-page]")) {
    page.toggleAttribute("hidden", `#${page.getAttribute("data-page")}` !== wanted);
  }
  for (const link of document.querySelectorAll("nav a")) {
    link.setAttribute("aria-current", link.getAttribute("href") === wanted ? "page" : "false");
  }
  scrollTo(0, 0);
  if (wanted === "#settings") void refreshConfig();
}

const outputs = new Outputs((inView) => stream.watch(inView));
const stream = new Stream({ status: showStatus, pixels: (pixels) => outputs.draw(pixels), lost: showLost });
startAccount();
startSettings();
startImport();
addEventListener("saved", refreshConfig);
addEventListener("hashchange", showPage);
showPage();
