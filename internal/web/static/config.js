// Reading, drafting and saving the configuration.

/** @import { Chip, Draft, Edit, Fault, Settings } from "./types.js" */
import { change } from "./account.js";
import { toast } from "./dom.js";
import { send } from "./http.js";

export const fromFlags = "This run was started from flags, so it cannot save. Start it with a configuration file to change it here.";

export async function loadConfig() {
  const response = await send("config");
  return {
    text: await response.text(),
    etag: response.headers.get("ETag") ?? "",
    source: response.headers.get("Pixelbridge-Source") ?? "file",
  };
}

/**
 * Has the server edit and check a text, without saving it.
 * @param {string} text
 * @param {Edit[]} [edits]
 * @returns {Promise<Draft>}
 */
export async function draft(text, edits = []) {
  return (await change("POST", "config/draft", JSON.stringify({ text, edits }))).json();
}

/** The running configuration as a draft, with the tag that saving it needs. */
export async function startDraft() {
  const { text, etag, source } = await loadConfig();
  if (source === "flags") throw new Error(fromFlags);
  return { ...(await draft(text)), etag };
}

/**
 * @param {string} text
 * @param {string} etag of the version that text builds on
 */
export async function save(text, etag) {
  const response = await change("PUT", "config", text, { "If-Match": etag });
  /** @type {{warnings: Fault[]}} */
  const { warnings } = await response.json();
  toast(["Saved and running.", ...warnings.slice(0, 1).map((warning) => warning.message)].join(" "));
  dispatchEvent(new Event("saved"));
}

/**
 * The mappings in a list such as `outputs` or `segments`.
 * @param {Settings | null | undefined} settings
 * @param {string} key
 * @returns {Settings[]}
 */
export function listOf(settings, key) {
  const list = settings?.[key];
  return Array.isArray(list) ? list.map((item) => item ?? {}) : [];
}

/**
 * Finds a running output in the file.
 * @param {Draft} file
 * @param {string} name
 */
export function indexOfOutput(file, name) {
  const index = listOf(file.settings, "outputs").findIndex((output, i) => String(output.name ?? `output-${i + 1}`).trim() === name);
  if (index < 0) throw new Error(`The file has no output named ${name} any more. Look at it under Settings.`);
  return index;
}

/** @returns {Promise<Chip[]>} */
export const loadChips = async () => (await (await send("chips")).json()).chips;
