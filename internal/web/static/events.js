// The live stream. It is read with fetch, since EventSource tells neither why it failed nor that it has gone silent.

/** @import { Pixels, Status } from "./types.js" */
import { Refusal, send } from "./http.js";

const silenceMs = 8000;
const retryMs = 1500;

/** @typedef {{status(status: Status): void, pixels(pixels: Pixels): void, lost(reason: string): void}} Listener */

export class Stream {
  /** @param {Listener} listener */
  constructor(listener) {
    this.listener = listener;
    this.query = "";
    this.current = new AbortController();
    document.addEventListener("visibilitychange", () => this.restart());
    this.restart();
  }

  /** @param {string[]} outputs those whose pixels are wanted */
  watch(outputs) {
    const query = new URLSearchParams([...outputs].sort().map((name) => ["output", name])).toString();
    if (query === this.query) return;
    this.query = query;
    this.restart();
  }

  /** A hidden page does not listen, which lets the server rest. */
  restart() {
    this.current.abort();
    this.current = new AbortController();
    if (!document.hidden) void this.follow(this.current.signal);
  }

  /** @param {AbortSignal} wanted */
  async follow(wanted) {
    while (!wanted.aborted) {
      const error = await this.read(wanted).catch((failure) => failure);
      if (error instanceof Refusal) await this.poll();
      if (wanted.aborted) return;
      this.listener.lost(error instanceof Refusal ? error.message : "");
      await new Promise((resolve) => setTimeout(resolve, retryMs));
    }
  }

  /** With every viewer's place taken, status can still be asked for, so the controls keep working. */
  async poll() {
    const status = await send("status").then((response) => response.json()).catch(() => null);
    if (status) this.listener.status(status);
  }

  /** @param {AbortSignal} wanted */
  async read(wanted) {
    const connection = new AbortController();
    const hangUp = () => connection.abort();
    let silence = setTimeout(hangUp, silenceMs);
    wanted.addEventListener("abort", hangUp);
    try {
      const response = await send(`events?${this.query}`, { signal: connection.signal });
      const reader = response.body?.getReader();
      const decoder = new TextDecoder();
      let pending = "";
      for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
        clearTimeout(silence);
        silence = setTimeout(hangUp, silenceMs);
        const events = (pending + decoder.decode(chunk.value, { stream: true })).split("\n\n");
        pending = events.pop() ?? "";
        for (const event of events) this.dispatch(event);
      }
    } finally {
      clearTimeout(silence);
      wanted.removeEventListener("abort", hangUp);
      hangUp();
    }
  }

  /** @param {string} event */
  dispatch(event) {
    const [, name, data = ""] = /^event: (\w+)\ndata: (.*)/s.exec(event) ?? [];
    if (name === "status" || name === "pixels") this.listener[name](JSON.parse(data));
  }
}
