// Changes to the lists of outputs and segments. Each takes a draft and returns the next,
// in which whatever was there before has the channels that it had.

/** @import { Draft, Edit } from "./types.js" */
import { addressesOf, keepAddresses } from "./addresses.js";
import { draft, listOf } from "./config.js";

/** What describes one run of pixels, and so moves into the first segment when an output gains a list of them. */
const keysOfRun = ["pixels", "universe", "channel", "ddp_channel", "nulls_before", "nulls_after", "group", "zigzag", "reverse", "map"];

/**
 * @param {number} output
 * @param {number} segment
 * @param {...string} key
 */
export const segmentPath = (output, segment, ...key) => ["outputs", `${output}`, "segments", `${segment}`, ...key];

/**
 * @param {number} output
 * @returns {Edit[]}
 */
const intoFirstSegment = (output) => [
  { path: ["outputs", `${output}`, "segments"], value: [{}] },
  ...keysOfRun.map((key) => ({ from: ["outputs", `${output}`, key], path: segmentPath(output, 0, key) })),
];

/**
 * @param {Draft} file
 * @param {number} output
 */
export async function removeOutput(file, output) {
  const wanted = addressesOf(file);
  wanted.splice(output, 1);
  return keepAddresses(await draft(file.text, [{ path: ["outputs", `${output}`] }]), wanted);
}

/**
 * @param {Draft} file
 * @param {number} output
 * @param {number} segment
 */
export async function removeSegment(file, output, segment) {
  const wanted = addressesOf(file);
  wanted[output].splice(segment, 1);
  return keepAddresses(await draft(file.text, [{ path: segmentPath(output, segment) }]), wanted);
}

/**
 * @param {Draft} file
 * @param {number} output
 * @param {number} from
 * @param {number} to
 */
export async function moveSegment(file, output, from, to) {
  const wanted = addressesOf(file);
  wanted[output].splice(to, 0, ...wanted[output].splice(from, 1));
  return keepAddresses(await draft(file.text, [{ from: segmentPath(output, from), path: segmentPath(output, to) }]), wanted);
}

/**
 * Lengthens the strip, so unlike the others it may move what follows.
 * @param {Draft} file
 * @param {number} output
 */
export function addSegment(file, output) {
  const segments = listOf(listOf(file.settings, "outputs")[output], "segments").length;
  const added = { path: segmentPath(output, Math.max(segments, 1)), value: { pixels: 50 } };
  return draft(file.text, [...(segments > 0 ? [] : intoFirstSegment(output)), added]);
}

/**
 * Divides an output that has no segments into two, and every LED shows what it showed.
 * @param {Draft} file
 * @param {number} output
 */
export async function split(file, output) {
  const wanted = addressesOf(file);
  const run = listOf(file.settings, "outputs")[output];
  const pixels = Number(run.pixels);
  const unit = 2 * Number(run.zigzag ?? 0) || 1; // a matrix is cut where a row runs forwards
  const head = unit * Math.max(1, Math.round(pixels / 2 / unit));
  if (run.map) throw new Error("A strip with a `map` cannot be split here. Divide the map under Settings, in the whole file.");
  if (head >= pixels) throw new Error(unit > 1 ? "A matrix needs three rows or more to be split." : "One pixel cannot be split.");

  const halves = await draft(file.text, [
    ...intoFirstSegment(output),
    { path: segmentPath(output, 0, "pixels"), value: head },
    { path: segmentPath(output, 1), value: { pixels: pixels - head } },
    ...["group", "zigzag", "reverse"].map((key) => ({ path: segmentPath(output, 1, key), value: run[key] })),
  ]);
  const [first, second] = addressesOf(halves)[output];
  wanted[output] = [first, { ...second, ddp_channel: first.ddp_channel + first.channels }];

  /** @type {(key: string, from: number, to: number) => Edit} */
  const moveKey = (key, from, to) => ({ from: segmentPath(output, from, key), path: segmentPath(output, to, key) });
  if (!isYes(run.reverse)) return keepAddresses(await draft(halves.text, [moveKey("nulls_after", 0, 1)]), wanted);
  // A reversed strip shows the sender's second half first.
  wanted[output].reverse();
  const swap = { from: segmentPath(output, 1), path: segmentPath(output, 0) };
  return keepAddresses(await draft(halves.text, [moveKey("nulls_before", 0, 1), swap]), wanted);
}

/** @param {unknown} value as the file has it */
const isYes = (value) => /^(true|yes|on|1)$/i.test(String(value).trim());
