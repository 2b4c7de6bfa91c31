// The form for one output. It sends the server only the keys that changed, so the rest of the file stays as written.

/** @import { Chip, Draft, Edit, Settings } from "./types.js" */
/** @import { Field } from "./fields.js" */
import { draft, indexOfOutput, listOf, loadChips, save, startDraft } from "./config.js";
import { button, el, fill, openSheet } from "./dom.js";
import { asText, colourFields, fieldInput, layoutFields, mainFields, powerLimit, segmentName, spiBuses, stripFields, timingFields } from "./fields.js";
import { errorNotices } from "./http.js";

/** What describes one run of pixels, and so moves into the first segment when a strip is split. */
const keysOfRun = ["pixels", "universe", "channel", "ddp_channel", "nulls_before", "nulls_after", "group", "zigzag", "reverse", "map"];
const addressKeys = ["universe", "channel", "ddp_channel"];

/**
 * A part of the form that is built when it is first opened, as an output may have hundreds of segments.
 * @param {string} title
 * @param {() => Node[]} build
 * @param {boolean} [isOpen]
 */
function fold(title, build, isOpen = false) {
  const details = el("details", { class: "fold", open: isOpen }, el("summary", {}, title));
  const open = () => details.append(el("div", { class: "stack" }, ...build()));
  if (isOpen) open();
  else details.addEventListener("toggle", open, { once: true });
  return details;
}

class Editor {
  /**
   * @param {string} title
   * @param {Draft & {etag: string}} file
   * @param {number} index
   * @param {Chip[]} chips
   * @param {boolean} canRemove
   */
  constructor(title, file, index, chips, canRemove) {
    this.file = file;
    this.index = index;
    this.path = ["outputs", `${index}`];
    this.chips = chips;
    this.canRemove = canRemove;
    /** @type {{path: string[], isChanged(): boolean, value(): unknown}[]} */
    this.inputs = [];
    this.sheet = openSheet("editor", title);
    /** @param {unknown} error */
    this.showError = (error) => fill(this.sheet.errors, ...errorNotices(error));
    fill(this.sheet.actions,
      button("Save", { type: "submit", class: "primary" }, () => this.save([]), this.showError),
      button("Cancel", {}, () => this.sheet.dialog.close()));
  }

  get output() {
    return listOf(this.file.settings, "outputs")[this.index];
  }

  /** @param {number} openSegment */
  show(openSegment) {
    const { output, path } = this;
    const segments = listOf(output, "segments");
    /** @param {Field[]} fields */
    const own = (fields) => [this.grid(fields, path, output)];
    const pixels = segments.length === 0
      ? [...own([...mainFields, powerLimit]), fold("Layout and matrix", () => own(layoutFields)), fold("Colour", () => own(colourFields))]
      : [...own([powerLimit]), el("h3", {}, "Segments, in wire order"), ...segments.map((_, i) => this.segment(segments, i, i === openSegment))];
    const add = button(segments.length ? "Add a segment" : "Split into segments", { "data-action": "add-segment" }, () => this.addSegment(), this.showError);
    fill(this.sheet.body,
      ...own(stripFields(this.chips)),
      ...pixels,
      segments.length > 0 && add,
      segments.length > 0 && fold("Defaults for all segments", () => own([...mainFields, ...colourFields, ...layoutFields])),
      fold("Timing and loss of signal", () => own(timingFields)),
      el("div", { class: "actions" }, segments.length === 0 && add, this.canRemove && button("Remove output", { class: "danger" }, () => this.remove(), this.showError)));
  }

  /**
   * @param {Field[]} fields
   * @param {string[]} path
   * @param {Settings} values
   * @param {Settings} [defaults]
   */
  grid(fields, path, values, defaults = {}) {
    return el("div", { class: "fields" }, ...fields.map((field) => {
      const inherited = addressKeys.includes(field.key) || field.key === "name" ? "" : asText(defaults[field.key]);
      const input = fieldInput({ ...field, usual: inherited || field.usual }, values[field.key]);
      this.inputs.push({ ...input, path: [...path, field.key] });
      return input.element;
    }));
  }

  /**
   * @param {Settings[]} segments
   * @param {number} i
   * @param {boolean} isOpen
   */
  segment(segments, i, isOpen) {
    /** @param {number} position */
    const at = (position) => [...this.path, "segments", `${position}`];
    /** @param {Field[]} fields */
    const own = (fields) => [this.grid(fields, at(i), segments[i], this.output)];
    /**
     * @param {string} label
     * @param {number} to
     */
    const move = (label, to) => button(label, { disabled: !segments[to] }, () => this.rearrange([{ from: at(i), path: at(to) }], to), this.showError);
    const title = `${asText(segments[i].name) || `Segment ${i + 1}`} · ${asText(segments[i].pixels ?? this.output.pixels)} pixels`;
    const details = fold(title, () => [
      ...own([segmentName, ...mainFields]),
      fold("Layout and matrix", () => own(layoutFields)),
      fold("Colour", () => own(colourFields)),
      el("div", { class: "actions" }, move("Earlier", i - 1), move("Later", i + 1),
        button("Remove", { class: "danger", disabled: segments.length === 1 }, () => this.rearrange([{ path: at(i) }], -1), this.showError)),
    ], isOpen);
    details.dataset.segment = `${i}`;
    return details;
  }

  addSegment() {
    const list = [...this.path, "segments"];
    const count = listOf(this.output, "segments").length;
    const split = [{ path: list, value: [{}] }, ...keysOfRun.map((key) => ({ from: [...this.path, key], path: [...list, "0", key] }))];
    const last = Math.max(count, 1);
    return this.rearrange([...(count ? [] : split), { path: [...list, `${last}`], value: { pixels: 50 } }], last);
  }

  /** @param {Edit[]} more edits to make after those of the fields */
  edited(more) {
    const changes = this.inputs.filter((input) => input.isChanged()).map((input) => ({ path: input.path, value: input.value() }));
    return draft(this.file.text, [...changes, ...more]);
  }

  /**
   * @param {Edit[]} edits
   * @param {number} openSegment
   */
  async rearrange(edits, openSegment) {
    this.file = { ...(await this.edited(edits)), etag: this.file.etag };
    this.inputs = [];
    fill(this.sheet.errors);
    this.show(openSegment);
    const summary = this.sheet.body.querySelector(`[data-segment="${Math.max(openSegment, 0)}"] > summary`);
    if (summary instanceof HTMLElement) summary.focus();
  }

  /** @param {Edit[]} more */
  async save(more) {
    await save((await this.edited(more)).text, this.file.etag);
    this.sheet.dialog.close();
  }

  async remove() {
    if (confirm("Remove this output? Its strip goes dark.")) await this.save([{ path: this.path }]);
  }
}

/** @param {string} name */
export async function editOutput(name) {
  const [file, chips] = await Promise.all([startDraft(), loadChips()]);
  new Editor(`Edit ${name}`, file, indexOfOutput(file, name), chips, listOf(file.settings, "outputs").length > 1).show(-1);
}

/**
 * @param {string} title
 * @param {boolean} replacesFirst
 */
async function newOutput(title, replacesFirst) {
  const [file, chips] = await Promise.all([startDraft(), loadChips()]);
  const others = replacesFirst ? [] : listOf(file.settings, "outputs");
  let name = "strip";
  for (let n = 2; others.some((output) => output.name === name); n++) name = `strip-${n}`;
  const device = others.some((output) => (output.device ?? spiBuses[0]) === spiBuses[0]) ? "virtual" : spiBuses[0];
  const path = ["outputs", `${others.length}`];
  const values = Object.entries({ name, device, chip: others[others.length - 1]?.chip ?? "ws2812b", pixels: 50 });
  const added = await draft(file.text, [{ path, value: {} }, ...values.map(([key, value]) => ({ path: [...path, key], value }))]);
  new Editor(title, { ...added, etag: file.etag }, others.length, chips, false).show(-1);
}

export const addOutput = () => newOutput("Add an output", false);
export const replaceDemo = () => newOutput("Set up a real strip", true);
